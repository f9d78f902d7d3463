//! Finds the backup that a command names, and the copies of its files.

use std::fs::File;
use std::path::Path;

use anyhow::Context;

use super::archive::read_keys;
use super::copies::{Copies, FOLDER};
use super::{Archive, Files};
use crate::platform::settings::BackupDir;
use crate::platform::storage::Storage;

impl Archive {
    /// `file` is a path, `s3://BUCKET/PREFIX/NAME`, or a name in `usual_place`. `key_file` is what `age-keygen` wrote.
    pub async fn open(file: &Path, key_file: Option<&Path>, usual_place: Option<&BackupDir>) -> anyhow::Result<Self> {
        let keys = key_file.map(read_keys).transpose()?.unwrap_or_default();
        let (place, name) = locate(file, usual_place)?;
        let content = match &place {
            BackupDir::Folder(folder) => File::open(folder.join(name)).map_err(anyhow::Error::from),
            BackupDir::Bucket(url) => {
                let name = name.to_string_lossy().as_ref().into();
                Storage::in_bucket(url, 0)?.open_file(&name).await.map_err(anyhow::Error::from)
            }
        };
        let mut archive = Self::read(content.with_context(|| format!("cannot read {}", file.display()))?, keys)?;
        if matches!(archive.manifest.files, Files::Beside { .. }) {
            let has_copies = |place: &&BackupDir| match place {
                BackupDir::Folder(folder) => folder.join(FOLDER).is_dir(),
                BackupDir::Bucket(_) => true,
            };
            let place = [&place].into_iter().chain(usual_place).find(has_copies);
            archive.copies = place.map(|place| Copies::open(place, 0)).transpose()?;
        }
        Ok(archive)
    }
}

fn locate<'a>(file: &'a Path, usual_place: Option<&BackupDir>) -> anyhow::Result<(BackupDir, &'a Path)> {
    let name = Path::new(file.file_name().with_context(|| format!("there is no file {}", file.display()))?);
    let place = match (file.to_str().filter(|text| text.starts_with("s3://")), usual_place) {
        (Some(url), _) => url.rsplit_once('/').map_or(url, |(bucket, _)| bucket).parse()?,
        (None, Some(usual)) if file == name && !file.exists() => usual.clone(),
        (None, _) => {
            anyhow::ensure!(file.is_file(), "there is no file {}", file.display());
            BackupDir::Folder(std::path::absolute(file)?.with_file_name(""))
        }
    };
    Ok((place, name))
}
