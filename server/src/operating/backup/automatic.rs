//! The backups that the server takes by itself, with `TABLO_BACKUP_DIR`: each night, and before it migrates.

use std::fs::File;
use std::io::BufWriter;
use std::time::Duration;

use anyhow::Context;
use chrono::{DateTime, SubsecRound, TimeDelta, Utc};
use sqlx::{Connection, PgConnection};
use zip::ZipWriter;

use super::shelf::{Backup, Kind, Shelf};
use super::take::{Unfinished, write};
use super::{Archive, Summary, retention};
use crate::platform::database::{self, PgConnectOptions};
use crate::platform::error::explain;
use crate::platform::settings::{Recipient, Settings};
use crate::platform::storage::Storage;
use crate::{Backend, Clock};

const PAUSE: Duration = Duration::from_mins(1);
/// A failed attempt may have read every file.
const PAUSE_AFTER_FAILURE: Duration = Duration::from_mins(30);
/// An upgrade that fails is tried again every few seconds, and needs no new backup each time.
const RECENT: TimeDelta = TimeDelta::minutes(10);

/// Until the backend stops. Any number of machines may.
pub async fn run(backend: Backend) {
    if backend.settings.backup_dir.is_none() {
        return;
    }
    while !backend.stopping.is_cancelled() {
        let pause = match take_if_due(&backend).await {
            Ok(()) => PAUSE,
            Err(error) => {
                tracing::warn!("no backup was taken: {}", explain(&error));
                PAUSE_AFTER_FAILURE
            }
        };
        backend.stopping.run_until_cancelled(tokio::time::sleep(pause)).await;
    }
}

/// On a thread of its own, because compressing and writing would hold up requests.
pub async fn take_if_due(backend: &Backend) -> anyhow::Result<()> {
    let (backend, runtime) = (backend.clone(), tokio::runtime::Handle::current());
    let work = move || runtime.block_on(backend.stopping.run_until_cancelled(nightly(&backend)));
    tokio::task::spawn_blocking(work).await?.unwrap_or(Ok(()))
}

async fn nightly(backend: &Backend) -> anyhow::Result<()> {
    let Some(place) = &backend.settings.backup_dir else { return Ok(()) };
    let shelf = Shelf::open(place, &backend.settings)?;
    if !retention::is_due(&shelf.list().await?, backend.now()) {
        return Ok(());
    }
    // Not one of the pool's, so that its locks end with it.
    let mut connection = database::connect(&backend.system.connect_options()).await?;
    let has_turn: bool = sqlx::query_scalar("select pg_try_advisory_lock(hashtext('tablo nightly backup'))")
        .fetch_one(&mut connection)
        .await?;
    let has_data = database::first_organization(&mut connection).await?.is_some();
    // Another process may have finished one meanwhile.
    if has_turn && has_data && retention::is_due(&shelf.list().await?, backend.now()) {
        take_onto(&shelf, &backend.settings, &mut connection, Kind::Whole, backend.now()).await?;
    }
    Ok(connection.close().await?)
}

/// Does nothing unless the database holds data and is about to be migrated.
pub async fn before_upgrade(settings: &Settings, options: &PgConnectOptions) -> anyhow::Result<()> {
    let Some(place) = &settings.backup_dir else { return Ok(()) };
    let mut connection = database::connect(options).await?;
    database::take_migration_turn(&mut connection).await?;
    let schema = database::schema_of(&mut connection).await?.unwrap_or_default();
    if schema < database::newest_schema() && database::first_organization(&mut connection).await?.is_some() {
        let taken = async {
            let shelf = Shelf::open(place, settings)?;
            let (kind, now) = (Kind::BeforeUpgrade { schema }, Clock::default().now());
            if shelf.list().await?.iter().any(|backup| backup.kind == kind && now - backup.taken_at < RECENT) {
                return Ok(());
            }
            tracing::info!("backing up before the upgrade");
            take_onto(&shelf, settings, &mut connection, kind, now).await
        };
        taken.await.context(
            "the database was not upgraded, because its backup failed. Mend that, or set TABLO_BACKUP_DIR to nothing",
        )?;
    }
    Ok(connection.close().await?)
}

/// Older backups go only once the new one has been read back whole.
async fn take_onto(
    shelf: &Shelf,
    settings: &Settings,
    connection: &mut PgConnection,
    kind: Kind,
    now: DateTime<Utc>,
) -> anyhow::Result<()> {
    let unwritable = || format!("cannot write to {}", shelf.place);
    shelf.clear_workshop().with_context(unwritable)?;
    let is_encrypted = !settings.backup_recipients.is_empty();
    let mut backup = Backup { taken_at: now.trunc_subsecs(0), kind, is_encrypted };
    let (archive, output) = Unfinished::create(&shelf.workshop.join(backup.name()))?;
    // It lets this process verify what it has encrypted, and is then forgotten.
    let (own_recipient, own_key) = settings.backup_recipients.first().map(Recipient::generate_another).unzip();
    let recipients: Vec<_> = settings.backup_recipients.iter().cloned().chain(own_recipient).collect();
    let summary = write_archive(settings, connection, output, &recipients).await?;
    Archive::open_with(&archive.0, own_key.as_deref().as_slice())?.verify(&|_, _, _| {}).await?;

    if !summary.damaged.is_empty() {
        tracing::warn!("the backup lacks files that are missing or damaged: {}", summary.damaged.join(", "));
        backup.kind = if kind == Kind::Whole { Kind::Incomplete } else { kind };
    }
    shelf.put(archive, backup).await.with_context(unwritable)?;
    tracing::info!("backed up to {} in {}", backup.name(), shelf.place);
    for old in retention::surplus(&shelf.list().await?) {
        // A store may forbid it, so that an intruder cannot delete backups either.
        if let Err(error) = shelf.remove(old).await {
            tracing::warn!("the backup {} cannot be removed: {error}", old.name());
        }
    }
    Ok(())
}

async fn write_archive(
    settings: &Settings,
    connection: &mut PgConnection,
    output: File,
    recipients: &[Recipient],
) -> anyhow::Result<Summary> {
    let (storage, output) = (Storage::open(settings)?, BufWriter::new(output));
    let (summary, output) = if recipients.is_empty() {
        let mut zip = ZipWriter::new(output);
        (write(&storage, connection, &mut zip, &|_, _, _| {}).await?, zip.finish()?)
    } else {
        let encryptor = age::Encryptor::with_recipients(recipients.iter().map(Recipient::key))?;
        let mut zip = ZipWriter::new_stream(encryptor.wrap_output(output)?);
        (write(&storage, connection, &mut zip, &|_, _, _| {}).await?, zip.finish()?.into_inner().finish()?)
    };
    output.into_inner()?.sync_all()?;
    Ok(summary)
}
