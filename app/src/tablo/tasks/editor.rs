//! Changing tasks in place. A menu, the panel and the bar for many all send edits of the form `field=value`.

use tablo_model::refusal::Problem;
use tablo_model::task::{TaskChange, TaskGroups};

use super::OpenTablo;
use crate::prelude::*;

/// The arguments after `set` are edits too. They are typed into fields, which a plain form cannot send as `set`.
#[server(endpoint = "ui/tasks/change")]
pub async fn change_tasks(
    tablo: Uuid,
    #[server(default)] ids: Vec<Uuid>,
    #[server(default)] set: Vec<String>,
    title: Option<String>,
    start_date: Option<NaiveDate>,
    due_date: Option<NaiveDate>,
    new_label: Option<String>,
    shift_days: Option<i32>,
    #[server(default)] delete: bool,
) -> Result<Done, Failure> {
    use tablo_model::{form::Undo, task::BulkChange};
    use tablo_server::{labels, tablos, tasks};
    let (t, staff) = (words(), staff()?);
    let mut change = change_of(&set)?;
    change.start_date = change.start_date.or(start_date.map(Some));
    change.due_date = change.due_date.or(due_date.map(Some));
    if let Some(name) = new_label.filter(|name| !name.trim().is_empty()) {
        tablos::get(&staff, tablo).await?;
        let there = tablos::in_organization_of(&staff, tablo).await?.staff()?;
        change.add_label_ids.push(labels::find_or_create(&there, &name).await?.id);
    }
    change.title = change.title.or(title);
    if let ([id], Some(_)) = (&ids[..], &change.title) {
        tasks::update(&staff, tablo, *id, change).await?;
        return Ok(Done::default());
    }
    let notice = match (ids.len(), delete) {
        (1, false) => t.saved().to_owned(),
        (1, true) => t.deleted().to_owned(),
        (count, false) => t.n_tasks_changed(count),
        (count, true) => t.n_tasks_deleted(count),
    };
    let outcome = tasks::bulk::change(&staff, tablo, BulkChange { ids, change, shift_days, delete }).await?;
    Ok(Done::undoable(notice, Undo { tablo_id: tablo, id: outcome.undo_id }))
}

/// An empty value clears its field. An empty edit comes from a menu in which nothing was chosen.
pub fn change_of(edits: &[String]) -> Result<TaskChange, Refusal> {
    let mut change = TaskChange::default();
    for (field, value) in edits.iter().filter_map(|edit| edit.split_once('=')) {
        match field {
            "title" => change.title = Some(value.to_owned()),
            "status" => change.status = parsed(field, value)?,
            "etape_id" => change.etape_id = Some(parsed(field, value)?),
            "assignee_id" => change.assignee_id = Some(parsed(field, value)?),
            "start_date" => change.start_date = Some(parsed(field, value)?),
            "due_date" => change.due_date = Some(parsed(field, value)?),
            "internal" => change.internal = parsed(field, value)?,
            "recurrence" => change.recurrence = Some(parsed(field, value)?),
            "add_label" => change.add_label_ids.extend(parsed::<Uuid>(field, value)?),
            "remove_label" => change.remove_label_ids.extend(parsed::<Uuid>(field, value)?),
            _ => return Err(Refusal::invalid("set", Problem::Unknown)),
        }
    }
    Ok(change)
}

fn parsed<T: std::str::FromStr>(field: &str, value: &str) -> Result<Option<T>, Refusal> {
    (!value.is_empty()).then(|| value.parse().map_err(|_| Refusal::invalid(field, Problem::Unknown))).transpose()
}

/// What the parts of the Tasks tab share.
#[derive(Clone, Copy)]
pub struct Editor {
    pub open: OpenTablo,
    pub data: RwSignal<TaskGroups>,
    pub screen: Screen,
    /// In the order in which they were ticked. Some may no longer be shown.
    pub ticked: RwSignal<Vec<Uuid>>,
}

impl Editor {
    pub fn new(open: OpenTablo, data: RwSignal<TaskGroups>) -> Self {
        Self { open, data, screen: screen(), ticked: RwSignal::default() }
    }

    /// Those that are ticked and in sight.
    pub fn selected(self) -> Vec<Uuid> {
        let ticked = self.ticked.read();
        self.data.read().tasks().map(|task| task.id).filter(|id| ticked.contains(id)).collect()
    }

    /// Shows at once.
    pub fn set(self, ids: Vec<Uuid>, edit: String) {
        let edits = vec![edit];
        let change = change_of(&edits).unwrap_or_default();
        let request = change_tasks(self.open.id, ids.clone(), edits, None, None, None, None, None, false);
        self.screen.optimistically(
            self.data,
            |data| ids.iter().for_each(|id| data.apply_change(*id, &change)),
            request,
        );
    }

    pub fn delete(self, ids: Vec<Uuid>) {
        let request = change_tasks(self.open.id, ids.clone(), Vec::new(), None, None, None, None, None, true);
        let remove = |data: &mut TaskGroups| {
            data.groups.iter_mut().for_each(|group| group.tasks.items.retain(|task| !ids.contains(&task.id)));
        };
        self.screen.optimistically(self.data, remove, request);
    }

    /// For a form that posts to [`change_tasks`] about one task.
    pub fn hidden_for(self, id: Uuid) -> Hidden {
        vec![("tablo", self.open.id.to_string()), ("ids[]", id.to_string())]
    }
}
