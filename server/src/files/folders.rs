use tablo_model::file::{EntryChange, FOLDER_LIMIT, Folder, trail};
use tablo_model::refusal::{Conflict, Problem};
use tablo_model::{Refusal, validate};
use uuid::Uuid;

use super::placement::Placement;
use crate::platform::error::require;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result, Staff};

/// Marking a folder internal recurses once for each level below it.
pub(super) const DEPTH_LIMIT: usize = 20;

pub async fn list(actor: &Actor, tablo: Uuid) -> Result<Vec<Folder>> {
    all(&mut Workspace::to_read(actor, tablo).await?).await
}

pub async fn create(staff: &Staff, tablo: Uuid, input: EntryChange) -> Result<Folder> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let folders = all(&mut workspace).await?;
    require(folders.len() < FOLDER_LIMIT as usize, Refusal::Conflict(Conflict::LimitReached(FOLDER_LIMIT)))?;
    save(workspace, folders, Folder { id: Uuid::now_v7(), ..Folder::default() }, input).await
}

pub async fn update(staff: &Staff, tablo: Uuid, id: Uuid, change: EntryChange) -> Result<Folder> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let mut others = all(&mut workspace).await?;
    let current = others.extract_if(.., |folder| folder.id == id).next().ok_or(Refusal::NotFound)?;
    save(workspace, others, current, change).await
}

/// How many folders and files clients would see if this folder were shared, and do not see now. `change` may move it.
pub async fn count_hidden(staff: &Staff, tablo: Uuid, id: Uuid, change: &EntryChange) -> Result<i64> {
    let count = sqlx::query_scalar!(
        r#"with recursive shown (id) as (
               select id from folders
               where (tablo_id, id) = ($1, $2) and internal and not exists (
                   select from folders parent
                   where (tablo_id, id) = ($1, case when $3 then $4 else folders.folder_id end) and internal)
               union
               select folders.id from folders join shown on folder_id = shown.id
               where tablo_id = $1 and not marked_internal)
           select (select count(*) from shown where id <> $2) + (
               select count(*) from files
               where tablo_id = $1 and folder_id in (table shown) and not marked_internal and deleted_at is null
           ) as "count!""#,
        tablo,
        id,
        change.folder_id.is_some(),
        change.folder_id.flatten(),
    );
    Ok(count.fetch_one(&mut *Workspace::to_read(staff, tablo).await?.tx).await?)
}

/// Refuses one that the actor cannot see. The foreign key would accept it.
pub(super) async fn require_known(workspace: &mut Workspace, folder: Option<Uuid>) -> Result<()> {
    let Some(folder) = folder else { return Ok(()) };
    let known = sqlx::query!("select from folders where (tablo_id, id) = ($1, $2)", workspace.tablo, folder);
    require(known.fetch_optional(&mut *workspace.tx).await?.is_some(), Refusal::invalid("folder_id", Problem::Unknown))
}

/// Of the folders in an upload's path.
pub(super) async fn names_along(workspace: &mut Workspace, placement: &Placement) -> Result<Vec<String>> {
    let names = placement.path.split(['/', '\\']).filter(|name| !matches!(name.trim(), "" | "." | ".."));
    if names.clone().next().is_some() {
        let depth = trail(&all(workspace).await?, placement.folder_id).len() + names.clone().count();
        require(depth <= DEPTH_LIMIT, Refusal::invalid("path", Problem::TooMany(DEPTH_LIMIT)))?;
    }
    Ok(names.map(|name| validate::line("path", name)).collect::<Result<_, _>>()?)
}

/// The folder at the end of an upload's path. An internal upload makes internal folders.
pub(super) async fn along(workspace: &mut Workspace, placement: &Placement) -> Result<Option<Uuid>> {
    let mut folder = placement.folder_id;
    for name in names_along(workspace, placement).await? {
        let found = sqlx::query_scalar!(
            "select folder_for_upload($1, $2, $3, $4, $5)",
            workspace.tablo,
            folder,
            name,
            placement.internal,
            FOLDER_LIMIT.cast_signed(),
        );
        let found = found.fetch_one(&mut *workspace.tx).await?;
        folder = Some(found.ok_or(Refusal::Conflict(Conflict::LimitReached(FOLDER_LIMIT)))?);
    }
    Ok(folder)
}

async fn save(
    mut workspace: Workspace,
    mut others: Vec<Folder>,
    current: Folder,
    change: EntryChange,
) -> Result<Folder> {
    require_known(&mut workspace, change.folder_id.flatten()).await?;
    let former_place = (current.name.clone(), current.parent_id);
    let folder = Folder {
        name: validate::line("name", change.name.as_ref().unwrap_or(&current.name))?,
        parent_id: change.folder_id.unwrap_or(current.parent_id),
        marked_internal: change.internal.unwrap_or(current.marked_internal),
        ..current
    };
    let is_namesake =
        |other: &Folder| other.parent_id == folder.parent_id && other.name.to_lowercase() == folder.name.to_lowercase();
    // A client's upload can have made a namesake of a folder that they cannot see.
    let stays = former_place == (folder.name.clone(), folder.parent_id);
    require(stays || !others.iter().any(is_namesake), Refusal::Conflict(Conflict::NameTaken))?;
    let new_ancestors = trail(&others, folder.parent_id).into_iter().map(|ancestor| ancestor.parent_id);
    let is_inside_itself = new_ancestors.chain([folder.parent_id]).any(|id| id == Some(folder.id));
    require(!is_inside_itself, Refusal::invalid("folder_id", Problem::InsideItself))?;
    others.push(folder.clone());
    let is_shallow = others.iter().all(|any| trail(&others, Some(any.id)).len() <= DEPTH_LIMIT);
    require(is_shallow, Refusal::invalid("folder_id", Problem::TooMany(DEPTH_LIMIT)))?;

    let mut stored = store(&mut workspace, &folder).await?;
    // Postgres marks a folder that a move would show. To share it as well takes a second step.
    if stored.marked_internal && change.internal == Some(false) {
        stored = store(&mut workspace, &folder).await?;
    }
    workspace.commit().await?;
    Ok(stored)
}

async fn store(workspace: &mut Workspace, folder: &Folder) -> Result<Folder> {
    let stored = sqlx::query_as!(
        Folder,
        "insert into folders (organization_id, tablo_id, id, name, folder_id, marked_internal)
        values (actor_organization(), $1, $2, $3, $4, $5)
        on conflict (organization_id, tablo_id, id) do update set (name, folder_id, marked_internal) = ($3, $4, $5)
        returning id, name, folder_id as parent_id, internal, marked_internal",
        workspace.tablo,
        folder.id,
        folder.name,
        folder.parent_id,
        folder.marked_internal,
    );
    Ok(stored.fetch_one(&mut *workspace.tx).await?)
}

pub(crate) async fn all(workspace: &mut Workspace) -> Result<Vec<Folder>> {
    let folders = sqlx::query_scalar!(
        r#"select folder as "folder!: Folder" from folder_cards where tablo_id = $1 order by sort_name, id"#,
        workspace.tablo,
    );
    Ok(folders.fetch_all(&mut *workspace.tx).await?)
}
