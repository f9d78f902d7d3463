//! What going into the trash, and out of it, does to each kind of row. Each function returns the titles that it moved.

use chrono::{DateTime, Utc};
use tablo_model::Refusal;
use tablo_model::etape::ETAPE_LIMIT;
use tablo_model::history::Altered;
use tablo_model::refusal::Conflict;
use uuid::Uuid;

use super::kept_after;
use crate::Result;
use crate::platform::error::require;
use crate::tenancy::tablos::Workspace;
use crate::work::files::folder_trash;
use crate::work::tasks::history::{self, Entry};

type DeletedAt = Option<DateTime<Utc>>;

/// A round of a repeating task comes back without its rule if another round has that now.
pub async fn set_tasks(workspace: &mut Workspace, ids: &[Uuid], deleted_at: DeletedAt) -> Result<Vec<String>> {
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
    Ok(moved.into_iter().map(|task| task.title).collect())
}

/// The occurrences that were changed alone go and return with their event.
pub async fn set_events(workspace: &mut Workspace, ids: &[Uuid], deleted_at: DeletedAt) -> Result<Vec<String>> {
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
    Ok(moved.fetch_all(&mut *workspace.tx).await?)
}

pub async fn set_folders(workspace: &mut Workspace, ids: &[Uuid], deleted_at: DeletedAt) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for &id in ids {
        names.extend(match deleted_at {
            Some(now) => folder_trash::put(workspace, id, now).await?,
            None => folder_trash::take_out(workspace, id, kept_after(workspace)).await?,
        });
    }
    Ok(names)
}

pub async fn set_etapes(workspace: &mut Workspace, ids: &[Uuid], deleted_at: DeletedAt) -> Result<Vec<String>> {
    match deleted_at {
        Some(now) => delete_etapes(workspace, ids, now).await,
        None => restore_etapes(workspace, ids).await,
    }
}

/// Their tasks stay, and those that they hid stay hidden.
async fn delete_etapes(workspace: &mut Workspace, ids: &[Uuid], now: DateTime<Utc>) -> Result<Vec<String>> {
    let titles = sqlx::query_scalar!(
        "update etapes set deleted_at = $3,
            held_task_ids = array(select id from tasks where (tablo_id, etape_id) = ($1, etapes.id)),
            hid_task_ids = array(
                select id from tasks
                where (tablo_id, etape_id) = ($1, etapes.id) and etapes.internal and not marked_internal)
        where tablo_id = $1 and id = any ($2) and deleted_at is null returning title",
        workspace.tablo,
        ids,
        now,
    )
    .fetch_all(&mut *workspace.tx)
    .await?;
    sqlx::query!(
        "update tasks set etape_id = null, marked_internal = marked_internal or etapes.internal
        from etapes where (tasks.tablo_id, etapes.tablo_id, etapes.id) = ($1, $1, etape_id) and etape_id = any ($2)",
        workspace.tablo,
        ids,
    )
    .execute(&mut *workspace.tx)
    .await?;
    Ok(titles)
}

/// A task that has been given another étape meanwhile stays there.
async fn restore_etapes(workspace: &mut Workspace, ids: &[Uuid]) -> Result<Vec<String>> {
    let restored = sqlx::query!(
        "update etapes set deleted_at = null where tablo_id = $1 and id = any ($2) and deleted_at > $3
        returning id, title, held_task_ids, hid_task_ids",
        workspace.tablo,
        ids,
        kept_after(workspace),
    )
    .fetch_all(&mut *workspace.tx)
    .await?;
    let count = sqlx::query_scalar!(
        r#"select count(*) as "count!" from etapes where tablo_id = $1 and deleted_at is null"#,
        workspace.tablo
    );
    let has_room = count.fetch_one(&mut *workspace.tx).await? <= ETAPE_LIMIT.into();
    require(has_room, Refusal::Conflict(Conflict::LimitReached(ETAPE_LIMIT)))?;
    for etape in &restored {
        sqlx::query!(
            "update tasks set etape_id = $2, marked_internal = marked_internal and id not in (select unnest($4::uuid[]))
            where tablo_id = $1 and id = any ($3) and etape_id is null",
            workspace.tablo,
            etape.id,
            &etape.held_task_ids,
            &etape.hid_task_ids,
        )
        .execute(&mut *workspace.tx)
        .await?;
    }
    Ok(restored.into_iter().map(|etape| etape.title).collect())
}
