//! Gives each file a whole copy: it copies the new ones, reads some back, and mends what is damaged.

use std::collections::{BTreeMap, HashMap};
use std::io::Write;

use anyhow::{Context, ensure};
use chrono::{DateTime, TimeDelta, Utc};
use futures_util::TryStreamExt;
use object_store::path::Path;
use object_store::{ObjectMeta, ObjectStoreExt};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::Files;
use super::copies::Copies;
use super::draft::Original;
use crate::platform::reserve::Reserve;
use crate::platform::settings::Recipient;
use crate::platform::shared_buffer::SharedBuffer;
use crate::platform::storage::{Storage, Writer};

/// If this is lost, each copy is read back, or made again if it is encrypted.
const CHECKS: &str = "checks.json";
/// So much work is lost at most if the process stops.
const BYTES_BETWEEN_SAVES: u64 = 1 << 30;

/// What a copy was when it was last read back. For an encrypted one, that is its encrypted form.
#[derive(Serialize, Deserialize)]
struct Check {
    sha256: String,
    size: u64,
    at: DateTime<Utc>,
}

impl Check {
    /// After 14 to 27 days, by its checksum, so that the copies of one night are not all due in one night.
    fn is_due(&self, now: DateTime<Utc>) -> bool {
        let days = 14 + self.sha256.bytes().map(i64::from).sum::<i64>() % 14;
        self.at > now + TimeDelta::days(1) || now - self.at >= TimeDelta::days(days)
    }
}

pub(super) struct Copying<'a> {
    pub originals: &'a Storage,
    pub copies: &'a Copies,
    pub recipients: &'a [Recipient],
    pub reserve: Reserve,
    pub now: DateTime<Utc>,
}

impl Copying<'_> {
    /// Also returns the files that have no whole copy, because their originals are missing or damaged.
    pub async fn run(mut self, originals: &[Original]) -> anyhow::Result<(Files, Vec<String>)> {
        let (stored, suffix) = (self.copies.all().await?, self.suffix());
        let name_of = |original: &Original| format!("{}{suffix}", original.object.path());
        let new = originals.iter().filter(|original| !stored.contains_key(&name_of(original)));
        self.reserve.require_room(new.map(|original| original.size).sum())?;
        let mut checks = self.read_checks(&stored).await?;

        let (mut sha256, mut damaged, mut unsaved) = (BTreeMap::new(), Vec::new(), 0);
        for original in originals {
            let (name, object) = (name_of(original), original.object.path().to_string());
            if !checks.contains_key(&name) {
                checks.extend(
                    self.make_whole(original, &name, stored.contains_key(&name)).await?.map(|it| (name.clone(), it)),
                );
                unsaved += original.size;
            } else if checks[&name].at == self.now && !reads_as(self.originals, &object, &original.sha256).await {
                // Its copy has just been read back, so it is the original's turn too.
                tracing::warn!("the stored file {object} is missing or damaged. The backups have a whole copy");
            }
            if checks.contains_key(&name) {
                sha256.insert(object, original.sha256.clone());
            } else {
                damaged.push(object);
            }
            if unsaved > BYTES_BETWEEN_SAVES {
                self.save(&checks).await?;
                unsaved = 0;
            }
        }
        self.save(&checks).await?;
        Ok((Files::Beside { suffix, sha256 }, damaged))
    }

    /// Other keys make other copies, or the new keys would not open the new backups.
    fn suffix(&self) -> String {
        let mut keys: Vec<_> = self.recipients.iter().map(Recipient::to_string).collect();
        keys.sort_unstable();
        if keys.is_empty() {
            String::new()
        } else {
            format!(".{}.age", hex::encode(&Sha256::digest(keys.concat())[..8]))
        }
    }

    /// Of the copies that are whole. It reads those back that are due, whichever backup names them.
    async fn read_checks(&self, stored: &HashMap<String, ObjectMeta>) -> anyhow::Result<HashMap<String, Check>> {
        let saved = self.copies.storage.find(&CHECKS.into()).await?.unwrap_or_default();
        let mut whole = HashMap::new();
        for (name, mut check) in serde_json::from_slice::<HashMap<String, Check>>(&saved).unwrap_or_default() {
            let Some(copy) = stored.get(&name) else { continue };
            let is_due = check.is_due(self.now);
            if copy.size != check.size || (is_due && !reads_as(&self.copies.storage, &name, &check.sha256).await) {
                tracing::warn!("the backups' copy {name} is damaged. It is made again if the file still exists");
                continue;
            }
            check.at = if is_due { self.now } else { check.at };
            whole.insert(name, check);
        }
        Ok(whole)
    }

    async fn save(&self, checks: &HashMap<String, Check>) -> anyhow::Result<()> {
        self.copies.storage.objects.put(&CHECKS.into(), serde_json::to_vec(checks)?.into()).await?;
        Ok(())
    }

    /// `None` if the original is missing or damaged. It then replaces nothing.
    async fn make_whole(&mut self, original: &Original, name: &str, exists: bool) -> anyhow::Result<Option<Check>> {
        if exists && self.recipients.is_empty() && reads_as(&self.copies.storage, name, &original.sha256).await {
            return Ok(Some(Check { sha256: original.sha256.clone(), size: original.size, at: self.now }));
        }
        let path = Path::from(name);
        self.copies.storage.remove_unfinished(&path).await;
        let mut writer = self.copies.storage.writer_at(path);
        let copied = self.copy(original, &mut writer).await;
        let Ok(Some(check)) = copied else {
            writer.abort().await;
            return copied;
        };
        ensure!(
            reads_as(&self.copies.storage, name, &check.sha256).await,
            "the copy {name} does not read back as it was written"
        );
        Ok(Some(check))
    }

    async fn copy(&mut self, original: &Original, writer: &mut Writer) -> anyhow::Result<Option<Check>> {
        let mut content = match self.originals.read(original.object, None).await {
            Err(object_store::Error::NotFound { .. }) => return Ok(None),
            content => content.context("cannot read the file store")?,
        };
        let mut buffer = SharedBuffer::default();
        let mut encrypting = match self.recipients {
            [] => None,
            keys => {
                Some(age::Encryptor::with_recipients(keys.iter().map(Recipient::key))?.wrap_output(buffer.clone())?)
            }
        };
        let (mut read, mut written, mut size) = (Sha256::new(), Sha256::new(), 0);
        let mut has_ended = false;
        while !has_ended {
            match (content.try_next().await.context("cannot read the file store")?, &mut encrypting) {
                (Some(piece), output) => {
                    read.update(&piece);
                    output.as_mut().map_or(&mut buffer as &mut dyn Write, |output| output).write_all(&piece)?;
                }
                (None, output) => {
                    output.take().map(age::stream::StreamWriter::finish).transpose()?;
                    has_ended = true;
                }
            }
            let piece = buffer.take(0).unwrap_or_default();
            self.reserve.count(piece.len())?;
            written.update(&piece);
            size += piece.len() as u64;
            writer.write(&piece).await?;
        }
        if hex::encode(read.finalize()) != original.sha256 {
            return Ok(None);
        }
        writer.finish().await?;
        Ok(Some(Check { sha256: hex::encode(written.finalize()), size, at: self.now }))
    }
}

async fn reads_as(storage: &Storage, name: &str, sha256: &str) -> bool {
    let Ok(content) = storage.read_at(&name.into(), None).await else { return false };
    let hash = content.try_fold(Sha256::new(), async |hash, piece| Ok(hash.chain_update(piece))).await;
    hash.is_ok_and(|hash| hex::encode(hash.finalize()) == sha256)
}
