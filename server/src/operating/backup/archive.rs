//! Reads a backup, encrypted or not, and checks it against its manifest.

use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::path::Path;

use age::{DecryptError, Decryptor, Identity, IdentityFile};
use anyhow::{Context, bail, ensure};
use chrono::{DateTime, Utc};
use sha2::{Digest, Sha256};
use zip::ZipArchive;

use super::copies::{self, Copies};
use super::{Files, MANIFEST, Manifest, Progress, Summary};
use crate::Error;
use crate::platform::database;

const AGE_HEADER: &[u8] = b"age-encryption.org/";
const CUT_SHORT: &str = "this is not a Tablo backup, or it was cut short";
pub(super) const DAMAGED: &str = "the backup is damaged or incomplete";

const NO_COPIES: &str = "this nightly backup has its files in the folder stored-files, which is not beside it. Bring \
    that folder along, or set TABLO_BACKUP_DIR to where it is";

const UNREADABLE_COPIES: &str = "cannot read the folder stored-files. On a server, move it with its backup to \
    /var/backups/tablo, and run: chown -R tablo: /var/backups/tablo";
const NO_KEY: &str = "this backup is encrypted. Give the file with its key as --identity FILE";

pub(super) type Key = Box<dyn Identity + Send + Sync>;

pub(super) trait Source: Read + Seek + Send {}
impl<T: Read + Seek + Send> Source for T {}

/// A backup that is open for reading. An encrypted one is decrypted as it is read, and never onto the disk.
pub struct Archive {
    pub(super) zip: ZipArchive<Box<dyn Source>>,
    pub(super) manifest: Manifest,
    pub(super) fingerprint: String,
    /// For a nightly backup.
    pub(super) copies: Option<Copies>,
    keys: Vec<Key>,
}

impl Archive {
    pub(super) fn read(mut file: File, keys: Vec<Key>) -> anyhow::Result<Self> {
        let mut start = Vec::new();
        file.rewind()?;
        (&file).take(copies::FINGERPRINT_BYTES).read_to_end(&mut start)?;
        file.rewind()?;
        let fingerprint = copies::fingerprint(Some(&start), file.metadata()?.len());
        let mut zip = ZipArchive::new(plain(file, start.starts_with(AGE_HEADER), &keys)?).context(CUT_SHORT)?;
        Ok(Self { manifest: read_manifest(&mut zip)?, zip, fingerprint, copies: None, keys })
    }

    pub fn taken_at(&self) -> DateTime<Utc> {
        self.manifest.taken_at
    }

    /// Reads every entry and every file that it names, and compares each with its SHA-256.
    pub async fn verify(&mut self, progress: Progress<'_>) -> anyhow::Result<Summary> {
        let mark = self.keep_its_files().await;
        let summary = self.verify_all(progress).await;
        self.let_go(mark).await;
        summary?.with_every_copy()
    }

    /// Keeps the server from removing them until [`Self::let_go`].
    pub(super) async fn keep_its_files(&mut self) -> Option<object_store::path::Path> {
        self.copies.as_ref()?.mark_as_being_read(&self.fingerprint).await
    }

    pub(super) async fn let_go(&mut self, mark: Option<object_store::path::Path>) {
        if let Some((copies, mark)) = self.copies.as_ref().zip(mark) {
            let _ = copies.storage.remove(&mark).await;
        }
    }

    pub(super) async fn verify_all(&mut self, progress: Progress<'_>) -> anyhow::Result<Summary> {
        let mut summary = self.verify_entries(progress).await?;
        let files = self.files();
        for (done, (object, expected)) in (1..).zip(&files) {
            let found = match self.open_file(object).await? {
                Some(content) => digest(content).await.ok(),
                None => None,
            };
            match found.filter(|(sha256, _)| sha256 == expected) {
                Some((_, size)) => (summary.files, summary.bytes) = (summary.files + 1, summary.bytes + size),
                None => summary.lost.push(object.clone()),
            }
            progress("files verified", done, files.len() as u64);
        }
        summary.has_only_the_database = matches!(self.manifest.files, Files::InTheStore { .. });
        Ok(summary)
    }

    /// `ORGANIZATION/OBJECT` and the SHA-256, for each file that it holds or has a copy of, in order.
    pub(super) fn files(&self) -> Vec<(String, String)> {
        let inside = self.manifest.sha256.iter().filter_map(|(name, sum)| Some((name.strip_prefix("files/")?, sum)));
        match &self.manifest.files {
            Files::Beside { sha256, .. } => sha256.clone().into_iter().collect(),
            _ => inside.map(|(object, sum)| (object.to_owned(), sum.clone())).collect(),
        }
    }

