//! Receiving files. They stream to the store first, and become visible together in one short transaction.

use object_store::ObjectStoreExt;
use sha2::{Digest, Sha256};
use tablo_formats::media_type;
use tablo_model::file::File;
use tablo_model::notice::NoticeKind;
use tablo_model::refusal::Problem;
use tablo_model::{Refusal, validate};
use tracing::Instrument;
use uuid::Uuid;

use super::placement::{self, Placement};
use super::{quota, resumable};
use crate::changes::notifications;
use crate::http::{Multipart, Part};
use crate::platform::error::require;
use crate::platform::reserve::Reserve;
use crate::platform::storage::ObjectId;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Backend, Result};

/// An object in the store that no file has claimed yet.
pub struct Stored {
    pub name: String,
    pub sha256: String,
    pub(super) object: ObjectId,
    pub(super) size: i64,
    pub(super) content_type: &'static str,
    pub(super) is_resumable: bool,
    /// Of a link.
    pub(super) url: Option<String>,
}

/// Saves every file of the body, or none. Returns the last.
pub async fn receive(actor: &Actor, tablo: Uuid, mut placement: Placement, body: Multipart<Placement>) -> Result<File> {
    let (actor, fields) = (Workspace::to_contribute(actor, tablo).await?.actor, body.fields());
    receive_then(actor, body, move |actor, files| async move {
        placement.folder_id = fields.parsed("folder_id")?.or(placement.folder_id);
        placement.path = fields.get("path").unwrap_or(placement.path);
        placement.internal = fields.parsed("internal")?.unwrap_or(placement.internal);
        placement.keep_both = fields.parsed("keep_both")?.unwrap_or(placement.keep_both);
        keep(&actor, tablo, &placement, files).await
    })
    .await
}

/// It checks access again, which may have ended while the bytes arrived. Returns the last file.
pub(super) async fn keep(actor: &Actor, tablo: Uuid, placement: &Placement, files: Vec<Stored>) -> Result<File> {
    let (mut workspace, mut last) = (Workspace::to_contribute(actor, tablo).await?, None);
    for file in files {
        let id = placement::place(&mut workspace, placement, file).await?;
        if workspace.actor.me.is_client {
            notifications::send_to_team(&mut workspace, NoticeKind::Uploaded, id).await?;
        }
        last = Some(id);
    }
    let file = super::read_one(&mut workspace, last.ok_or(Refusal::invalid("file", Problem::Required))?).await?;
    workspace.commit().await?;
    Ok(file)
}

/// Stores the body's files, and hands them to `keep`. If either fails, they are removed again.
/// A field `upload_id` stands for a file that has come as a resumable upload, and that one stays for another try.
pub async fn receive_then<Fields: 'static, T: Send + 'static, Keeping: Future<Output = Result<T>> + Send>(
    actor: Actor,
    mut body: Multipart<Fields>,
    keep: impl FnOnce(Actor, Vec<Stored>) -> Keeping + Send + 'static,
) -> Result<T> {
    // In a task of its own, so that it cleans up after itself even when the connection is dropped.
    let upload = async move {
        let (backend, fields, mut objects) = (&actor.backend, body.fields(), Vec::new());
        let outcome = async {
            let (mut stored, mut room) = (Vec::new(), quota::room(&actor).await?.unwrap_or(u64::MAX));
            let mut named = Vec::new();
            while let Some(part) = body.next(backend.settings.max_upload).await? {
                if part.name() == "upload_id" {
                    named.push((stored.len() + named.len(), part.whole(100).await?));
                    continue;
                }
                let Some(name) = part.file_name() else {
                    fields.keep(part).await?;
                    continue;
                };
                let (name, object) = (base_name(&name)?, ObjectId::reserve(backend, actor.me.organization_id).await?);
                objects.push(object);
                let file = stream(backend, object, name, part, room).await?;
                room -= file.size.cast_unsigned();
                stored.push(file);
            }
            // Only now, because a request that is sent twice ends with its body, and its uploads are used by then.
            for (index, id) in named {
                stored.insert(index, resumable::named_by_a_form(&actor, &String::from_utf8_lossy(&id)).await?);
            }
            keep(actor.clone(), stored).await
        }
        .await;
        if outcome.is_ok() {
            return outcome;
        }
        for object in objects {
            if let Err(error) = object.remove_if_loose(backend).await {
                tracing::warn!("the remains of a failed upload are left to the cleanup job: {error}");
            }
        }
        outcome
    };
    tokio::spawn(upload.in_current_span()).await?
}

/// Some browsers send a whole path, and all of them send a quote as `%22`.
pub(super) fn base_name(sent: &str) -> Result<String> {
    Ok(validate::line("file", &sent.rsplit(['/', '\\']).next().unwrap_or(sent).replace("%22", "\""))?)
}

async fn stream(backend: &Backend, object: ObjectId, name: String, mut part: Part<'_>, room: u64) -> Result<Stored> {
    let mut reserve = Reserve::of_data(&backend.settings);
    reserve.require_room(0)?;
    let mut writer = backend.storage.writer(object);
    let (mut hash, mut start, mut size) = (Sha256::new(), Vec::<u8>::new(), 0);
    let copied: Result<()> = async {
        while let Some(chunk) = part.chunk(backend.settings.max_upload).await? {
            start.extend(chunk.iter().take(media_type::START_BYTES - start.len()));
            size += chunk.len() as i64;
            require(size.cast_unsigned() <= room, Refusal::StorageFull)?;
            reserve.count(chunk.len())?;
            hash.update(&chunk);
            writer.write(&chunk).await?;
        }
        writer.finish().await
    }
    .await;
    if let Err(error) = copied {
        writer.abort().await;
        return Err(error);
    }
    let content_type = media_type::of_file(&name, &start);
    Ok(Stored {
        name,
        object,
        size,
        sha256: hex::encode(hash.finalize()),
        content_type,
        is_resumable: false,
        url: None,
    })
}

/// Stores a file that is in memory already.
pub async fn store_bytes(actor: &Actor, name: &str, bytes: Vec<u8>) -> Result<Stored> {
    Reserve::of_data(&actor.backend.settings).require_room(bytes.len() as u64)?;
    let object = ObjectId::reserve(&actor.backend, actor.me.organization_id).await?;
    let (size, sha256) = (bytes.len() as i64, hex::encode(Sha256::digest(&bytes)));
    let content_type = media_type::of_file(name, &bytes);
    actor.backend.storage.objects.put(&object.path(), bytes.into()).await?;
    Ok(Stored { name: name.to_owned(), object, size, sha256, content_type, is_resumable: false, url: None })
}
