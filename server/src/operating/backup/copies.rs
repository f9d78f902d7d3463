//! The copies of files, which all the nightly backups in one place share.
//!
//! The server cannot decrypt its own backups. So each has a list here, in the clear, of the copies that it names. The
//! list goes by the backup's fingerprint, so that renaming a backup does not cost it its files.

use std::collections::{HashMap, HashSet};

use chrono::{DateTime, TimeDelta, Utc};
use futures_util::TryStreamExt;
use object_store::path::Path;
use object_store::{ObjectMeta, ObjectStoreExt};
use sha2::{Digest, Sha256};
use uuid::Uuid;

use super::shelf::CLOCKS_DIFFER_BY;
use crate::Clock;
use crate::platform::settings::BackupDir;
use crate::platform::storage::Storage;

pub const FOLDER: &str = "stored-files";
const LISTS: &str = "lists";
/// A backup begins with something random: its id, or the header of its encryption.
pub const FINGERPRINT_BYTES: u64 = 512;
/// A mark that is older is from a restore that was killed.
const LONGEST_READING: TimeDelta = TimeDelta::days(3);

/// Of a file that cannot be read, only the size is known. That is the end of a whole fingerprint.
pub fn fingerprint(start: Option<&[u8]>, size: u64) -> String {
    format!("{}-{size}", start.map(|start| hex::encode(Sha256::digest(start))).unwrap_or_default())
}

/// A file on the shelf, which may be a backup under any name.
pub struct Kept {
    pub fingerprint: String,
    /// If it has the name of a nightly backup.
    pub night: Option<DateTime<Utc>>,
}

pub struct Copies {
    pub storage: Storage,
}

impl Copies {
    pub fn open(place: &BackupDir, largest_file: u64) -> anyhow::Result<Self> {
        let storage = match place {
            BackupDir::Folder(folder) => Storage::in_folder(folder.join(FOLDER))?,
            BackupDir::Bucket(url) => {
                let url = format!("{}/{FOLDER}", url.as_str().trim_end_matches('/')).parse()?;
                Storage::in_bucket(&url, largest_file)?
            }
        };
        Ok(Self { storage })
    }

    /// By name, which begins with `ORGANIZATION/OBJECT`.
    pub async fn all(&self) -> object_store::Result<HashMap<String, ObjectMeta>> {
        let is_a_copy =
            |name: &str| name.split(['/', '.']).take(2).filter(|id| Uuid::try_parse(id).is_ok()).count() == 2;
        let all: Vec<_> = self.storage.objects.list(None).try_collect().await?;
        let named = all.into_iter().map(|object| (object.location.to_string(), object));
        Ok(named.filter(|(name, _)| is_a_copy(name)).collect())
    }

    pub async fn write_list(&self, backup: &str, names: impl Iterator<Item = String>) -> object_store::Result<()> {
        let list: String = names.map(|name| name + "\n").collect();
        self.storage.objects.put(&Path::from_iter([LISTS, backup]), list.into()).await.map(drop)
    }

    /// Keeps the backup's copies until the mark is removed, even if the backup itself goes. Without the right to write
    /// here, there is none.
    pub async fn mark_as_being_read(&self, backup: &str) -> Option<Path> {
        let mark = Path::from_iter([LISTS, &format!("{backup}.{}.reading", Uuid::new_v4())]);
        self.storage.objects.head(&Path::from_iter([LISTS, backup])).await.ok()?;
        self.storage.objects.put(&mark, "".into()).await.ok().map(|_| mark)
    }

    /// Removes what none of these names. Only for whoever has the turn to back up.
    pub async fn remove_unnamed(&self, kept: &[Kept]) -> anyhow::Result<()> {
        let entries: Vec<_> = self.storage.objects.list(Some(&LISTS.into())).try_collect().await?;
        let is_recent = |at: DateTime<Utc>| Clock::default().now() - at < LONGEST_READING;
        let mut wanted: Vec<_> = kept.iter().map(|file| file.fingerprint.clone()).collect();
        let (mut lists, mut surplus, mut named) = (Vec::new(), Vec::new(), HashSet::new());
        for entry in entries {
            match entry.location.filename().and_then(|name| name.split_once('.')) {
                Some((backup, _)) if is_recent(entry.last_modified) => wanted.push(backup.to_owned()),
                Some(_) => surplus.push(entry.location),
                None => lists.push(entry.location),
            }
        }
        let copies = self.all().await?;
        let first_copy = copies.values().map(|copy| copy.last_modified - CLOCKS_DIFFER_BY).min();
        // A night from before the first copy has its files inside it, and so has no list.
        let has_a_list = |file: &Kept| lists.iter().any(|list| list.as_ref().ends_with(&file.fingerprint));
        let lost_list = kept.iter().find(|file| first_copy.is_some() && file.night > first_copy && !has_a_list(file));
        if let Some(night) = lost_list.and_then(|file| file.night) {
            anyhow::bail!("the list of the backup of {} is gone, so it may name any", night.format("%F"));
        }
        for list in lists {
            if wanted.iter().any(|backup| list.as_ref().ends_with(backup)) {
                let names = self.storage.objects.get(&list).await?.bytes().await?;
                named.extend(String::from_utf8_lossy(&names).lines().map(str::to_owned));
            } else {
                surplus.push(list);
            }
        }
        for path in copies.into_keys().filter(|name| !named.contains(name)).map(Path::from).chain(surplus) {
            self.storage.remove(&path).await?;
        }
        Ok(())
    }
}
