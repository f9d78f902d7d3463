//! The object store. Objects are named by random ids, so a file's name never becomes a path.

use std::sync::Arc;

use anyhow::Context;
use chrono::TimeDelta;
use object_store::local::LocalFileSystem;
use object_store::path::Path;
use object_store::{ObjectStore, ObjectStoreExt};
use uuid::Uuid;

use crate::settings::Settings;
use crate::{Backend, Result};

/// No upload takes this long, so an object that is still loose by then belongs to a process that died.
const UPLOAD_PATIENCE: TimeDelta = TimeDelta::days(1);

pub struct Storage {
    pub objects: Arc<dyn ObjectStore>,
    folder: std::path::PathBuf,
}

#[derive(Clone, Copy)]
pub struct ObjectId {
    pub organization: Uuid,
    pub id: Uuid,
}

impl ObjectId {
    pub fn path(self) -> Path {
        Path::from(format!("{}/{}", self.organization, self.id))
    }

    pub fn preview_path(self) -> Path {
        Path::from(format!("{}.preview", self.path()))
    }

    /// A new id, on record as loose until a file version claims it.
    pub async fn reserve(backend: &Backend, organization: Uuid) -> Result<Self> {
        let id = Uuid::new_v4();
        sqlx::query!(
            "insert into loose_objects values ($1, $2, $3)",
            organization,
            id,
            backend.now() + UPLOAD_PATIENCE
        )
        .execute(&backend.system)
        .await?;
        Ok(Self { organization, id })
    }

    /// Does nothing to an object that a version has claimed, even if the uploader never heard that it was saved.
    pub async fn remove_if_loose(self, backend: &Backend) -> Result<()> {
        let mut tx = backend.system.begin().await?;
        let loose = sqlx::query!(
            "delete from loose_objects where (organization_id, object_id) = ($1, $2)",
            self.organization,
            self.id
        );
        if loose.execute(&mut *tx).await?.rows_affected() > 0 {
            for path in [self.path(), self.preview_path()] {
                match backend.storage.objects.delete(&path).await {
                    Ok(()) | Err(object_store::Error::NotFound { .. }) => {}
                    Err(error) => return Err(error.into()),
                }
            }
            // The local store writes under this name first, and cannot list or delete it.
            let _ = tokio::fs::remove_file(backend.storage.folder.join(format!("{}#1", self.path()))).await;
        }
        Ok(tx.commit().await?)
    }
}

impl Storage {
    pub fn open(settings: &Settings) -> anyhow::Result<Self> {
        use std::os::unix::fs::DirBuilderExt;
        let folder = settings.data_dir.join("files");
        std::fs::DirBuilder::new()
            .recursive(true)
            .mode(0o700)
            .create(&folder)
            .with_context(|| format!("TABLO_DATA_DIR: cannot create {}", folder.display()))?;
        Ok(Self { objects: Arc::new(LocalFileSystem::new_with_prefix(&folder)?.with_fsync(true)), folder })
    }
}

pub async fn remove_loose_objects(backend: &Backend) -> Result<()> {
    let due = sqlx::query_as!(
        ObjectId,
        "select organization_id as organization, object_id as id from loose_objects where remove_after < $1",
        backend.now(),
    );
    for object in due.fetch_all(&backend.system).await? {
        object.remove_if_loose(backend).await?;
    }
    Ok(())
}
