//! Events going into the trash, and out of it.

use tablo_model::item::ItemKind;
use uuid::Uuid;

use crate::Result;
use crate::changes::deleted;
use crate::changes::deleted::{Way, kept_after};
use crate::tenancy::tablos::Workspace;

/// The occurrences that were changed alone go and return with their event.
pub async fn move_many(workspace: &mut Workspace, ids: &[Uuid], way: Way) -> Result<usize> {
    let deleted_at = deleted::begin(workspace, way).await?;
    let moved = sqlx::query_scalar!(
        "with named as (
            select id, title, deleted_at from events
            where tablo_id = $1 and id = any ($2)
                and case when $3::timestamptz is null then deleted_at > $4 else deleted_at is null end),
        moved as (
            update events set deleted_at = $3 from named
            where tablo_id = $1 and named.id in (events.id, events.series_id)
                and events.deleted_at is not distinct from named.deleted_at)
        select title from named",
        workspace.tablo,
        ids,
        deleted_at,
        kept_after(workspace),
    );
    let titles = moved.fetch_all(&mut *workspace.tx).await?;
    deleted::finish(workspace, way, ItemKind::Event, titles).await
}
