//! Taking back a change. What has been changed since stays as it was left, and nothing is shown to clients.

mod made;

use chrono::{DateTime, Utc};
use tablo_model::item::ItemKind;
use uuid::Uuid;

use crate::changes::deleted::Way;
use crate::changes::undo_steps::{Kept, LIFETIME, Steps};
use crate::http::{Deleted, Path, Routes};
use crate::planning::{etapes, events, labels, tasks};
use crate::tenancy::tablos::Workspace;
use crate::undoing::trash;
use crate::{Result, Staff, files};

pub(crate) fn routes(routes: Routes) -> Routes {
    routes.post("/api/v1/tablo-data/{tablo}/undo/{undo}", undo)
}

async fn undo(staff: Staff, Path((tablo, id)): Path<(Uuid, Uuid)>) -> Result<Deleted> {
    run(&staff, tablo, id).await.map(|_| Deleted(()))
}

/// Once, and only for the person who made the change.
pub async fn run(staff: &Staff, tablo: Uuid, id: Uuid) -> Result<Kept> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let undo = sqlx::query!(
        "delete from undos where (tablo_id, id) = ($1, $2) and expires_at > $3 returning steps, expires_at",
        tablo,
        id,
        staff.backend.now(),
    );
    let undo = undo.fetch_one(&mut *workspace.tx).await?;
    let steps: Steps = serde_json::from_value(undo.steps)?;
    let mut kept = Kept::default();
    kept.changed_since += made::take_back(&mut workspace, &steps).await?;
    kept.changed_since += restore(&mut workspace, &steps.deleted, undo.expires_at - LIFETIME).await?;
    etapes::slip::revert(&mut workspace, &steps.etapes).await?;
    events::occurrences::revert(&mut workspace, &steps.events).await?;
    tasks::revert::run(&mut workspace, &steps.tasks, &mut kept).await?;
    events::change::revert(&mut workspace, &steps.replaced_events).await?;
    files::bulk::revert(&mut workspace, &steps.files, &mut kept).await?;
    labels::drop_unused(&mut workspace.tx, &steps.made_labels).await?;
    workspace.commit().await?;
    Ok(kept)
}

/// Returns how many stay in the trash, because someone has restored them and deleted them again.
async fn restore(workspace: &mut Workspace, items: &[(ItemKind, Uuid)], deleted_by: DateTime<Utc>) -> Result<usize> {
    let mut kept = 0;
    for (kind, mut ids) in by_kind(items) {
        let deleted_again = sqlx::query_scalar!(
            r#"select id as "id!" from items_in_trash($1) where deleted_at > $2 and id in (select unnest($3::uuid[]))
               union all select id from files where tablo_id = $1 and deleted_at > $2 and id = any ($3)"#,
            workspace.tablo,
            deleted_by,
            &ids,
        );
        let deleted_again = deleted_again.fetch_all(&mut *workspace.tx).await?;
        ids.retain(|id| !deleted_again.contains(id));
        trash::move_many(workspace, kind, &ids, Way::Out).await?;
        kept += deleted_again.len();
    }
    Ok(kept)
}

fn by_kind(items: &[(ItemKind, Uuid)]) -> Vec<(ItemKind, Vec<Uuid>)> {
    let runs = items.chunk_by(|one, next| one.0 == next.0);
    runs.filter_map(|run| Some((run.first()?.0, run.iter().map(|(_, id)| *id).collect()))).collect()
}
