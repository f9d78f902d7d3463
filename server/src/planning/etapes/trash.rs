//! Étapes going into the trash, and out of it.

use chrono::{DateTime, Utc};
use tablo_model::Refusal;
use tablo_model::etape::ETAPE_LIMIT;
use tablo_model::item::ItemKind;
use tablo_model::refusal::Conflict;
use uuid::Uuid;

use crate::Result;
use crate::changes::deleted;
use crate::changes::deleted::{Way, kept_after};
use crate::platform::error::require;
use crate::tenancy::tablos::Workspace;

pub async fn move_many(workspace: &mut Workspace, ids: &[Uuid], way: Way) -> Result<usize> {
    let titles = match deleted::begin(workspace, way).await? {
        Some(now) => delete(workspace, ids, now).await?,
        None => restore(workspace, ids).await?,
    };
    deleted::finish(workspace, way, ItemKind::Etape, titles).await
}

/// Their tasks stay, and those that they hid stay hidden.
async fn delete(workspace: &mut Workspace, ids: &[Uuid], now: DateTime<Utc>) -> Result<Vec<String>> {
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
async fn restore(workspace: &mut Workspace, ids: &[Uuid]) -> Result<Vec<String>> {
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
