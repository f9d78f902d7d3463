//! Listing, renaming, moving, deleting and restoring files.

pub(crate) mod api;
pub(crate) mod attachments;
pub mod bulk;
pub(crate) mod download;
pub(crate) mod folder_trash;
pub mod folders;
pub(crate) mod formats;
pub mod links;
pub(crate) mod pdf_text;
pub(crate) mod placement;
pub(crate) mod previews;
mod quota;
pub(crate) mod resumable;
pub(crate) mod trash;
pub(crate) mod upload;
pub mod versions;

use chrono::{DateTime, TimeDelta, Utc};
pub(crate) use formats::has_preview;
use tablo_formats::text::fold;
use tablo_formats::zone::Zone;
use tablo_model::account::Person;
use tablo_model::approval::ApprovalState;
use tablo_model::file::{Directory, EntryChange, File, FileFilter, FileScope, Folder};
use tablo_model::item::{DeletedItem, ItemKind};
use tablo_model::page::{Page, Paging};
use tablo_model::refusal::Conflict;
use tablo_model::tablo::TRASH_DAYS;
use tablo_model::{Refusal, validate};
use uuid::Uuid;

use crate::changes::deleted::Way;
use crate::platform::error::require;
use crate::platform::paging::Keyset;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result, Staff};

#[derive(Debug, sqlx::Type)]
#[sqlx(type_name = "file")]
pub(crate) struct FileCard {
    id: Uuid,
    name: String,
    folder_id: Option<Uuid>,
    size: i64,
    version: i32,
    sha256: String,
    content_type: String,
    uploaded_by: Option<Person>,
    uploaded_at: DateTime<Utc>,
    internal: bool,
    marked_internal: bool,
    deleted_at: Option<DateTime<Utc>>,
    sort_name: String,
    approval: Option<ApprovalState>,
    waits_for: Vec<Person>,
    url: Option<String>,
    draft: Option<i32>,
}

impl FileCard {
    pub fn seen_by(self, actor: &Actor) -> File {
        self.in_zone(actor.zone())
    }

    pub fn in_zone(self, zone: Zone) -> File {
        File {
            id: self.id,
            format: formats::of(&self.name, &self.content_type),
            name: self.name,
            folder_id: self.folder_id,
            size: self.size,
            version: self.version,
            sha256: self.sha256,
            is_image: has_preview(&self.content_type, self.size),
            uploaded_by: self.uploaded_by,
            uploaded_at: self.uploaded_at.with_timezone(&zone).fixed_offset(),
            internal: self.internal,
            marked_internal: self.marked_internal,
            deleted_at: self.deleted_at.map(|instant| instant.with_timezone(&zone).fixed_offset()),
            approval: self.approval,
            waits_for: self.waits_for,
            url: self.url,
            draft: self.draft,
        }
    }
}

/// By name.
pub async fn list(actor: &Actor, tablo: Uuid, scope: FileScope, paging: &Paging) -> Result<Page<File>> {
    Ok(page(actor, tablo, scope, &FileFilter::default(), paging, &[]).await?.files)
}

/// The Files tab.
pub async fn directory(
    actor: &Actor,
    tablo: Uuid,
    scope: FileScope,
    filter: &FileFilter,
    cursor: Option<String>,
) -> Result<Directory> {
    let deleted_folders = if scope == FileScope::Trash { deleted_folders(actor, tablo).await? } else { Vec::new() };
    let directory = page(actor, tablo, scope, filter, &Paging::new(100, cursor), &deleted_folders).await?;
    if let FileScope::In(Some(id)) = scope {
        require(directory.folders.iter().any(|folder| folder.id == id), Refusal::NotFound)?;
    }
    Ok(Directory { deleted_folders, ..directory })
}

async fn deleted_folders(actor: &Actor, tablo: Uuid) -> Result<Vec<DeletedItem>> {
    let folders = sqlx::query_as!(
        DeletedItem,
        r#"select kind as "kind!: ItemKind", id as "id!", title as "title!", internal as "internal!",
               deleted_at as "deleted_at!"
           from items_in_trash($1) where kind = 'folder' and deleted_at > $2 order by sort_key(title), id"#,
        tablo,
        actor.backend.now() - TimeDelta::days(TRASH_DAYS),
    );
    let folders = folders.fetch_all(&mut *Workspace::to_read(actor, tablo).await?.tx).await?;
    Ok(folders.into_iter().map(|folder| DeletedItem { deleted_at: actor.local(folder.deleted_at), ..folder }).collect())
}

pub async fn update(staff: &Staff, tablo: Uuid, id: Uuid, change: EntryChange) -> Result<File> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let current = read_one(&mut workspace, id).await?;
    let file = update_within(&mut workspace, &current, &change).await?;
    workspace.commit().await?;
    Ok(file)
}

