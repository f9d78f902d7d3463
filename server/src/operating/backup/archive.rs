//! Opens a backup, encrypted or not, and checks it against its manifest.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek};
use std::path::Path;

use age::{DecryptError, Decryptor, Identity, IdentityFile};
use anyhow::{Context, anyhow, bail, ensure};
use chrono::{DateTime, Utc};
use sha2::{Digest, Sha256};
use zip::ZipArchive;

use super::{FORMAT, MANIFEST, Manifest, Progress, Summary};
use crate::platform::database;

const AGE_HEADER: &[u8] = b"age-encryption.org/";
const CUT_SHORT: &str = "this is not a Tablo backup, or it was cut short";
pub(super) const DAMAGED: &str = "the backup is damaged or incomplete";

pub(super) trait Source: Read + Seek + Send {}
impl<T: Read + Seek + Send> Source for T {}

/// A backup that is open for reading. An encrypted one is decrypted as it is read, and never onto the disk.
pub struct Archive {
    pub(super) zip: ZipArchive<Box<dyn Source>>,
    pub(super) manifest: Manifest,
}

impl Archive {
    /// `key_file` is what `age-keygen` wrote.
    pub fn open(file: &Path, key_file: Option<&Path>) -> anyhow::Result<Self> {
        let keys = key_file.map(read_keys).transpose()?.unwrap_or_default();
        Self::open_with(file, &keys.iter().map(|key| key.as_ref() as &dyn Identity).collect::<Vec<_>>())
    }

    pub(super) fn open_with(file: &Path, keys: &[&dyn Identity]) -> anyhow::Result<Self> {
        let unreadable = || format!("cannot read {}", file.display());
        let mut input = BufReader::new(File::open(file).with_context(unreadable)?);
        let is_encrypted = input.fill_buf().with_context(unreadable)?.starts_with(AGE_HEADER);
        let source: Box<dyn Source> = if is_encrypted { Box::new(decrypt(input, keys)?) } else { Box::new(input) };
        let mut zip = ZipArchive::new(source).context(CUT_SHORT)?;
        Ok(Self { manifest: read_manifest(&mut zip)?, zip })
    }

    pub fn taken_at(&self) -> DateTime<Utc> {
        self.manifest.taken_at
    }

    /// Reads every entry, and compares it with its SHA-256.
    pub async fn verify(&mut self, progress: Progress<'_>) -> anyhow::Result<Summary> {
        let Manifest { tables, sha256, damaged, .. } = &self.manifest;
        let mut summary = Summary { tables: tables.len(), damaged: damaged.clone(), ..Summary::default() };
        for (done, (name, expected)) in (1..).zip(sha256) {
            let entry = self.zip.by_name(name).with_context(|| format!("{DAMAGED}: {name} is missing"))?;
            let (found, size) = digest(entry).await.with_context(|| format!("{DAMAGED}: {name} cannot be read"))?;
            ensure!(found == *expected, "{DAMAGED}: {name} does not match its SHA-256");
            if name.starts_with("files/") {
                summary.files += 1;
                summary.bytes += size;
            }
            progress("entries verified", done, sha256.len() as u64);
        }
        Ok(summary)
    }
}

/// Its errors are left out, because they could quote a key.
fn read_keys(file: &Path) -> anyhow::Result<Vec<Box<dyn Identity + Send + Sync>>> {
    ensure!(!file.to_string_lossy().contains("AGE-SECRET-KEY"), "give the file that holds the key, not the key itself");
    let content = std::fs::read(file).with_context(|| format!("cannot read {}", file.display()))?;
    // A key that has been through a password manager or an editor gains spaces.
    let content = String::from_utf8_lossy(&content).replace('\u{feff}', "");
    let lines = content.lines().map(str::trim).collect::<Vec<_>>().join("\n");
    let keys = IdentityFile::from_buffer(lines.as_bytes()).ok().and_then(|keys| keys.into_identities().ok());
    keys.filter(|keys| !keys.is_empty()).with_context(|| format!("{} is not a key from age-keygen", file.display()))
}

fn decrypt(input: BufReader<File>, keys: &[&dyn Identity]) -> anyhow::Result<impl Source + use<>> {
    ensure!(!keys.is_empty(), "this backup is encrypted. Give the file with its key as --identity FILE");
    let reader = Decryptor::new_buffered(input).and_then(|decryptor| decryptor.decrypt(keys.iter().copied()));
    reader.map_err(|error| match error {
        DecryptError::NoMatchingKeys => anyhow!("this backup was encrypted for another key"),
        error => anyhow!("{CUT_SHORT}: {error}"),
    })
}

fn read_manifest(zip: &mut ZipArchive<Box<dyn Source>>) -> anyhow::Result<Manifest> {
    let text =
        std::io::read_to_string(zip.by_name(MANIFEST).context("this is not a Tablo backup")?).context(DAMAGED)?;
    let manifest: serde_json::Value = serde_json::from_str(&text).context(DAMAGED)?;
    let is_newer = |field: &str, known: i64| manifest[field].as_i64().is_some_and(|version| version > known);
    if is_newer("format", FORMAT.into()) || is_newer("schema", database::newest_schema()) {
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
