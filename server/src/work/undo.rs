//! Taking back a change. What a colleague has changed since stays as they left it.

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};
use tablo_model::form::Undo;
use tablo_model::item::ItemKind;
use uuid::Uuid;

use crate::http::{Deleted, Path, Routes};
use crate::tenancy::tablos::Workspace;
use crate::work::{etapes, events, imports, labels, tasks, trash};
use crate::{Result, Staff};

const LIFETIME: TimeDelta = TimeDelta::days(1);

pub(crate) fn routes(routes: Routes) -> Routes {
    routes.post("/api/v1/tablo-data/{tablo}/undo/{undo}", undo)
}

async fn undo(staff: Staff, Path((tablo, id)): Path<(Uuid, Uuid)>) -> Result<Deleted> {
    run(&staff, tablo, id).await.map(Deleted)
}

/// What one change did. It is stored as JSON, so a new field needs a default.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Steps {
    pub tasks: Vec<tasks::revert::Reversal>,
    pub etapes: Vec<etapes::slip::Rescheduled>,
    pub events: Vec<events::occurrences::Skipped>,
    pub deleted: Vec<(ItemKind, Uuid)>,
    pub made: Vec<(ItemKind, Uuid)>,
    pub made_labels: Vec<Uuid>,
    pub replaced_events: Vec<imports::calendar::Replaced>,
    /// How many tasks or events came in, if the change was an import.
    pub imported: Option<usize>,
}

impl Steps {
    /// Commits the change, with these on record.
    pub async fn commit(self, mut workspace: Workspace) -> Result<Undo> {
        let undo = Undo { tablo_id: workspace.tablo, id: Uuid::now_v7() };
        sqlx::query!(
            "insert into undos values (actor_organization(), $1, $2, actor_account(), $3, $4)",
            undo.tablo_id,
            undo.id,
            serde_json::to_value(&self)?,
            workspace.actor.backend.now() + LIFETIME,
        )
        .execute(&mut *workspace.tx)
        .await?;
        workspace.commit().await?;
        Ok(undo)
    }
}

/// Once, and only for the person who made the change.
pub async fn run(staff: &Staff, tablo: Uuid, id: Uuid) -> Result<()> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let steps = sqlx::query_scalar!(
        "delete from undos where (tablo_id, id) = ($1, $2) and expires_at > $3 returning steps",
        tablo,
        id,
        staff.backend.now(),
    );
    let steps: Steps = serde_json::from_value(steps.fetch_one(&mut *workspace.tx).await?)?;
    for (kind, ids) in by_kind(&steps.deleted) {
        trash::take_out(&mut workspace, kind, &ids).await?;
    }
    etapes::slip::revert(&mut workspace, &steps.etapes).await?;
    events::occurrences::revert(&mut workspace, &steps.events).await?;
    tasks::revert::run(&mut workspace, &steps.tasks).await?;
    for (kind, ids) in by_kind(&steps.made) {
        trash::put(&mut workspace, kind, &ids).await?;
    }
    imports::calendar::revert(&mut workspace, &steps.replaced_events).await?;
    labels::drop_unused(&mut workspace.tx, &steps.made_labels).await?;
    workspace.commit().await
}

/// The value from before a change, unless it has been changed again since.
pub(crate) fn revert<T: Clone + PartialEq>(now: T, before: &T, after: &T) -> T {
    if now == *after { before.clone() } else { now }
}

fn by_kind(items: &[(ItemKind, Uuid)]) -> Vec<(ItemKind, Vec<Uuid>)> {
    let runs = items.chunk_by(|one, next| one.0 == next.0);
    runs.filter_map(|run| Some((run.first()?.0, run.iter().map(|(_, id)| *id).collect()))).collect()
}
