//! A folder goes to the trash with all that is in it, and comes back so.

use chrono::{DateTime, Utc};
use tablo_formats::text;
use tablo_model::Refusal;
use tablo_model::file::{FOLDER_LIMIT, Folder, trail};
use tablo_model::item::ItemKind;
use tablo_model::refusal::{Conflict, Problem};
use uuid::Uuid;

use super::folders::{self, DEPTH_LIMIT};
use crate::Result;
use crate::changes::deleted;
use crate::changes::deleted::{Way, kept_after};
use crate::platform::error::require;
use crate::tenancy::tablos::Workspace;

pub async fn move_many(workspace: &mut Workspace, ids: &[Uuid], way: Way) -> Result<usize> {
    let deleted_at = deleted::begin(workspace, way).await?;
    let mut names = Vec::new();
    for &id in ids {
        names.extend(match deleted_at {
            Some(now) => put(workspace, id, now).await?,
            None => take_out(workspace, id, kept_after(workspace)).await?,
        });
    }
    deleted::finish(workspace, way, ItemKind::Folder, names).await
}

/// Returns its name, if it was there to be deleted.
async fn put(workspace: &mut Workspace, id: Uuid, now: DateTime<Utc>) -> Result<Option<String>> {
    let name = sqlx::query_scalar!(
        "select name from folders where (tablo_id, id) = ($1, $2) and deleted_at is null",
        workspace.tablo,
        id,
    );
    let Some(name) = name.fetch_optional(&mut *workspace.tx).await? else { return Ok(None) };
    set_deleted_at(workspace, id, None, Some(now)).await?;
    Ok(Some(name))
}

/// Returns its name, if it was there to be restored. That is numbered if it has been taken meanwhile. Where its parent
/// is still in the trash, it comes back at the top level.
async fn take_out(workspace: &mut Workspace, id: Uuid, kept_after: DateTime<Utc>) -> Result<Option<String>> {
    let trashed = sqlx::query!(
        r#"select name, folder_id, deleted_at, array(
               select id from folders where tablo_id = $1 and deleted_at is null) as "present!"
           from folders where (tablo_id, id) = ($1, $2) and deleted_at > $3"#,
        workspace.tablo,
        id,
        kept_after,
    );
    let Some(trashed) = trashed.fetch_optional(&mut *workspace.tx).await? else { return Ok(None) };
    let parent = trashed.folder_id.filter(|parent| trashed.present.contains(parent));
    let mut siblings = folders::all(workspace).await?;
    siblings.retain(|other| other.parent_id == parent && trashed.present.contains(&other.id));
    let is_free = |name: &String| siblings.iter().all(|other| other.name.to_lowercase() != name.to_lowercase());
    let name = (1..).map(|number| text::numbered(&trashed.name, number)).find(is_free).unwrap_or_default();
    sqlx::query!(
        "update folders set name = $3, folder_id = $4 where (tablo_id, id) = ($1, $2)",
        workspace.tablo,
        id,
        name,
        parent,
    )
    .execute(&mut *workspace.tx)
    .await?;

    let restored = set_deleted_at(workspace, id, trashed.deleted_at, None).await?;
    let has_room = trashed.present.len() + restored.len() <= FOLDER_LIMIT as usize;
    require(has_room, Refusal::Conflict(Conflict::LimitReached(FOLDER_LIMIT)))?;
    let all: Vec<Folder> = folders::all(workspace).await?;
    let is_shallow = restored.iter().all(|id| trail(&all, Some(*id)).len() <= DEPTH_LIMIT);
    require(is_shallow, Refusal::invalid("folder_id", Problem::TooMany(DEPTH_LIMIT)))?;
    Ok(Some(name))
}

/// Of the folder, and of all below it that has the `old` value too. Returns those folders.
async fn set_deleted_at(
    workspace: &mut Workspace,
    id: Uuid,
    old: Option<DateTime<Utc>>,
    new: Option<DateTime<Utc>>,
) -> Result<Vec<Uuid>> {
    let folders = sqlx::query_scalar!(
        "with recursive tree (id) as (
            select $2::uuid
            union select folders.id from folders join tree on folder_id = tree.id
            where tablo_id = $1 and deleted_at is not distinct from $3)
        update folders set deleted_at = $4 where tablo_id = $1 and id in (table tree) returning id",
        workspace.tablo,
        id,
        old,
        new,
    )
    .fetch_all(&mut *workspace.tx)
    .await?;
    sqlx::query!(
        "update files set deleted_at = $4
        where tablo_id = $1 and folder_id = any ($2) and deleted_at is not distinct from $3",
        workspace.tablo,
        &folders,
        old,
        new,
    )
    .execute(&mut *workspace.tx)
    .await?;
    Ok(folders)
}
