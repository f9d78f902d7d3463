//! Listing, renaming, moving, deleting and restoring files.

pub(crate) mod api;
mod download;
pub mod folders;
mod storage;
pub(crate) mod upload;

use chrono::TimeDelta;
pub(crate) use storage::{Storage, remove_loose_objects};
use tablo_model::account::Person;
use tablo_model::audit::AuditAction;
use tablo_model::file::{Directory, EntryChange, File, FileDetail, FileScope, FileVersion};
use tablo_model::page::{Page, Paging};
use tablo_model::refusal::Conflict;
use tablo_model::tablo::TRASH_DAYS;
use tablo_model::{Refusal, validate};
use uuid::Uuid;

use crate::error::require;
use crate::paging::Keyset;
use crate::tablos::Workspace;
use crate::{Actor, Result, Staff};

/// By name.
pub async fn list(actor: &Actor, tablo: Uuid, scope: FileScope, paging: &Paging) -> Result<Page<File>> {
    page(&mut Workspace::to_read(actor, tablo).await?, scope, paging).await
}

/// The Files tab.
pub async fn directory(actor: &Actor, tablo: Uuid, scope: FileScope, cursor: Option<String>) -> Result<Directory> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let folders = folders::all(&mut workspace).await?;
    if let FileScope::In(Some(id)) = scope {
        require(folders.iter().any(|folder| folder.id == id), Refusal::NotFound)?;
    }
    let files = page(&mut workspace, scope, &Paging::new(100, cursor)).await?;
    Ok(Directory { folders, files, upload_limit: actor.backend.settings.max_upload })
}

/// A file with its versions, newest first.
pub async fn get(actor: &Actor, tablo: Uuid, id: Uuid, paging: &Paging) -> Result<FileDetail> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let file = read_one(&mut workspace, id).await?;
    let keyset = Keyset::new(paging, i32::MAX)?;
    let mut versions = sqlx::query_as!(
        FileVersion,
        r#"select version, size, sha256, person as "uploaded_by?: Person", uploaded_at
        from file_versions left join persons on account_id = uploaded_by
        where (tablo_id, file_id) = ($1, $2) and version < $3 order by version desc limit $4"#,
        tablo,
        id,
        keyset.after,
        keyset.rows_to_fetch(),
    )
    .fetch_all(&mut *workspace.tx)
    .await?;
    for version in &mut versions {
        version.uploaded_at = actor.local(version.uploaded_at);
    }
    Ok(FileDetail { file, versions: keyset.page(versions, |version| version.version) })
}

pub async fn update(staff: &Staff, tablo: Uuid, id: Uuid, change: EntryChange) -> Result<File> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let current = read_one(&mut workspace, id).await?;
    let name = validate::line("name", change.name.as_ref().unwrap_or(&current.name))?;
    let folder = change.folder_id.unwrap_or(current.folder_id);
    if (&name, folder) != (&current.name, current.folder_id) {
        require(
            upload::namesake(&mut workspace, folder, &name, false).await?.is_none(),
            Refusal::Conflict(Conflict::NameTaken),
        )?;
    }
    sqlx::query!(
        "update files set name = $3, folder_id = $4, marked_internal = coalesce($5, marked_internal) where (tablo_id, id) = ($1, $2)",
        tablo,
        id,
        name,
        folder,
        change.internal,
    )
    .execute(&mut *workspace.tx)
    .await?;
    let file = read_one(&mut workspace, id).await?;
    workspace.commit().await?;
    Ok(file)
}

/// Moves the file to the trash. The cleanup job purges it from there.
pub async fn delete(staff: &Staff, tablo: Uuid, id: Uuid) -> Result<()> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let name = sqlx::query_scalar!(
        "update files set deleted_at = $3 where (tablo_id, id) = ($1, $2) and deleted_at is null returning name",
        tablo,
        id,
        staff.backend.now()
    )
    .fetch_one(&mut *workspace.tx)
    .await?;
    workspace.audit(AuditAction::Deleted, None, &format!("file {name}")).await?;
    workspace.commit().await
}

