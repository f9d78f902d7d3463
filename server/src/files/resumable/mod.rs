//! Uploads that go on after they were cut. `api` speaks tus, and `receive` takes the bytes.

pub(crate) mod api;
mod metadata;
mod receive;

use chrono::{DateTime, Utc};
use futures_util::TryStreamExt;
use serde::{Deserialize, Serialize};
use sha2::digest::common::hazmat::SerializableState;
use sha2::{Digest, Sha256};
use tablo_formats::media_type;
use tablo_model::Refusal;
use tablo_model::refusal::{Conflict, Problem};
use uuid::Uuid;

use self::metadata::Metadata;
use super::upload::{self, Stored};
use super::{folders, quota};
use crate::platform::error::require;
use crate::platform::reserve::Reserve;
use crate::platform::storage::appender::Appended;
use crate::platform::storage::{ObjectId, UPLOAD_TIMEOUT};
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Backend, Error, Result};

/// Of one person's unfinished uploads in one tablo.
const LIMIT: u32 = 200;

struct Upload {
    object: ObjectId,
    tablo: Uuid,
    length: u64,
    metadata: Metadata,
    progress: Progress,
    file_id: Option<Uuid>,
    expires_at: DateTime<Utc>,
}

#[derive(Serialize, Deserialize)]
struct Progress {
    appended: Appended,
    /// The state of the SHA-256 of those bytes, in hexadecimal.
    hash: String,
}

impl Progress {
    fn new(appended: Appended, hash: &Sha256) -> Self {
        Self { appended, hash: hex::encode(hash.serialize()) }
    }

    fn hash(&self) -> Result<Sha256> {
        let state = hex::decode(&self.hash).ok();
        let hash = state.and_then(|state| Sha256::deserialize(state.as_slice().try_into().ok()?).ok());
        Ok(hash.ok_or(Refusal::NotFound)?)
    }
}

impl Upload {
    fn offset(&self) -> u64 {
        self.progress.appended.size
    }

    async fn stored(&self, backend: &Backend) -> Result<Stored> {
        require(
            self.length <= backend.settings.max_upload,
            Refusal::TooLarge { limit_bytes: backend.settings.max_upload },
        )?;
        self.progress.appended.complete(backend, self.object).await?;
        let range = Some(0..self.length.min(media_type::START_BYTES as u64)).filter(|range| !range.is_empty());
        let start: Vec<_> = backend.storage.read(self.object, range).await?.try_collect().await?;
        Ok(Stored {
            name: self.metadata.name.clone(),
            sha256: hex::encode(self.progress.hash()?.finalize()),
            object: self.object,
            size: self.length.cast_signed(),
            content_type: media_type::of_file(&self.metadata.name, &start.concat()),
            is_resumable: true,
            url: None,
        })
    }
}

/// What can be refused is refused now, before any byte is sent, and again at the end.
async fn create(actor: &Actor, tablo: Uuid, length: u64, metadata: Metadata) -> Result<Upload> {
    let backend = &actor.backend;
    let organization = Workspace::to_contribute(actor, tablo).await?.actor.me.organization_id;
    require(length <= backend.settings.max_upload, Refusal::TooLarge { limit_bytes: backend.settings.max_upload })?;
    Reserve::of_data(&backend.settings).require_room(length)?;
    let expires_at = backend.now() + UPLOAD_TIMEOUT;
    let object = ObjectId::reserve(backend, organization).await?;
    let created = async {
        let progress = Progress::new(Appended::begin(backend, object, length).await?, &Sha256::new());
        let upload = Upload { object, tablo, length, metadata, progress, file_id: None, expires_at };
        insert(Workspace::to_contribute(actor, tablo).await?, &upload).await?;
        settle(actor, upload).await
    };
    let outcome = created.await;
    if outcome.is_err() {
        object.remove_if_loose(backend).await?;
    }
    outcome
}

