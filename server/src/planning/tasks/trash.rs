//! Tasks going into the trash, and out of it.

use tablo_model::history::Altered;
use tablo_model::item::ItemKind;
use uuid::Uuid;

use super::history::{self, Entry};
use crate::Result;
use crate::changes::deleted;
use crate::changes::deleted::{Way, kept_after};
use crate::tenancy::tablos::Workspace;

/// A round of a repeating task comes back without its rule if another round has that now.
pub async fn move_many(workspace: &mut Workspace, ids: &[Uuid], way: Way) -> Result<usize> {
    let deleted_at = deleted::begin(workspace, way).await?;
    let moved = sqlx::query!(
        "update tasks set deleted_at = $3, recurrence = (
            select recurrence where $3::timestamptz is not null or not exists (
                select from tasks other
                where (tablo_id, series_id) = ($1, tasks.series_id) and recurrence is not null and deleted_at is null))
        where tablo_id = $1 and id = any ($2)
            and case when $3::timestamptz is null then deleted_at > $4 else deleted_at is null end
        returning id, title",
        workspace.tablo,
        ids,
        deleted_at,
        kept_after(workspace),
    )
    .fetch_all(&mut *workspace.tx)
    .await?;
    let what = if deleted_at.is_some() { Altered::Deleted } else { Altered::Restored };
    history::record(workspace, moved.iter().map(|task| Entry::plain(task.id, what)).collect()).await?;
    deleted::finish(workspace, way, ItemKind::Task, moved.into_iter().map(|task| task.title).collect()).await
}
