//! Puts one backup onto the shelf: an archive of the database, which names the copies of the files.

use std::fs::File;
use std::io::{BufWriter, Seek, Write};

use anyhow::Context;
use chrono::{DateTime, SubsecRound, Utc};
use sqlx::PgConnection;
use uuid::Uuid;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::copies::Copies;
use super::copying::Copying;
use super::draft::Draft;
use super::shelf::{Backup, Kind, Shelf};
use super::take::Unfinished;
use super::{Archive, Files, retention};
use crate::platform::reserve::Reserve;
use crate::platform::settings::{BackupDir, Recipient, Settings};
use crate::platform::storage::Storage;

#[derive(Clone, Copy)]
pub(super) struct Order {
    pub kind: Kind,
    /// Without them it may use the disk's reserve.
    pub with_files: bool,
    pub now: DateTime<Utc>,
}

struct Night<'a> {
    shelf: &'a Shelf,
    settings: &'a Settings,
    copies: Option<Copies>,
    now: DateTime<Utc>,
}

/// Older backups go only once the new one has been read back whole. Only for whoever has the turn to back up.
pub(super) async fn take_onto(
    shelf: &Shelf,
    settings: &Settings,
    connection: &mut PgConnection,
    Order { kind, with_files, now }: Order,
) -> anyhow::Result<()> {
    let unwritable = || format!("cannot write to {}", shelf.place);
    shelf.clear_workshop().with_context(unwritable)?;
    let copies = with_files.then(|| Copies::open(&shelf.place, settings.max_upload)).transpose()?;
    let night = Night { shelf, settings, copies, now };
    let is_encrypted = !settings.backup_recipients.is_empty();
    let mut backup = Backup { taken_at: now.trunc_subsecs(0), kind, is_encrypted };
    let (unfinished, output) = Unfinished::create(&shelf.workshop.join(backup.name()))?;
    // It lets this process verify what it has encrypted, and is then forgotten.
    let (own_recipient, own_key) = settings.backup_recipients.first().map(Recipient::generate_another).unzip();
    let recipients: Vec<_> = settings.backup_recipients.iter().cloned().chain(own_recipient).collect();
    night.write_archive(connection, output, &recipients).await?;
    let mut archive = Archive::read(File::open(&unfinished.0)?, Vec::from_iter(own_key))?;
    let damaged = archive.verify_entries(&|_, _, _| {}).await?.damaged;

    if !damaged.is_empty() {
        tracing::warn!("the backup lacks files that are missing or damaged: {}", damaged.join(", "));
        backup.kind = if kind == Kind::Whole { Kind::Incomplete } else { kind };
    }
    if let (Some(copies), Files::Beside { suffix, sha256 }) = (&night.copies, &archive.manifest.files) {
        let names = sha256.keys().map(|object| format!("{object}{suffix}"));
        copies.write_list(&archive.fingerprint, names).await.with_context(unwritable)?;
    }
    shelf.put(unfinished, backup).await.with_context(unwritable)?;
    for old in retention::surplus(&shelf.list(now).await?) {
        // A store may forbid it, so that an intruder cannot delete backups either.
        if let Err(error) = shelf.remove(old).await {
            tracing::warn!("the backup {} cannot be removed: {error}", old.name());
        }
    }
    tracing::info!("backed up to {} in {}", backup.name(), shelf.place);
    Ok(())
}

impl Night<'_> {
    async fn write_archive(
        &self,
        connection: &mut PgConnection,
        output: File,
        recipients: &[Recipient],
    ) -> anyhow::Result<()> {
        let output = BufWriter::new(output);
        let output = if recipients.is_empty() {
            let mut zip = ZipWriter::new(output);
            self.fill(connection, &mut zip).await?;
            zip.finish()?
        } else {
            let encryptor = age::Encryptor::with_recipients(recipients.iter().map(Recipient::key))?;
            let mut zip = ZipWriter::new_stream(encryptor.wrap_output(output)?);
            self.fill(connection, &mut zip).await?;
            zip.finish()?.into_inner().finish()?
        };
        Ok(output.into_inner()?.sync_all()?)
    }

    async fn fill(&self, connection: &mut PgConnection, zip: &mut ZipWriter<impl Write + Seek>) -> anyhow::Result<()> {
        // It gives the archive a fingerprint of its own.
        zip.start_file("id", SimpleFileOptions::default().compression_method(CompressionMethod::Stored))?;
        write!(zip, "{}", Uuid::new_v4())?;
        let reserve = self.copies.as_ref().map(|_| Reserve::of_folder(self.settings, &self.shelf.workshop));
        let draft = Draft::of_the_database(connection, zip, reserve.unwrap_or_default(), &|_, _, _| {}).await?;
        let Some(copies) = &self.copies else {
            let sha256 = draft.originals.iter().map(|it| (it.object.path().to_string(), it.sha256.clone())).collect();
            return draft.finish(Files::InTheStore { sha256 }, &[]);
        };
        let reserve = match &self.shelf.place {
            BackupDir::Folder(folder) => Reserve::of_folder(self.settings, folder),
            BackupDir::Bucket(_) => Reserve::default(),
        };
        let (originals, recipients) = (&Storage::open(self.settings)?, &self.settings.backup_recipients);
        let copying = Copying { originals, copies, recipients, reserve, now: self.now };
        let (files, damaged) = copying.run(&draft.originals).await?;
        draft.finish(files, &damaged)
    }
}