    /// `None` if it is missing, or its encryption is damaged.
    pub(super) async fn open_file(&mut self, object: &str) -> anyhow::Result<Option<Box<dyn Read + '_>>> {
        let Files::Beside { suffix, .. } = &self.manifest.files else {
            return Ok(self.zip.by_name(&format!("files/{object}")).ok().map(|entry| Box::new(entry) as _));
        };
        let (copies, name) = (self.copies.as_ref().context(NO_COPIES)?, format!("{object}{suffix}"));
        let file = match copies.storage.open_file(&name.as_str().into()).await {
            Err(Error::Storage(object_store::Error::NotFound { .. })) => return Ok(None),
            file => file.context(UNREADABLE_COPIES)?,
        };
        // The archive itself may have been decrypted by hand.
        ensure!(suffix.is_empty() || !self.keys.is_empty(), NO_KEY);
        Ok(plain(file, !suffix.is_empty(), &self.keys).ok().map(|content| content as _))
    }

    /// All but the files.
    pub(super) async fn verify_entries(&mut self, progress: Progress<'_>) -> anyhow::Result<Summary> {
        let Manifest { tables, sha256, damaged, .. } = &self.manifest;
        let entries: Vec<_> = sha256.iter().filter(|(name, _)| !name.starts_with("files/")).collect();
        for (done, &(name, expected)) in (1..).zip(&entries) {
            let entry = self.zip.by_name(name).with_context(|| format!("{DAMAGED}: {name} is missing"))?;
            let (found, _) = digest(entry).await.with_context(|| format!("{DAMAGED}: {name} cannot be read"))?;
            ensure!(found == *expected, "{DAMAGED}: {name} does not match its SHA-256");
            progress("entries verified", done, entries.len() as u64);
        }
        Ok(Summary { tables: tables.len(), damaged: damaged.clone(), ..Summary::default() })
    }
}

/// Its errors are left out, because they could quote a key.
pub(super) fn read_keys(file: &Path) -> anyhow::Result<Vec<Key>> {
    ensure!(!file.to_string_lossy().contains("AGE-SECRET-KEY"), "give the file that holds the key, not the key itself");
    let content = std::fs::read(file).with_context(|| format!("cannot read {}", file.display()))?;
    // A key that has been through a password manager or an editor gains spaces.
    let content = String::from_utf8_lossy(&content).replace('\u{feff}', "");
    let lines = content.lines().map(str::trim).collect::<Vec<_>>().join("\n");
    let keys = IdentityFile::from_buffer(lines.as_bytes()).ok().and_then(|keys| keys.into_identities().ok());
    keys.filter(|keys| !keys.is_empty()).with_context(|| format!("{} is not a key from age-keygen", file.display()))
}

fn plain(file: File, is_encrypted: bool, keys: &[Key]) -> anyhow::Result<Box<dyn Source>> {
    let input = BufReader::new(file);
    if !is_encrypted {
        return Ok(Box::new(input));
    }
    ensure!(!keys.is_empty(), NO_KEY);
    let keys = keys.iter().map(|key| key.as_ref() as &dyn Identity);
    match Decryptor::new_buffered(input).and_then(|decryptor| decryptor.decrypt(keys)) {
        Ok(reader) => Ok(Box::new(reader)),
        Err(DecryptError::NoMatchingKeys) => bail!("this backup was encrypted for another key"),
        Err(error) => bail!("{CUT_SHORT}: {error}"),
    }
}

fn read_manifest(zip: &mut ZipArchive<Box<dyn Source>>) -> anyhow::Result<Manifest> {
    let text =
        std::io::read_to_string(zip.by_name(MANIFEST).context("this is not a Tablo backup")?).context(DAMAGED)?;
    let manifest: serde_json::Value = serde_json::from_str(&text).context(DAMAGED)?;
    let is_newer = |field: &str, known: i64| manifest[field].as_i64().is_some_and(|version| version > known);
    if is_newer("format", Files::NEWEST_FORMAT.into()) || is_newer("schema", database::newest_schema()) {
        bail!(
            "this backup was made by a newer Tablo ({}); restore it with that version or a later one",
            manifest["tablo_version"]
        );
    }
    serde_json::from_value(manifest).context("this is not a Tablo backup")
}

/// The SHA-256 and the size.
async fn digest(mut entry: impl Read) -> std::io::Result<(String, u64)> {
    let (mut hash, mut size, mut buffer) = (Sha256::new(), 0, vec![0; 1 << 16]);
    while let Some(bytes) = next(&mut entry, &mut buffer)? {
        hash.update(bytes);
        size += bytes.len() as u64;
        // So that a signal can end it.
        tokio::task::yield_now().await;
    }
    Ok((hex::encode(hash.finalize()), size))
}

pub(super) fn next<'a>(input: &mut impl Read, buffer: &'a mut [u8]) -> std::io::Result<Option<&'a [u8]>> {
    let length = input.read(buffer)?;
    Ok((length > 0).then_some(&buffer[..length]))
}
