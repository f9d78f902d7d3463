//! Events going into the trash, and out of it.

use tablo_model::item::ItemKind;
use uuid::Uuid;

use super::series;
use crate::Result;
use crate::changes::deleted;
use crate::changes::deleted::{Way, kept_after};
use crate::tenancy::tablos::Workspace;

/// To delete one part of a series is to delete its first.
pub async fn whole_of(workspace: &mut Workspace, id: Uuid) -> Result<Uuid> {
    let event = super::read_one(workspace, id).await?;
    Ok(if series::is_part(&event) { series::first_id(&event) } else { id })
}

/// An event takes along all that came from it. What of a series went together returns together.
pub async fn move_many(workspace: &mut Workspace, ids: &[Uuid], way: Way) -> Result<usize> {
    let deleted_at = deleted::begin(workspace, way).await?;
    let moved = sqlx::query_scalar!(
        "with named as (
            select id, first_id, title, deleted_at from events
            where tablo_id = $1 and id = any ($2)
                and case when $3::timestamptz is null then deleted_at > $4 else deleted_at is null end),
        reached as (
            select case when $3 is null then coalesce(first_id, id) else id end as id, deleted_at from named),
        moved as (
            update events set deleted_at = $3
            from reached, lateral (
                select reached.id
                union select id from events where (tablo_id, series_id) = ($1, reached.id)
                union select id from events where (tablo_id, first_id) = ($1, reached.id)) member
            where (tablo_id, events.id) = ($1, member.id) and events.deleted_at is not distinct from reached.deleted_at)
        select title from named",
        workspace.tablo,
        ids,
        deleted_at,
        kept_after(workspace),
    );
    let titles = moved.fetch_all(&mut *workspace.tx).await?;
    deleted::finish(workspace, way, ItemKind::Event, titles).await
}
