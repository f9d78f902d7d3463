//! Adding and deleting one version of a file.

use chrono::TimeDelta;
use tablo_model::Refusal;
use tablo_model::audit::AuditAction;
use tablo_model::file::File;
use tablo_model::notice::NoticeKind;
use tablo_model::refusal::{Conflict, Problem};
use uuid::Uuid;

use super::download::Version;
use super::{placement, upload};
use crate::http::Multipart;
use crate::platform::error::require;
use crate::platform::text;
use crate::tenancy::tablos::Workspace;
use crate::work::notifications;
use crate::{Actor, Result, Staff};

const TAKE_BACK_WITHIN: TimeDelta = TimeDelta::minutes(15);

/// The file keeps its name, so the upload must have the same extension.
pub(crate) async fn receive(actor: &Actor, tablo: Uuid, id: Uuid, body: Multipart) -> Result<File> {
    let mut workspace = Workspace::to_contribute(actor, tablo).await?;
    super::read_one(&mut workspace, id).await?;
    let actor = workspace.actor.clone();
    workspace.commit().await?;
    upload::receive_then(actor, body, move |actor, mut files| async move {
        let stored = files.pop().ok_or(Refusal::invalid("file", Problem::Required))?;
        require(files.is_empty(), Refusal::invalid("file", Problem::TooMany(1)))?;
        let mut workspace = Workspace::to_contribute(&actor, tablo).await?;
        let kind_of = |name: &str| text::extension(name).map(|extension| extension.replace("jpeg", "jpg"));
        if let (Some(old), Some(new)) =
            (kind_of(&super::read_one(&mut workspace, id).await?.name), kind_of(&stored.name))
        {
            require(old == new, Refusal::invalid("file", Problem::OtherKindOfFile(old)))?;
        }
        placement::add_version(&mut workspace, id, stored).await?;
        if workspace.actor.me.is_client {
            notifications::send_to_team(&mut workspace, NoticeKind::Uploaded, id).await?;
        }
        let file = super::read_one(&mut workspace, id).await?;
        workspace.commit().await?;
        Ok(file)
    })
    .await
}

/// For good. If it was the newest, the one before takes its place, unless that would show clients a hidden one.
pub async fn delete(staff: &Staff, tablo: Uuid, file: Uuid, number: i32) -> Result<()> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    Version::find(&mut workspace, file, Some(number)).await?;
    let name = sqlx::query_scalar!(
        "with deleted as (delete from file_versions where (tablo_id, file_id, version) = ($1, $2, $3)),
           newest as (
             select version, uploaded_at from file_versions
             where (tablo_id, file_id) = ($1, $2) and version <> $3 order by version desc limit 1)
         update files
         set version = newest.version, uploaded_at = newest.uploaded_at, deleted_version = greatest(deleted_version, $3)
         from newest where (tablo_id, id) = ($1, $2) and (internal or newest.version >= first_shared_version)
         returning name",
        tablo,
        file,
        number,
    )
    .fetch_optional(&mut *workspace.tx)
    .await?
    .ok_or(Refusal::Conflict(Conflict::LastVersion))?;
    workspace.audit(AuditAction::Deleted, None, &format!("file {name}, version {number}")).await?;
    workspace.commit().await
}

/// For the client who has just uploaded the newest version. If it is the only one, the file goes with it.
pub async fn take_back(actor: &Actor, tablo: Uuid, id: Uuid) -> Result<()> {
    let mut workspace = Workspace::to_contribute(actor, tablo).await?;
    let file = super::read_one(&mut workspace, id).await?;
    require(is_clients_own(actor, &file), Refusal::Forbidden)?;
    let uploaded_after = actor.backend.now() - TAKE_BACK_WITHIN;
    let taken = sqlx::query_scalar!(r#"select take_back_upload($1, $2, $3) as "taken!""#, tablo, id, uploaded_after);
    require(taken.fetch_one(&mut *workspace.tx).await?, Refusal::Conflict(Conflict::TooLateToTakeBack))?;
    workspace.audit(AuditAction::Deleted, None, &format!("file {}, version {}", file.name, file.version)).await?;
    workspace.commit().await
}

pub(super) fn is_clients_own(actor: &Actor, file: &File) -> bool {
    actor.me.is_client && file.uploaded_by.as_ref().is_some_and(|uploader| uploader.id == actor.me.id)
}

pub(super) fn is_recent(actor: &Actor, file: &File) -> bool {
    actor.now() - file.uploaded_at < TAKE_BACK_WITHIN
}
