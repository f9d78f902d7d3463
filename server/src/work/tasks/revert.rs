//! Undoing a change of tasks, field by field.

use std::collections::HashMap;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};
use tablo_model::task::{BULK_LIMIT, Status, Task};
use uuid::Uuid;

use super::read_many;
use super::save::{self, Changed};
use crate::Result;
use crate::tenancy::tablos::Workspace;
use crate::work::labels;
use crate::work::undo::revert;

#[derive(Serialize, Deserialize)]
pub struct Reversal {
    id: Uuid,
    before: Values,
    after: Values,
}

/// What a drag, a menu or a change to many can alter.
#[derive(Serialize, Deserialize)]
struct Values {
    status: Status,
    etape_id: Option<Uuid>,
    assignee_id: Option<Uuid>,
    /// Together, so that half of an undone pair cannot end before it starts.
    dates: (Option<NaiveDate>, Option<NaiveDate>),
    marked_internal: bool,
    label_ids: Vec<Uuid>,
    position: i64,
    recurrence: Option<String>,
}

impl Values {
    fn of(task: &Task) -> Self {
        Self {
            status: task.status,
            etape_id: task.etape_id,
            assignee_id: task.assignee_id,
            dates: (task.start_date, task.due_date),
            marked_internal: task.marked_internal,
            label_ids: task.label_ids.clone(),
            position: task.position,
            recurrence: task.recurrence.clone(),
        }
    }
}

impl Reversal {
    pub(super) fn of(Changed { before, after }: &Changed) -> Self {
        Self { id: after.id, before: Values::of(before), after: Values::of(after) }
    }

    pub(super) fn note_rule_passed_on(&mut self) {
        self.after.recurrence = None;
    }

    fn applied_to(&self, task: &Task) -> Task {
        let (before, after, now) = (&self.before, &self.after, Values::of(task));
        let (start_date, due_date) = revert(now.dates, &before.dates, &after.dates);
        Task {
            status: revert(now.status, &before.status, &after.status),
            etape_id: revert(now.etape_id, &before.etape_id, &after.etape_id),
            assignee_id: revert(now.assignee_id, &before.assignee_id, &after.assignee_id),
            start_date,
            due_date,
            marked_internal: revert(now.marked_internal, &before.marked_internal, &after.marked_internal),
            label_ids: revert(now.label_ids, &before.label_ids, &after.label_ids),
            position: revert(now.position, &before.position, &after.position),
            recurrence: revert(now.recurrence, &before.recurrence, &after.recurrence),
            ..task.clone()
        }
    }
}

/// Nobody is notified. A task, an étape or a label that has been deleted meanwhile is left out.
pub async fn run(workspace: &mut Workspace, reversals: &[Reversal]) -> Result<()> {
    let (etapes, labels) = (save::etape_ids(workspace).await?, labels::read_all(&mut workspace.tx).await?);
    for batch in reversals.chunks(BULK_LIMIT) {
        let by_id: HashMap<_, _> = batch.iter().map(|reversal| (reversal.id, reversal)).collect();
        let tasks = read_many(workspace, &by_id.keys().copied().collect::<Vec<_>>()).await?;
        let changes = tasks.into_iter().filter_map(|before| {
            let mut after = by_id.get(&before.id)?.applied_to(&before);
            after.label_ids.retain(|id| labels.iter().any(|label| label.id == *id));
            if after.etape_id.is_some_and(|id| !etapes.contains(&id)) {
                after.etape_id = before.etape_id;
                // It may have been that étape which hid the task.
                after.marked_internal |= before.marked_internal;
            }
            Some(Changed { before, after })
        });
        save::store(workspace, &mut changes.collect::<Vec<_>>(), false).await?;
    }
    Ok(())
}
