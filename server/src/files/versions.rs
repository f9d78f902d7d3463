//! Adding, hiding, sharing and deleting one version of a file. `feedback::rounds` asks clients again about it.

use chrono::TimeDelta;
use tablo_formats::text;
use tablo_model::Refusal;
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::Detail;
use tablo_model::file::{File, FileVersion, VersionOptions, is_draft};
use tablo_model::notice::NoticeKind;
use tablo_model::overview::Deed;
use tablo_model::page::{Page, Paging};
use tablo_model::refusal::{Conflict, Problem};
use uuid::Uuid;

use super::download::Version;
use super::placement;
use super::upload::Stored;
use crate::changes::{activity, notifications};
use crate::platform::error::require;
use crate::platform::paging::Keyset;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result, Staff};

const TAKE_BACK_WITHIN: TimeDelta = TimeDelta::minutes(15);

/// For before an upload is read. Returns the actor as they stand in the tablo.
pub(crate) async fn require_may_add(actor: &Actor, tablo: Uuid, id: Uuid) -> Result<Actor> {
    let mut workspace = Workspace::to_contribute(actor, tablo).await?;
    read_for_new_version(&mut workspace, id).await?;
    Ok(workspace.actor)
}

/// The file keeps its name, so an upload must have the same extension.
pub(crate) async fn add(workspace: &mut Workspace, id: Uuid, stored: Stored, options: &VersionOptions) -> Result<()> {
    let file = read_for_new_version(workspace, id).await?;
    require(workspace.may.edit || *options == VersionOptions::default(), Refusal::Forbidden)?;
    let field = if stored.url.is_some() { "url" } else { "file" };
    require(file.url.is_some() == stored.url.is_some(), Refusal::invalid(field, Problem::LinkAndUpload))?;
    let kind_of = |name: &str| text::extension(name).map(|extension| extension.replace("jpeg", "jpg"));
    if let Some((old, new)) = kind_of(&file.name).zip(kind_of(&stored.name)) {
        require(old == new, Refusal::invalid("file", Problem::OtherKindOfFile(old)))?;
    }
    placement::revise(workspace, &file, stored, options).await?;
    if workspace.actor.me.is_client {
        notifications::send_to_team(workspace, NoticeKind::Uploaded, id).await?;
    }
    Ok(())
}

/// Newest first, and then the drafts.
pub async fn list(actor: &Actor, tablo: Uuid, file: Uuid, paging: &Paging) -> Result<Page<FileVersion>> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let keyset = Keyset::new(paging, i32::MAX)?;
    super::read_one(&mut workspace, file).await?;
    let versions = read_versions(&mut workspace, file, keyset.after, keyset.rows_to_fetch()).await?;
    Ok(keyset.page(versions, |version| version.version))
}

async fn read_versions(workspace: &mut Workspace, file: Uuid, below: i32, at_most: i64) -> Result<Vec<FileVersion>> {
    let versions = sqlx::query_scalar!(
        r#"select card as "card!: FileVersion" from version_cards
           where (tablo_id, file_id) = ($1, $2) and version < $3 order by version desc limit $4"#,
        workspace.tablo,
        file,
        below,
        at_most,
    );
    let in_own_zone = |card: FileVersion| FileVersion { uploaded_at: workspace.actor.local(card.uploaded_at), ..card };
    Ok(versions.fetch_all(&mut *workspace.tx).await?.into_iter().map(in_own_zone).collect())
}

/// Refuses a client whose file it is not.
async fn read_for_new_version(workspace: &mut Workspace, id: Uuid) -> Result<File> {
    let file = super::read_one(workspace, id).await?;
    let is_own = sqlx::query_scalar!(r#"select is_own_file($1, $2) as "is_own!""#, workspace.tablo, id);
    require(workspace.may.edit || is_own.fetch_one(&mut *workspace.tx).await?, Refusal::Forbidden)?;
    Ok(file)
}

/// Hides one version from clients, with its pins and approvals, or shares it. The file's own mark still counts.
/// A draft that is shared becomes the next version.
pub(crate) async fn set_internal(
    workspace: &mut Workspace,
    file: Uuid,
    mut number: i32,
    internal: bool,
    note: Option<&str>,
) -> Result<FileVersion> {
    let (tablo, now) = (workspace.tablo, workspace.actor.backend.now());
    Version::find(workspace, file, Some(number)).await?;
    if is_draft(number) && !internal {
        sqlx::query!("select from promote_draft_version($1, $2, $3, $4, $5)", tablo, file, number, note, now)
            .execute(&mut *workspace.tx)
            .await?;
        activity::record(workspace, Deed::UploadedFile, file).await?;
        number = super::read_one(workspace, file).await?.version;
    }
    if internal {
        require_another_shared(workspace, file, number).await?;
    }
    sqlx::query!(
        "update files
        set hidden_versions = array_remove(hidden_versions, $3) || case when $4 then array[$3::integer] end,
            unseen_versions = array_remove(unseen_versions, $3)
        where (tablo_id, id) = ($1, $2)",
        tablo,
        file,
        number,
        internal,
    )
    .execute(&mut *workspace.tx)
    .await?;
    Ok(read_versions(workspace, file, number + 1, 1).await?.pop().ok_or(Refusal::NotFound)?)
}

/// A file keeps one version that is not hidden, so that sharing it never shows one that is.
async fn require_another_shared(workspace: &mut Workspace, file: Uuid, than: i32) -> Result<()> {
    let other = sqlx::query!(
        "select from files join file_versions other on (other.tablo_id, file_id) = ($1, $2)
        where (files.tablo_id, id) = ($1, $2) and other.version <> all (hidden_versions || $3::integer) limit 1",
        workspace.tablo,
        file,
        than,
    );
    require(other.fetch_optional(&mut *workspace.tx).await?.is_some(), Refusal::Conflict(Conflict::LastVersion))
}

/// For good.
pub async fn delete(staff: &Staff, tablo: Uuid, file: Uuid, number: i32) -> Result<()> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    Version::find(&mut workspace, file, Some(number)).await?;
    let name = super::read_one(&mut workspace, file).await?.name;
    require_another_shared(&mut workspace, file, number).await?;
    sqlx::query!("delete from file_versions where (tablo_id, file_id, version) = ($1, $2, $3)", tablo, file, number)
        .execute(&mut *workspace.tx)
        .await?;
    sqlx::query!(
        "update files set deleted_version = greatest(deleted_version, $3), (version, uploaded_at) = (
            select version, uploaded_at from file_versions
            where (tablo_id, file_id) = ($1, $2) order by version desc limit 1)
        where (tablo_id, id) = ($1, $2)",
        tablo,
        file,
        number,
    )
    .execute(&mut *workspace.tx)
    .await?;
    workspace.audit(AuditAction::Deleted, None, Detail::version(&name, number)).await?;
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
    workspace.audit(AuditAction::Deleted, None, Detail::version(&file.name, file.version)).await?;
    workspace.commit().await
}

pub(crate) fn is_clients_own(actor: &Actor, file: &File) -> bool {
    actor.me.is_client && file.uploaded_by.as_ref().is_some_and(|uploader| uploader.id == actor.me.id)
}

pub(crate) fn is_recent(actor: &Actor, file: &File) -> bool {
    actor.now() - file.uploaded_at < TAKE_BACK_WITHIN
}
