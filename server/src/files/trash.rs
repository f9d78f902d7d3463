//! Files going into the trash, and out of it.

use chrono::{DateTime, Utc};
use tablo_model::item::ItemKind;
use uuid::Uuid;

use super::placement;
use crate::Result;
use crate::changes::deleted::{self, Way, kept_after};
use crate::tenancy::tablos::Workspace;

pub async fn move_many(workspace: &mut Workspace, ids: &[Uuid], way: Way) -> Result<usize> {
    let mut names = Vec::new();
    match way {
        Way::In => names = put(workspace, ids, workspace.actor.backend.now()).await?,
        Way::Out => {
            for &id in ids {
                names.extend(take_out(workspace, id).await?);
            }
        }
    }
    deleted::finish(workspace, way, ItemKind::File, names).await
}

/// Returns the names of those that were there to be deleted.
async fn put(workspace: &mut Workspace, ids: &[Uuid], now: DateTime<Utc>) -> Result<Vec<String>> {
    let names = sqlx::query_scalar!(
        "update files set deleted_at = $3 where tablo_id = $1 and id = any ($2) and deleted_at is null returning name",
        workspace.tablo,
        ids,
        now,
    );
    Ok(names.fetch_all(&mut *workspace.tx).await?)
}

/// If its name has been taken meanwhile, it comes back as `name (2).txt`, and if its folder has gone, at the top level.
async fn take_out(workspace: &mut Workspace, id: Uuid) -> Result<Option<String>> {
    let trashed = sqlx::query!(
        "select name, (select id from folders where (tablo_id, id) = ($1, files.folder_id)) as folder_id
        from files where (tablo_id, id) = ($1, $2) and deleted_at > $3",
        workspace.tablo,
        id,
        kept_after(workspace),
    );
    let Some(trashed) = trashed.fetch_optional(&mut *workspace.tx).await? else { return Ok(None) };
    let name = placement::free_name(workspace, trashed.folder_id, &trashed.name, true).await?;
    sqlx::query!(
        "update files set deleted_at = null, name = $3, folder_id = $4 where (tablo_id, id) = ($1, $2)",
        workspace.tablo,
        id,
        name,
        trashed.folder_id
    )
    .execute(&mut *workspace.tx)
    .await?;
    Ok(Some(name))
}