async fn insert(mut workspace: Workspace, upload: &Upload) -> Result<()> {
    if let Some(placement) = &upload.metadata.placement {
        require(!placement.internal || workspace.may.edit, Refusal::Forbidden)?;
        folders::require_known(&mut workspace, placement.folder_id).await?;
        folders::names_along(&mut workspace, placement).await?;
    }
    quota::require_room(&mut workspace, upload.length).await?;
    let inserted = sqlx::query!(
        "insert into uploads (organization_id, tablo_id, id, account_id, length, metadata, progress, expires_at)
         select actor_organization(), $1, $2, actor_account(), $3, $4, $5, $6
         where (select count(*) from uploads where tablo_id = $1 and file_id is null and expires_at > $7) < $8",
        upload.tablo,
        upload.object.id,
        upload.length.cast_signed(),
        upload.metadata.text,
        serde_json::to_value(&upload.progress)?,
        upload.expires_at,
        workspace.actor.backend.now(),
        i64::from(LIMIT),
    );
    let is_inserted = inserted.execute(&mut *workspace.tx).await?.rows_affected() == 1;
    require(is_inserted, Refusal::Conflict(Conflict::LimitReached(LIMIT)))?;
    workspace.commit().await
}

/// One of the actor's own.
async fn find(actor: &Actor, tablo: Uuid, id: Uuid) -> Result<Upload> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    require(!workspace.actor.is_read_only(), Refusal::ReadOnly)?;
    let row = sqlx::query!(
        "select organization_id, length, metadata, progress, file_id, expires_at from uploads
         where (tablo_id, id) = ($1, $2) and expires_at > $3",
        tablo,
        id,
        actor.backend.now(),
    );
    let row = row.fetch_one(&mut *workspace.tx).await?;
    Ok(Upload {
        object: ObjectId { organization: row.organization_id, id },
        tablo,
        length: row.length.cast_unsigned(),
        metadata: Metadata::parse(&row.metadata)?,
        progress: serde_json::from_value(row.progress)?,
        file_id: row.file_id,
        expires_at: row.expires_at,
    })
}

/// Makes a file of one that is whole. If that fails, each later request for it tries again.
async fn settle(actor: &Actor, upload: Upload) -> Result<Upload> {
    let is_due = upload.offset() == upload.length && upload.file_id.is_none();
    let Some(placement) = upload.metadata.placement.as_ref().filter(|_| is_due) else { return Ok(upload) };
    let stored = upload.stored(&actor.backend).await?;
    match upload::keep(actor, upload.tablo, placement, vec![stored]).await {
        Ok(file) => Ok(Upload { file_id: Some(file.id), ..upload }),
        Err(error @ Error::Refused(Refusal::NotFound | Refusal::Forbidden)) => {
            discard(&actor.backend, &upload).await.and(Err(error))
        }
        // Another request may have been quicker.
        Err(error) => {
            Some(find(actor, upload.tablo, upload.object.id).await?).filter(|it| it.file_id.is_some()).ok_or(error)
        }
    }
}

/// It leaves a file that the upload has become.
async fn discard(backend: &Backend, upload: &Upload) -> Result<()> {
    let ObjectId { organization, id } = upload.object;
    sqlx::query!(
        "delete from uploads where (organization_id, tablo_id, id) = ($1, $2, $3)",
        organization,
        upload.tablo,
        id
    )
    .execute(&backend.system)
    .await?;
    upload.progress.appended.remove_tail(backend, organization, &Appended::default()).await;
    upload.object.remove_if_loose(backend).await
}

/// For a form that names a whole upload in place of sending a file.
pub(super) async fn named_by_a_form(actor: &Actor, id: &str) -> Result<Stored> {
    let unknown = || Refusal::invalid("upload_id", Problem::Unknown);
    let (tablo, id) = actor.current_tablo.zip(id.parse().ok()).ok_or_else(unknown)?;
    match find(actor, tablo, id).await {
        Ok(upload) if upload.offset() == upload.length && upload.file_id.is_none() => {
            upload.stored(&actor.backend).await
        }
        Ok(_) | Err(Error::Refused(Refusal::NotFound)) => Err(unknown().into()),
        Err(error) => Err(error),
    }
}

/// An upload becomes a file once, and from then on no longer counts as unfinished.
pub(super) async fn claim(workspace: &mut Workspace, object: ObjectId, file: Uuid) -> Result<()> {
    let claimed = sqlx::query!(
        "update uploads set file_id = $3 where (tablo_id, id) = ($1, $2) and file_id is null and expires_at > $4",
        workspace.tablo,
        object.id,
        file,
        workspace.actor.backend.now(),
    );
    let is_claimed = claimed.execute(&mut *workspace.tx).await?.rows_affected() == 1;
    require(is_claimed, Refusal::invalid("upload_id", Problem::Unknown))
}
