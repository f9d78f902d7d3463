//! What a change records so that it can be undone. These are plain data, and `undo` hands each to its subject.

use std::collections::HashMap;

use chrono::{NaiveDate, TimeDelta};
use serde::{Deserialize, Serialize};
use tablo_model::event::Event;
use tablo_model::form::Undo;
use tablo_model::item::ItemKind;
use tablo_model::task::{Status, Task};
use uuid::Uuid;

use crate::Result;
use crate::tenancy::tablos::Workspace;

pub const LIFETIME: TimeDelta = TimeDelta::days(1);

/// What one change did. It is stored as JSON, so a new field needs a default.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Steps {
    pub tasks: Vec<Reversal>,
    pub etapes: Vec<Rescheduled>,
    pub events: Vec<Skipped>,
    pub files: Vec<MovedFile>,
    pub deleted: Vec<(ItemKind, Uuid)>,
    pub made: Vec<(ItemKind, Uuid)>,
    /// A digest of each étape and event among `made`, as the change left it.
    pub made_as: HashMap<Uuid, String>,
    pub made_labels: Vec<Uuid>,
    pub replaced_events: Vec<Replaced>,
    pub import: Option<ImportSummary>,
}

/// How many items an undo has left as they were.
#[derive(Default)]
pub struct Kept {
    pub changed_since: usize,
    /// Taking the change back would have shown them to clients.
    pub internal: usize,
}

impl Steps {
    /// Commits the change, with these on record.
    pub async fn commit(mut self, mut workspace: Workspace) -> Result<Undo> {
        self.made_as = digests(&mut workspace, &self.made).await?;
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

/// Of the étapes and events among them. These have no history that would tell of an edit.
pub async fn digests(workspace: &mut Workspace, made: &[(ItemKind, Uuid)]) -> Result<HashMap<Uuid, String>> {
    let ids: Vec<_> = made.iter().filter(|(kind, _)| *kind != ItemKind::Task).map(|(_, id)| *id).collect();
    if ids.is_empty() {
        return Ok(HashMap::new());
    }
    let rows = sqlx::query!(
        r#"select id as "id!", md5((title, description, start_date, due_date, internal)::text) as "digest!"
           from etapes where tablo_id = $1 and id = any ($2)
           union all
           select id, md5((to_jsonb(event) - 'version' - 'is_plain' - 'announced')::text) from event_cards
           where tablo_id = $1 and id = any ($2)"#,
        workspace.tablo,
        &ids,
    );
    Ok(rows.fetch_all(&mut *workspace.tx).await?.into_iter().map(|row| (row.id, row.digest)).collect())
}

#[derive(Serialize, Deserialize)]
pub struct Reversal {
    pub id: Uuid,
    pub before: Values,
    pub after: Values,
    /// The round that finishing the task made, and passed its rule on to.
    #[serde(default)]
    pub next_round: Option<Uuid>,
}

#[derive(Serialize, Deserialize)]
pub struct Values {
    /// Like `description`, it is recorded only if it was changed.
    #[serde(default)]
    pub title: Option<String>,
    #[serde(default)]
    pub description: Option<String>,
    pub status: Status,
    pub etape_id: Option<Uuid>,
    pub assignee_id: Option<Uuid>,
    /// Together, so that half of an undone pair cannot end before it starts.
    pub dates: (Option<NaiveDate>, Option<NaiveDate>),
    pub marked_internal: bool,
    pub label_ids: Vec<Uuid>,
    pub position: i64,
    pub recurrence: Option<String>,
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

impl Reversal {
    pub fn of(before: &Task, after: &Task) -> Self {
        Self { id: after.id, before: Values::of(before, after), after: Values::of(after, before), next_round: None }
    }

    pub fn note_rule_passed_on(&mut self, next_round: Uuid) {
        self.after.recurrence = None;
        self.next_round = Some(next_round);
    }
}

/// A start date and a due date.
pub type Dates = (Option<NaiveDate>, Option<NaiveDate>);

#[derive(Serialize, Deserialize)]
pub struct Rescheduled {
    pub id: Uuid,
    pub before: Dates,
    pub after: Dates,
}

/// An occurrence that was deleted, alone or with the later ones.
#[derive(Serialize, Deserialize)]
pub struct Skipped {
    pub id: Uuid,
    pub day: NaiveDate,
    pub rule_before: Option<String>,
    pub rule_after: Option<String>,
}

/// From one folder to another. `None` is the top level.
#[derive(Serialize, Deserialize)]
pub struct MovedFile {
    pub id: Uuid,
    pub from: Option<Uuid>,
    pub to: Option<Uuid>,
    pub was_internal: bool,
}

/// An event that an import brought up to date.
#[derive(Serialize, Deserialize)]
pub struct Replaced {
    pub before: Event,
    pub after: Event,
}

/// For the dialog that offers to undo the last import.
#[derive(Serialize, Deserialize)]
pub struct ImportSummary {
    pub kind: ItemKind,
    pub file_name: String,
    pub count: usize,
}