async fn update_within(workspace: &mut Workspace, current: &File, change: &EntryChange) -> Result<File> {
    let (tablo, id) = (workspace.tablo, current.id);
    let name = validate::line("name", change.name.as_ref().unwrap_or(&current.name))?;
    folders::require_known(workspace, change.folder_id.flatten()).await?;
    let folder = change.folder_id.unwrap_or(current.folder_id);
    if (&name, folder) != (&current.name, current.folder_id) {
        require(
            placement::namesake(workspace, folder, &name, false).await?.is_none(),
            Refusal::Conflict(Conflict::NameTaken),
        )?;
    }
    // Twice to share it as it moves, because Postgres marks a file that a move would show.
    let shares_as_it_moves = change.internal == Some(false) && folder != current.folder_id;
    for _ in 0..=u8::from(shares_as_it_moves) {
        sqlx::query!(
            "update files set name = $3, folder_id = $4, marked_internal = coalesce($5, marked_internal),
                hidden_with_item = hidden_with_item and $5 is null
            where (tablo_id, id) = ($1, $2)",
            tablo,
            id,
            name,
            folder,
            change.internal,
        )
        .execute(&mut *workspace.tx)
        .await?;
    }
    read_one(workspace, id).await
}

/// Moves the file to the trash. The cleanup job purges it from there.
pub async fn delete(staff: &Staff, tablo: Uuid, id: Uuid) -> Result<()> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    require(trash::move_many(&mut workspace, &[id], Way::In).await? == 1, Refusal::NotFound)?;
    workspace.commit().await
}

pub async fn restore(staff: &Staff, tablo: Uuid, id: Uuid) -> Result<File> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    require(trash::move_many(&mut workspace, &[id], Way::Out).await? == 1, Refusal::NotFound)?;
    let file = read_one(&mut workspace, id).await?;
    workspace.commit().await?;
    Ok(file)
}

/// Leaves out the files that went to the trash with one of `deleted_folders`.
async fn page(
    actor: &Actor,
    tablo: Uuid,
    scope: FileScope,
    filter: &FileFilter,
    paging: &Paging,
    deleted_folders: &[DeletedItem],
) -> Result<Directory> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    require(scope != FileScope::Trash || workspace.actor.me.role.is_staff(), Refusal::Forbidden)?;
    let keyset = Keyset::new(paging, (String::new(), Uuid::nil()))?.whole_if_printed(actor);
    let trashed_after = (scope == FileScope::Trash).then(|| actor.backend.now() - TimeDelta::days(TRASH_DAYS));
    let folder = if let FileScope::In(folder) = scope { Some(folder) } else { None };
    let found = sqlx::query!(
        r#"select array(select folder from folder_cards where tablo_id = $1 order by sort_name, id)
                   as "folders!: Vec<Folder>",
               array(select file from file_cards
                     where tablo_id = $1 and (sort_name, id) > ($2, $3)
                         and (deleted_at > $4 or (deleted_at is null and $4 is null))
                         and ($5 or folder_id is not distinct from $6) and (deleted_at = any ($8)) is not true
                         and ($9::text is null or strpos(fold((file).name), fold($9)) > 0)
                         and ($10::text is null or (file).approval = $10)
                         and ($11::boolean is null or (file).internal = $11)
                     order by sort_name, id limit $7) as "files!: Vec<FileCard>""#,
        tablo,
        keyset.after.0,
        keyset.after.1,
        trashed_after,
        folder.is_none() || *filter != FileFilter::default(),
        folder.flatten(),
        keyset.rows_to_fetch(),
        &deleted_folders.iter().map(|folder| folder.deleted_at.to_utc()).collect::<Vec<_>>(),
        validate::search_text(filter.q.as_deref())?,
        filter.approval as Option<ApprovalState>,
        filter.internal,
    )
    .fetch_one(&mut *workspace.tx)
    .await?;
    let files = keyset.page(found.files, |file| (file.sort_name.clone(), file.id)).map(|file| file.seen_by(actor));
    let upload_limit = actor.backend.settings.max_upload;
    let typed = filter.q.as_deref().map(|typed| fold(typed.trim()));
    let is_listed = |other: &&Folder| match &typed {
        _ if filter.approval.is_some() || filter.internal.is_some() => false,
        Some(typed) => fold(&other.name).contains(typed),
        None => other.parent_id == folder.flatten(),
    };
    let listed_folders = found.folders.iter().filter(is_listed).map(|folder| folder.id).collect();
    Ok(Directory { folders: found.folders, listed_folders, deleted_folders: Vec::new(), files, upload_limit })
}

pub(crate) async fn read_one(workspace: &mut Workspace, id: Uuid) -> Result<File> {
    let card = sqlx::query_scalar!(
        r#"select file as "file!: FileCard" from file_cards where (tablo_id, id) = ($1, $2) and deleted_at is null"#,
        workspace.tablo,
        id,
    );
    Ok(card.fetch_one(&mut *workspace.tx).await?.seen_by(&workspace.actor))
}
