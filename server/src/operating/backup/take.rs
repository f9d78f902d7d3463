//! Takes a backup by hand, as one whole archive.

use std::fs::File;
use std::io::BufWriter;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use zip::ZipWriter;

use super::draft::Draft;
use super::{Files, Progress, Summary};
use crate::platform::database::{self, PgConnectOptions};
use crate::platform::reserve::Reserve;
use crate::platform::settings::Settings;
use crate::platform::storage::Storage;

/// The file appears under its name only once it is whole and on the disk.
pub async fn take(
    settings: &Settings,
    options: &PgConnectOptions,
    file: &Path,
    progress: Progress<'_>,
) -> anyhow::Result<Summary> {
    let mut connection = database::connect(options).await?;
    ensure!(
        database::schema_of(&mut connection).await?.is_some(),
        "there is no Tablo data here. Give this command the server's TABLO_DATA_DIR or DATABASE_URL"
    );
    ensure!(file.metadata().map_or(true, |found| found.is_file()), "{} is not a file", file.display());
    let (unfinished, output) = Unfinished::create(file)?;
    let mut zip = ZipWriter::new(BufWriter::new(output));
    let reserve = Reserve::of_folder(settings, &std::path::absolute(file)?.with_file_name(""));
    let mut draft = Draft::of_the_database(&mut connection, &mut zip, reserve, progress).await?;
    let summary = draft.add_files(&Storage::open(settings)?, progress).await?;
    draft.finish(Files::Inside, &summary.damaged)?;
    zip.finish()?.into_inner()?.sync_all()?;
    std::fs::rename(&unfinished.0, if summary.damaged.is_empty() { file.into() } else { incomplete_name(file) })?;
    Ok(summary)
}

/// An archive that lacks files must not replace an earlier one, which may be the only copy of them.
pub fn incomplete_name(file: &Path) -> PathBuf {
    file.with_added_extension("incomplete")
}

/// A file that is removed unless it has been renamed.
pub(super) struct Unfinished(pub PathBuf);

impl Unfinished {
    pub const EXTENSION: &str = "unfinished";

    pub fn create(file: &Path) -> anyhow::Result<(Self, File)> {
        let path = file.with_added_extension(format!("{}.{}", std::process::id(), Self::EXTENSION));
        // It holds every client's files, and the second factors.
        let output = File::options().write(true).create_new(true).mode(0o600).open(&path);
        let output = output.with_context(|| format!("cannot write {}", file.display()))?;
        Ok((Self(path), output))
    }
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        let _ = std::fs::remove_file(&self.0);
    }
}
