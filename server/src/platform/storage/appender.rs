//! Writes one object over many requests, which may come to different processes.

use std::io::{ErrorKind, SeekFrom};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Context;
use object_store::multipart::{MultipartStore, PartId};
use object_store::{GetOptions, ObjectStoreExt};
use serde::{Deserialize, Serialize};
use tokio::fs::File;
use tokio::io::{AsyncSeekExt, AsyncWriteExt, BufWriter};
use uuid::Uuid;

use super::{Kind, ObjectId, part_size_for};
use crate::{Backend, Error, Result};

/// A process that is killed loses at most this much.
const BYTES_BETWEEN_SYNCS: u64 = 8 << 20;

/// What is safely stored. The caller keeps it between requests.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Appended {
    pub size: u64,
    multipart: Option<String>,
    parts: Vec<String>,
    /// S3 takes no small part but the last. What does not fill one waits in a loose object of its own.
    tail: Option<Uuid>,
}

pub struct Appender<'a> {
    backend: &'a Backend,
    object: ObjectId,
    /// Of the whole.
    length: u64,
    saved: Appended,
    size: u64,
    sink: Sink<'a>,
}

enum Sink<'a> {
    File(BufWriter<File>),
    Parts { store: &'a dyn MultipartStore, next: Vec<u8> },
}

impl Appended {
    pub async fn begin(backend: &Backend, object: ObjectId, length: u64) -> Result<Self> {
        if length == 0 || matches!(backend.storage.kind, Kind::Folder(_)) {
            backend.storage.objects.put(&object.path(), "".into()).await?;
        }
        Ok(Self::default())
    }

    /// Makes the object readable, once all of it is saved. It may be called again.
    pub async fn complete(&self, backend: &Backend, object: ObjectId) -> Result<()> {
        let (Kind::Bucket(store), Some(multipart)) = (&backend.storage.kind, &self.multipart) else { return Ok(()) };
        let path = object.path();
        let exists = async || backend.storage.get(&path, GetOptions::new().with_head(true)).await.is_ok();
        if exists().await {
            return Ok(());
        }
        let parts = self.parts.iter().map(|id| PartId { content_id: id.clone() }).collect();
        match store.complete_multipart(&path, multipart, parts).await {
            Err(error) if !exists().await => Err(error.into()),
            _ => Ok(()),
        }
    }

    /// For when `newer` is on record, or the upload has ended.
    pub async fn remove_tail(&self, backend: &Backend, organization: Uuid, newer: &Self) {
        if let Some(id) = self.tail.filter(|_| self.tail != newer.tail) {
            // If this fails, the cleanup job removes it.
            let _ = ObjectId { organization, id }.remove_if_loose(backend).await;
        }
    }
}

impl<'a> Appender<'a> {
    /// It changes nothing yet. An earlier appender of a local file has ended by the time that this returns.
    pub async fn open(backend: &'a Backend, object: ObjectId, length: u64, saved: Appended) -> Result<Self> {
        let sink = match &backend.storage.kind {
            Kind::Folder(folder) => {
                Sink::File(BufWriter::with_capacity(1 << 20, locked(folder.join(object.path().as_ref())).await?))
            }
            Kind::Bucket(store) => {
                let mut next = Vec::new();
                if let Some(id) = saved.tail {
                    let tail = backend.storage.get(&ObjectId { id, ..object }.path(), GetOptions::default()).await?;
                    next = tail.bytes().await?.into();
                }
                Sink::Parts { store: store.as_ref(), next }
            }
        };
        Ok(Self { backend, object, length, size: saved.size, saved, sink })
    }

    /// Drops what an earlier request wrote and did not save.
    pub async fn rewind(&mut self) -> Result<()> {
        let Sink::File(writer) = &mut self.sink else { return Ok(()) };
        if writer.get_ref().metadata().await.map_err(failure)?.len() < self.size {
            return Err(failure(ErrorKind::NotFound.into()));
        }
        writer.get_ref().set_len(self.size).await.map_err(failure)?;
        writer.seek(SeekFrom::Start(self.size)).await.map(drop).map_err(failure)
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    /// How much may be written before the next [`Self::save`].
    pub fn room(&self) -> usize {
        let room = match &self.sink {
            Sink::File(_) => BYTES_BETWEEN_SYNCS - (self.size - self.saved.size),
            Sink::Parts { next, .. } => (part_size_for(self.length) - next.len()) as u64,
        };
        room.min(self.length - self.size) as usize
    }

    pub async fn write(&mut self, bytes: &[u8]) -> Result<()> {
        match &mut self.sink {
            Sink::File(writer) => writer.write_all(bytes).await.map_err(failure)?,
            Sink::Parts { next, .. } => next.extend_from_slice(bytes),
        }
        self.size += bytes.len() as u64;
        Ok(())
    }

    pub async fn save(&mut self) -> Result<Appended> {
        let (is_full, objects, path) = (self.room() == 0, &self.backend.storage.objects, self.object.path());
        match &mut self.sink {
            _ if self.size == self.saved.size => {}
            Sink::File(writer) => {
                writer.flush().await.map_err(failure)?;
                writer.get_ref().sync_data().await.map_err(failure)?;
            }
            Sink::Parts { next, .. } if !is_full => {
                let tail = ObjectId::reserve(self.backend, self.object.organization).await?;
                objects.put(&tail.path(), next.clone().into()).await?;
                self.saved.tail = Some(tail.id);
            }
            Sink::Parts { store, next } => {
                let multipart = match self.saved.multipart.clone() {
                    Some(id) => id,
                    None => self.object.begin_multipart(self.backend, *store).await?,
                };
                let part =
                    store.put_part(&path, &multipart, self.saved.parts.len(), std::mem::take(next).into()).await?;
                self.saved.parts.push(part.content_id);
                (self.saved.multipart, self.saved.tail) = (Some(multipart), None);
            }
        }
        self.saved.size = self.size;
        Ok(self.saved.clone())
    }
}

impl ObjectId {
    async fn begin_multipart(self, backend: &Backend, store: &dyn MultipartStore) -> Result<String> {
        let id = store.create_multipart(&self.path()).await?;
        let earlier = sqlx::query_scalar!(
            "update loose_objects set multipart_id = $3 from loose_objects earlier
             where (loose_objects.organization_id, loose_objects.object_id) = ($1, $2)
                 and (earlier.organization_id, earlier.object_id) = ($1, $2)
             returning earlier.multipart_id",
            self.organization,
            self.id,
            id,
        );
        // Its process was killed before it had saved a part.
        if let Some(earlier) = earlier.fetch_one(&backend.system).await? {
            let _ = store.abort_multipart(&self.path(), &earlier).await;
        }
        Ok(id)
    }
}

async fn locked(path: PathBuf) -> Result<File> {
    let file = File::options().write(true).open(path).await.map_err(failure)?.into_std().await;
    let wait = async {
        while let Err(std::fs::TryLockError::WouldBlock) = file.try_lock() {
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
    };
    let waited = tokio::time::timeout(Duration::from_secs(30), wait).await;
    waited.context("another request is still writing this upload").map_err(Error::Unavailable)?;
    Ok(file.into())
}

fn failure(error: std::io::Error) -> Error {
    Error::Storage(match error.kind() {
        ErrorKind::NotFound => object_store::Error::NotFound { path: "an upload".to_owned(), source: error.into() },
        _ => object_store::Error::Generic { store: "files", source: error.into() },
    })
}
