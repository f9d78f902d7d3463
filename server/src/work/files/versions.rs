//! Deleting one version of a file.

use tablo_model::Refusal;
use tablo_model::audit::AuditAction;
use tablo_model::refusal::Conflict;
use uuid::Uuid;

use super::download::Version;
use crate::tenancy::tablos::Workspace;
use crate::{Result, Staff};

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
