//! Undoing a change of tasks, field by field.

use std::collections::HashMap;

use tablo_model::task::{BULK_LIMIT, Task};
use uuid::Uuid;

use super::read_many;
use super::save::{self, Changed};
use crate::Result;
use crate::changes::undo_steps::{Kept, Reversal};
use crate::planning::labels;
use crate::platform::markdown::checklist;
use crate::tenancy::tablos::Workspace;

/// Notes whether any field has been changed again.
#[derive(Default)]
struct Reverter {
    was_overtaken: bool,
}

impl Reverter {
    /// The value from before the change, unless it has been changed again since.
    fn field<T: Clone + PartialEq>(&mut self, now: &T, before: &T, after: &T) -> T {
        self.was_overtaken |= before != after && now != after && now != before;
        if now == after { before } else { now }.clone()
    }

    fn text(&mut self, now: &String, before: Option<&String>, after: Option<&String>) -> String {
        self.field(now, before.unwrap_or(now), after.unwrap_or(now))
    }
}

fn applied_to(reversal: &Reversal, task: &Task, back: &mut Reverter) -> Task {
    let (before, after) = (&reversal.before, &reversal.after);
    let (start_date, due_date) = back.field(&(task.start_date, task.due_date), &before.dates, &after.dates);
    let title = back.text(&task.title, before.title.as_ref(), after.title.as_ref());
    let description = back.text(&task.description, before.description.as_ref(), after.description.as_ref());
    Task {
        version: task.version + i32::from((&title, &description) != (&task.title, &task.description)),
        checklist: if description == task.description { task.checklist } else { checklist::progress(&description) },
        title,
        description,
        status: back.field(&task.status, &before.status, &after.status),
        etape_id: back.field(&task.etape_id, &before.etape_id, &after.etape_id),
        assignee_id: back.field(&task.assignee_id, &before.assignee_id, &after.assignee_id),
        start_date,
        due_date,
        marked_internal: back.field(&task.marked_internal, &before.marked_internal, &after.marked_internal),
        label_ids: back.field(&task.label_ids, &before.label_ids, &after.label_ids),
        position: back.field(&task.position, &before.position, &after.position),
        recurrence: back.field(&task.recurrence, &before.recurrence, &after.recurrence),
        ..task.clone()
    }
}

/// Nobody is notified. A task, an étape or a label that has been deleted meanwhile is left out.
pub async fn run(workspace: &mut Workspace, reversals: &[Reversal], kept: &mut Kept) -> Result<()> {
    let etapes = sqlx::query!("select id, internal from etapes where tablo_id = $1", workspace.tablo);
    let is_etape_internal: HashMap<_, _> =
        etapes.fetch_all(&mut *workspace.tx).await?.into_iter().map(|etape| (etape.id, etape.internal)).collect();
    let labels = labels::read_all(&mut workspace.tx).await?;
    for batch in reversals.chunks(BULK_LIMIT) {
        let by_id: HashMap<_, _> = batch.iter().map(|reversal| (reversal.id, reversal)).collect();
        let gone_on = whose_series_has_gone_on(workspace, batch).await?;
        let mut changes = Vec::new();
        for before in read_many(workspace, &by_id.keys().copied().collect::<Vec<_>>()).await? {
            let mut back = Reverter::default();
            let mut after = applied_to(by_id[&before.id], &before, &mut back);
            kept.changed_since += usize::from(back.was_overtaken);
            after.label_ids.retain(|id| labels.iter().any(|label| label.id == *id));
            if after.etape_id.is_some_and(|id| !is_etape_internal.contains_key(&id)) {
                after.etape_id = before.etape_id;
            }
            if gone_on.contains(&before.id) {
                after.recurrence.clone_from(&before.recurrence);
            }
            let is_covered = after.etape_id.is_some_and(|id| is_etape_internal.get(&id) == Some(&true));
            if before.internal && !after.marked_internal && !is_covered {
                after.marked_internal = true;
                kept.internal += 1;
            }
            changes.push(Changed { before, after });
        }
        save::store(workspace, &mut changes, false).await?;
    }
    Ok(())
}

/// The finished tasks whose next round, or one after it, is still there. The rule stays with that.
async fn whose_series_has_gone_on(workspace: &mut Workspace, reversals: &[Reversal]) -> Result<Vec<Uuid>> {
    let rounds = reversals.iter().filter_map(|reversal| Some((reversal.id, reversal.next_round?)));
    let (finished, next): (Vec<_>, Vec<_>) = rounds.unzip();
    let found = sqlx::query_scalar!(
        "select tasks.id from unnest($2::uuid[], $3::uuid[]) rounds (finished, next)
        join tasks on (tablo_id, id) = ($1, finished)
        where exists (
            select from tasks later where (later.tablo_id, later.series_id) = ($1, tasks.series_id)
                and (later.id >= next or later.recurrence is not null))",
        workspace.tablo,
        &finished,
        &next,
    );
    Ok(found.fetch_all(&mut *workspace.tx).await?)
}