/// If its name has been taken meanwhile, it comes back as `name (2).txt`.
pub async fn restore(staff: &Staff, tablo: Uuid, id: Uuid) -> Result<File> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let trashed_after = staff.backend.now() - TimeDelta::days(TRASH_DAYS);
    let trashed = sqlx::query!(
        "select name, folder_id from files where (tablo_id, id) = ($1, $2) and deleted_at > $3",
        tablo,
        id,
        trashed_after
    );
    let trashed = trashed.fetch_one(&mut *workspace.tx).await?;
    let (stem, extension) = trashed.name.split_at(trashed.name.rfind('.').unwrap_or(trashed.name.len()));
    let (mut name, mut number) = (trashed.name.clone(), 1);
    while upload::namesake(&mut workspace, trashed.folder_id, &name, false).await?.is_some() {
        number += 1;
        name = format!("{stem} ({number}){extension}");
    }
    sqlx::query!("update files set deleted_at = null, name = $3 where (tablo_id, id) = ($1, $2)", tablo, id, name)
        .execute(&mut *workspace.tx)
        .await?;
    workspace.audit(AuditAction::Restored, None, &format!("file {name}")).await?;
    let file = read_one(&mut workspace, id).await?;
    workspace.commit().await?;
    Ok(file)
}

async fn page(workspace: &mut Workspace, scope: FileScope, paging: &Paging) -> Result<Page<File>> {
    require(scope != FileScope::Trash || workspace.actor.me.role.is_staff(), Refusal::Forbidden)?;
    let keyset = Keyset::new(paging, (String::new(), Uuid::nil()))?;
    let trashed_after =
        (scope == FileScope::Trash).then(|| workspace.actor.backend.now() - TimeDelta::days(TRASH_DAYS));
    let folder = if let FileScope::In(folder) = scope { Some(folder) } else { None };
    let rows = sqlx::query!(
        "select id, sort_name from files
        where tablo_id = $1 and (sort_name, id) > ($2, $3)
            and (deleted_at > $4 or (deleted_at is null and $4 is null))
            and ($5 or folder_id = $6 or (folder_id is null and $6 is null))
        order by sort_name, id limit $7",
        workspace.tablo,
        keyset.after.0,
        keyset.after.1,
        trashed_after,
        folder.is_none(),
        folder.flatten(),
        keyset.rows_to_fetch(),
    )
    .fetch_all(&mut *workspace.tx)
    .await?;
    let ids = keyset.page(rows, |row| (row.sort_name.clone(), row.id)).map(|row| row.id);
    Ok(Page { items: read(workspace, &ids.items).await?, next: ids.next })
}

async fn read_one(workspace: &mut Workspace, id: Uuid) -> Result<File> {
    Ok(read(workspace, &[id]).await?.pop().filter(|file| file.deleted_at.is_none()).ok_or(Refusal::NotFound)?)
}

/// In the order of `ids`.
pub(crate) async fn read(workspace: &mut Workspace, ids: &[Uuid]) -> Result<Vec<File>> {
    let rows = sqlx::query!(
        r#"select id, name, folder_id, size, version, sha256, content_type, person as "uploaded_by?: Person",
            files.uploaded_at, internal, marked_internal, deleted_at
        from files
        join file_versions using (tablo_id, version)
        left join persons on account_id = uploaded_by
        where tablo_id = $1 and id = any ($2) and file_id = id order by array_position($2, id)"#,
        workspace.tablo,
        ids,
    )
    .fetch_all(&mut *workspace.tx)
    .await?;
    let files = rows.into_iter().map(|row| File {
        id: row.id,
        name: row.name,
        folder_id: row.folder_id,
        size: row.size,
        version: row.version,
        sha256: row.sha256,
        is_image: download::has_preview(&row.content_type, row.size),
        uploaded_by: row.uploaded_by,
        uploaded_at: workspace.actor.local(row.uploaded_at),
        internal: row.internal,
        marked_internal: row.marked_internal,
        deleted_at: row.deleted_at.map(|instant| workspace.actor.local(instant)),
    });
    Ok(files.collect())
}
