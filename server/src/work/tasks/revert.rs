//! Undoing a change of tasks, field by field.

use std::collections::HashMap;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};
use tablo_model::task::{BULK_LIMIT, Status, Task};
use uuid::Uuid;

use super::read_many;
use super::save::{self, Changed};
use crate::Result;
use crate::platform::markdown::checklist;
use crate::tenancy::tablos::Workspace;
use crate::work::labels;
use crate::work::undo::Kept;

#[derive(Serialize, Deserialize)]
pub struct Reversal {
    id: Uuid,
    before: Values,
    after: Values,
    /// The round that finishing the task made, and passed its rule on to.
    #[serde(default)]
    next_round: Option<Uuid>,
}

#[derive(Serialize, Deserialize)]
struct Values {
    /// Like `description`, it is recorded only if it was changed.
    #[serde(default)]
    title: Option<String>,
    #[serde(default)]
    description: Option<String>,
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
    fn of(task: &Task, beside: &Task) -> Self {
        Self {
            title: (task.title != beside.title).then(|| task.title.clone()),
            description: (task.description != beside.description).then(|| task.description.clone()),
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

impl Reversal {
    pub(super) fn of(Changed { before, after }: &Changed) -> Self {
        Self { id: after.id, before: Values::of(before, after), after: Values::of(after, before), next_round: None }
    }

    pub(super) fn note_rule_passed_on(&mut self, next_round: Uuid) {
        self.after.recurrence = None;
        self.next_round = Some(next_round);
    }

    fn applied_to(&self, task: &Task, back: &mut Reverter) -> Task {
        let (before, after) = (&self.before, &self.after);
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
            let mut after = by_id[&before.id].applied_to(&before, &mut back);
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
