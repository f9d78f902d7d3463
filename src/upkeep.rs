//! `backup`, `restore` and `doctor`, as the terminal sees them.

use std::path::Path;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use anyhow::{bail, ensure};
use bytesize::ByteSize;
use tablo_server::backup::{self, Allowed, Archive, Summary};
use tablo_server::doctor::{self, Finding, Verdict};

use crate::connection::Postgres;
use crate::options::Options;
use crate::service;

/// Root stays root here, to write wherever it likes. Nothing else is written.
pub async fn back_up(options: &Options, file: &Path) -> anyhow::Result<()> {
    let settings = options.settings()?;
    let postgres = Postgres::reach_existing(&settings, options.database()?)?;
    let summary = interruptible(backup::take(&settings, &postgres.options, file, &progress())).await?;
    ensure!(
        summary.damaged.is_empty(),
        "{} was not written. All else is in {}, but these files are missing from the store or damaged:\n{}",
        file.display(),
        backup::incomplete_name(file).display(),
        summary.damaged.join("\n")
    );
    say!("Backed up {} to {}.", describe(&summary), file.display());
    Ok(())
}

pub async fn verify(options: &Options, file: &Path, key_file: Option<&Path>) -> anyhow::Result<()> {
    let mut archive = Archive::open(file, key_file, options.backup_dir()?.as_ref()).await?;
    let summary = interruptible(archive.verify(&progress())).await?;
    ensure_nothing_was_missing(&summary)?;
    say!("The backup of {} is whole: {}.", archive.taken_at().format("%F %R UTC"), describe(&summary));
    Ok(())
}

pub async fn restore(options: &Options, file: &Path, key_file: Option<&Path>, allowed: Allowed) -> anyhow::Result<()> {
    let settings = options.settings()?;
    // Opened first, because perhaps only root may read it.
    let archive = Archive::open(file, key_file, settings.backup_dir.as_ref()).await?;
    service::become_its_user(&settings)?;
    let postgres = Postgres::reach(&settings, options.database()?)?;
    let summary = interruptible(backup::restore(&settings, &postgres.options, archive, allowed, &progress())).await?;
    say!("Restored {}. You can start the server.", describe(&summary));
    ensure!(summary.lost.is_empty(), "these files were skipped:\n{}", summary.lost.join("\n"));
    ensure_nothing_was_missing(&summary)
}

fn ensure_nothing_was_missing(summary: &Summary) -> anyhow::Result<()> {
    ensure!(
        summary.damaged.is_empty(),
        "these files {}:\n{}",
        if summary.has_only_the_database {
            "are not in the file store"
        } else {
            "were missing or damaged when the backup was taken"
        },
        summary.damaged.join("\n")
    );
    Ok(())
}

pub async fn examine(options: &Options) -> anyhow::Result<()> {
    let settings = options.settings()?;
    service::become_its_user(&settings)?;
    let mut faults = 0;
    let mut report = |findings: Vec<Finding>| {
        for Finding { subject, verdict, text } in findings {
            faults += usize::from(verdict == Verdict::Fault);
            let mark = match verdict {
                Verdict::Fine => "ok",
                Verdict::Warning => "warning",
                Verdict::Fault => "FAULT",
            };
            say!("{mark:<8} {subject:<9} {text}");
        }
    };
    report(vec![Finding::of("settings", settings.check_for_serving().map(|()| "they fit together".to_owned()))]);
    report(match options.database().and_then(|outside| Postgres::reach(&settings, outside)) {
        Ok(postgres) => doctor::database(&settings, &postgres.options).await,
        Err(error) => vec![Finding::of("database", Err(error))],
    });
    report(vec![doctor::storage(&settings).await]);
    report(doctor::drawing(&settings).await);
    report(doctor::backups(&settings).await.into_iter().chain(service::check_backup_folder(&settings)).collect());
    report(doctor::mail(&settings).await);
    report(doctor::replies(&settings).await.into_iter().collect());
    report(doctor::urls(&settings).await);
    report((!tablo::has_wasm()).then(|| Finding::warning("pages", tablo::NO_WASM)).into_iter().collect());
    ensure!(faults == 0, "faults to mend: {faults}");
    Ok(())
}

/// Ends by an error rather than by the signal, so that the private Postgres is stopped and no half file stays.
async fn interruptible<T>(work: impl Future<Output = anyhow::Result<T>>) -> anyhow::Result<T> {
    let stop = crate::serve::stop_signal()?;
    tokio::select! {
        outcome = work => outcome,
        () = stop => bail!("interrupted"),
    }
}

/// At most a line a second, and the end of each step.
fn progress() -> impl Fn(&str, u64, u64) + Sync {
    let last = Mutex::new(Instant::now());
    move |step, done, total| {
        if let Ok(mut last) = last.lock()
            && (done == total || last.elapsed() > Duration::from_secs(1))
        {
            *last = Instant::now();
            eprintln!("{:>3}%  {done} of {total} {step}", (done * 100).checked_div(total).unwrap_or(100));
        }
    }
}

fn describe(summary: &Summary) -> String {
    if summary.has_only_the_database {
        return format!("{} tables, without the files", summary.tables);
    }
    let files = if summary.files == 1 { "file" } else { "files" };
    format!("{} tables and {} {files} ({})", summary.tables, summary.files, ByteSize(summary.bytes))
}
