//! The folder or bucket of `TABLO_BACKUP_DIR`. A backup's name says when and why it was taken.

use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use chrono::{DateTime, NaiveDateTime, TimeDelta, Utc};
use object_store::ObjectStoreExt;

use super::archive::next;
use super::copies::{self, Kept};
use super::take::Unfinished;
use crate::platform::settings::{BackupDir, Settings};
use crate::platform::storage::Storage;

pub(super) const CLOCKS_DIFFER_BY: TimeDelta = TimeDelta::hours(1);
const PREFIX: &str = "tablo-";
const TIME: &str = "%Y-%m-%dT%H%M%SZ";

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Backup {
    pub taken_at: DateTime<Utc>,
    pub kind: Kind,
    pub is_encrypted: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    Whole,
    /// Some stored files were missing or damaged.
    Incomplete,
    BeforeUpgrade {
        schema: i64,
    },
}

impl Backup {
    pub fn name(&self) -> String {
        let kind = match self.kind {
            Kind::Whole => String::new(),
            Kind::Incomplete => "-incomplete".to_owned(),
            Kind::BeforeUpgrade { schema } => format!("-schema-{schema}"),
        };
        let extension = if self.is_encrypted { "zip.age" } else { "zip" };
        format!("{PREFIX}{}{kind}.{extension}", self.taken_at.format(TIME))
    }

    /// Any other file is the operator's, and is never touched.
    fn named(name: &str) -> Option<Self> {
        let (taken_at, rest) = NaiveDateTime::parse_and_remainder(name.strip_prefix(PREFIX)?, TIME).ok()?;
        let kind = match rest.split('.').next()? {
            "" => Kind::Whole,
            "-incomplete" => Kind::Incomplete,
            other => Kind::BeforeUpgrade { schema: other.strip_prefix("-schema-")?.parse().ok()? },
        };
        let backup = Self { taken_at: taken_at.and_utc(), kind, is_encrypted: name.ends_with(".age") };
        (backup.name() == name).then_some(backup)
    }
}

pub struct Shelf {
    pub place: BackupDir,
    storage: Storage,
    /// Where an archive is written and verified: the folder itself, or for a bucket the data directory.
    pub workshop: PathBuf,
}

impl Shelf {
    pub fn open(place: &BackupDir, settings: &Settings) -> anyhow::Result<Self> {
        let (storage, workshop) = match place {
            BackupDir::Folder(folder) => (Storage::in_folder(folder.clone()), folder),
            BackupDir::Bucket(url) => (Storage::in_bucket(url, 0), &settings.data_dir),
        };
        Ok(Self { storage: storage.context("TABLO_BACKUP_DIR")?, workshop: workshop.clone(), place: place.clone() })
    }

    /// Newest first. One that is dated in the future comes from a wrong clock, and counts for nothing until then.
    pub async fn list(&self, now: DateTime<Utc>) -> anyhow::Result<Vec<Backup>> {
        let mut backups: Vec<_> = self.files().await?.iter().filter_map(|(name, _)| Backup::named(name)).collect();
        backups.retain(|backup| backup.taken_at <= now + CLOCKS_DIFFER_BY);
        backups.sort_by_key(|backup| std::cmp::Reverse(backup.taken_at));
        Ok(backups)
    }

    /// Every file here, because the operator may have renamed a backup to keep it.
    pub(super) async fn kept(&self, now: DateTime<Utc>) -> anyhow::Result<Vec<Kept>> {
        let mut kept = Vec::new();
        for (name, size) in self.files().await?.into_iter().filter(|(_, size)| *size > 0) {
            let start = match object_store::path::Path::parse(&name) {
                Ok(path) => self.storage.objects.get_range(&path, 0..size.min(copies::FINGERPRINT_BYTES)).await.ok(),
                Err(_) => None,
            };
            let night = Backup::named(&name).filter(|backup| !matches!(backup.kind, Kind::BeforeUpgrade { .. }));
            let night = night.map(|backup| backup.taken_at).filter(|at| *at <= now + CLOCKS_DIFFER_BY);
            kept.push(Kept { fingerprint: copies::fingerprint(start.as_deref(), size), night });
        }
        Ok(kept)
    }

