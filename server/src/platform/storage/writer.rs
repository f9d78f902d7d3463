//! Writes one object to the store, a part at a time.

use std::sync::Arc;

use object_store::path::Path;
use object_store::{MultipartUpload, ObjectStore, ObjectStoreExt, UploadPart};
use tokio::task::JoinHandle;

use crate::Result;

/// Fills one part while the one before it leaves. Nothing can be read under the object's name until it is finished.
pub struct Writer {
    objects: Arc<dyn ObjectStore>,
    path: Path,
    /// Begun when the first part overflows. Less goes in one request, because some stores refuse an empty part.
    upload: Option<Box<dyn MultipartUpload>>,
    part: Vec<u8>,
    part_size: usize,
    leaving: Option<JoinHandle<<UploadPart as Future>::Output>>,
}

impl Writer {
    pub(super) fn new(objects: Arc<dyn ObjectStore>, path: Path, part_size: usize) -> Self {
        Self { objects, path, upload: None, part: Vec::new(), part_size, leaving: None }
    }

    pub async fn write(&mut self, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            // Some stores want all parts but the last of one size, and none takes an empty last part.
            if self.part.len() == self.part_size {
                self.send_part().await?;
                self.part.reserve_exact(self.part_size);
            }
            let (now, later) = bytes.split_at(bytes.len().min(self.part_size - self.part.len()));
            self.part.extend_from_slice(now);
            bytes = later;
        }
        Ok(())
    }

    pub async fn finish(&mut self) -> Result<()> {
        if self.upload.is_none() {
            self.objects.put(&self.path, std::mem::take(&mut self.part).into()).await?;
            return Ok(());
        }
        self.send_part().await?;
        self.wait().await?;
        self.upload().await?.complete().await?;
        Ok(())
    }

    pub async fn abort(mut self) {
        let _ = self.wait().await;
        if let Some(mut upload) = self.upload {
            let _ = upload.abort().await;
        }
    }

    async fn upload(&mut self) -> Result<&mut Box<dyn MultipartUpload>> {
        let upload = match self.upload.take() {
            Some(upload) => upload,
            None => self.objects.put_multipart(&self.path).await?,
        };
        Ok(self.upload.insert(upload))
    }

    async fn send_part(&mut self) -> Result<()> {
        self.wait().await?;
        let part = std::mem::take(&mut self.part);
        self.leaving = Some(tokio::spawn(self.upload().await?.put_part(part.into())));
        // Otherwise the new task waits on this thread until the next part has been read.
        tokio::task::yield_now().await;
        Ok(())
    }

    async fn wait(&mut self) -> Result<()> {
        match self.leaving.take() {
            Some(part) => Ok(part.await??),
            None => Ok(()),
        }
    }
}
