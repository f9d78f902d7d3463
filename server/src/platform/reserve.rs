//! The room that Tablo leaves free on a disk, so that Postgres can always write.

use std::fmt;
use std::path::{Path, PathBuf};

use tablo_model::Refusal;

use crate::Error;
use crate::platform::settings::Settings;

/// Twice what Postgres may need for its log.
const USUAL: u64 = 2 << 30;
const BYTES_BETWEEN_CHECKS: u64 = 4 << 20;

pub struct Disk {
    pub free: u64,
    pub total: u64,
}

impl Disk {
    pub fn of(folder: &Path) -> Option<Self> {
        let disk = nix::sys::statvfs::statvfs(folder).ok()?;
        let block = disk.fragment_size() as u64;
        Some(Self { free: disk.blocks_available() as u64 * block, total: disk.blocks() as u64 * block })
    }
}

/// Guards the disks of some folders. The default guards none.
#[derive(Clone, Default)]
pub struct Reserve {
    /// Where the bytes go, if that is on this machine.
    folder: Option<PathBuf>,
    postgres: Option<PathBuf>,
    setting: Option<u64>,
    unchecked: u64,
}

impl Reserve {
    pub fn of_folder(settings: &Settings, folder: &Path) -> Self {
        Self { folder: Some(folder.to_owned()), postgres: None, setting: settings.disk_reserve, unchecked: 0 }
    }

    /// The disks of the private Postgres and of the files, as far as those are on this machine.
    pub fn of_data(settings: &Settings) -> Self {
        let folder = settings.storage_url.is_none().then(|| settings.data_dir.join("files"));
        Self {
            folder,
            postgres: Some(settings.data_dir.join("postgres")),
            setting: settings.disk_reserve,
            unchecked: 0,
        }
    }

    pub fn require_room(&self, bytes: u64) -> Result<(), NoRoom> {
        for (folder, bytes) in [(&self.folder, bytes), (&self.postgres, 0)] {
            let Some(folder) = folder else { continue };
            let Some(Disk { free, total }) = Disk::of(folder) else { continue };
            let reserve = self.setting.unwrap_or(USUAL.min(total / 20));
            if free < reserve.saturating_add(bytes) {
                return Err(NoRoom { folder: folder.clone(), free, reserve, wanted: bytes });
            }
        }
        Ok(())
    }

    /// For each piece of something whose size was not known, or that shares the disk with other writers.
    pub fn count(&mut self, bytes: usize) -> Result<(), NoRoom> {
        self.unchecked += bytes as u64;
        if self.unchecked < BYTES_BETWEEN_CHECKS {
            return Ok(());
        }
        self.unchecked = 0;
        self.require_room(0)
    }
}

#[derive(Debug)]
pub struct NoRoom {
    folder: PathBuf,
    free: u64,
    reserve: u64,
    wanted: u64,
}

impl fmt::Display for NoRoom {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (folder, free, reserve) = (self.folder.display(), self.free >> 20, self.reserve >> 20);
        write!(out, "the disk of {folder} has {free} MiB free, and TABLO_DISK_RESERVE keeps {reserve} MiB")?;
        if self.wanted > 0 { write!(out, ", so {} MiB do not fit", self.wanted.div_ceil(1 << 20)) } else { Ok(()) }
    }
}

impl std::error::Error for NoRoom {}

impl From<NoRoom> for Error {
    fn from(_: NoRoom) -> Self {
        Refusal::DiskFull.into()
    }
}