    /// Their names and sizes.
    async fn files(&self) -> anyhow::Result<Vec<(String, u64)>> {
        let files: anyhow::Result<Vec<_>> = match &self.place {
            BackupDir::Folder(folder) => {
                let folder = folder.clone();
                Ok(tokio::task::spawn_blocking(move || files_in(&folder)).await??)
            }
            BackupDir::Bucket(_) => match self.storage.objects.list_with_delimiter(None).await {
                Ok(found) => Ok(found.objects.iter().map(|file| (file.location.to_string(), file.size)).collect()),
                Err(error) => Err(error.into()),
            },
        };
        files.with_context(|| format!("cannot list {}", self.place))
    }

    /// Writes, reads and deletes a test file.
    pub async fn test(&self) -> anyhow::Result<()> {
        self.storage.round_trip().await
    }

    /// What a killed process left. Only for whoever has the turn to back up.
    pub(super) fn clear_workshop(&self) -> std::io::Result<()> {
        std::fs::create_dir_all(&self.workshop)?;
        let is_left_over = |name: &&String| {
            let backup = name.strip_suffix(Unfinished::EXTENSION).and_then(|name| name.rsplitn(3, '.').last());
            backup.and_then(Backup::named).is_some()
        };
        let names: Vec<_> = files_in(&self.workshop)?.into_iter().map(|(name, _)| name).collect();
        names.iter().filter(is_left_over).try_for_each(|name| std::fs::remove_file(self.workshop.join(name)))
    }

    pub(super) async fn put(&self, archive: Unfinished, backup: Backup) -> anyhow::Result<()> {
        let url = match &self.place {
            BackupDir::Folder(folder) => {
                std::fs::rename(&archive.0, folder.join(backup.name()))?;
                // The new name must be on the disk before older backups go.
                return Ok(File::open(folder)?.sync_all()?);
            }
            BackupDir::Bucket(url) => url,
        };
        let (mut input, mut buffer) = (File::open(&archive.0)?, vec![0; 1 << 20]);
        let size = input.metadata()?.len();
        let mut writer = Storage::in_bucket(url, size)?.writer_at(backup.name().into());
        let sent = async {
            while let Some(bytes) = next(&mut input, &mut buffer)? {
                writer.write(bytes).await?;
            }
            anyhow::Ok(writer.finish().await?)
        };
        if let Err(error) = sent.await {
            writer.abort().await;
            return Err(error);
        }
        let stored = self.storage.objects.head(&backup.name().into()).await?.size;
        ensure!(stored == size, "the store holds {stored} of its {size} bytes");
        Ok(())
    }

    pub(super) async fn remove(&self, backup: &Backup) -> object_store::Result<()> {
        self.storage.objects.delete(&backup.name().into()).await
    }
}

fn files_in(folder: &Path) -> std::io::Result<Vec<(String, u64)>> {
    let entries = std::fs::read_dir(folder)?.collect::<Result<Vec<_>, _>>()?;
    let files = entries.iter().filter_map(|entry| {
        let size = entry.path().metadata().ok().filter(|found| found.is_file())?.len();
        Some((entry.file_name().to_string_lossy().into_owned(), size))
    });
    Ok(files.collect())
}

#[cfg(test)]
mod tests {
    use super::Backup;

    #[test]
    fn only_the_names_that_tablo_gives_count() {
        for end in [".zip", ".zip.age", "-incomplete.zip", "-schema-13.zip.age"] {
            let name = format!("tablo-2027-01-02T030405Z{end}");
            assert_eq!(Backup::named(&name).unwrap().name(), name);
        }
        for end in ["", ".zip.keep", ".zip.7.unfinished", "-mine.zip", " (copy).zip"] {
            assert_eq!(Backup::named(&format!("tablo-2027-01-02T030405Z{end}")), None, "{end}");
        }
    }
}
