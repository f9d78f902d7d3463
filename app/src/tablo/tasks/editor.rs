//! Changing tasks in place. A menu, the panel and the bar for many all send edits of the form `field=value`.

use tablo_model::refusal::Problem;
use tablo_model::task::{TaskChange, TaskField, TaskFilter, TaskGroups};

use super::OpenTablo;
use crate::prelude::*;
use crate::tablo::selection::Selection;

#[server(endpoint = "ui/tasks/rename")]
pub async fn rename_task(tablo: Uuid, id: Uuid, title: String, version: i32) -> Result<Done, Failure> {
    let (t, change) = (words(), TaskChange { title: Some(title), version: Some(version), ..Default::default() });
    Ok(Done::undoable(t.saved(), tablo_server::tasks::update_undoably(&staff()?, tablo, id, change).await?.1))
}

/// The arguments after `set` are edits too. They are typed into fields, which a plain form cannot send as `set`.
/// The menu of dates names its `field`, because there an emptied field clears its date.
#[server(endpoint = "ui/tasks/change")]
pub async fn change_tasks(
    tablo: Uuid,
    #[server(default)] ids: Vec<Uuid>,
    #[server(default)] set: Vec<String>,
    field: Option<TaskField>,
    start_date: Option<NaiveDate>,
    due_date: Option<NaiveDate>,
    new_label: Option<String>,
    shift_days: Option<i32>,
    #[server(default)] delete: bool,
) -> Result<Done, Failure> {
    use tablo_model::form::Undo;
    use tablo_model::task::BulkChange;
    use tablo_server::{labels, tablos, tasks};
    let (t, staff) = (words(), staff()?);
    let mut change = change_of(&set)?;
    let typed = |name, date: Option<NaiveDate>| {
        if field == Some(TaskField::DueDate) { edited(name, date) } else { date.map(Some) }
    };
    change.start_date = change.start_date.or(typed("start_date", start_date));
    change.due_date = change.due_date.or(typed("due_date", due_date));
    if let Some(name) = new_label.filter(|name| !name.trim().is_empty()) {
        tablos::get(&staff, tablo).await?;
        let there = tablos::in_organization_of(&staff, tablo).await?.staff()?;
        change.add_label_ids.push(labels::find_or_create(&there, &name).await?.id);
    }
    let (internal, moves) = (change.internal, change.etape_id.is_some());
    let notice = match (ids.len(), delete) {
        (1, false) => t.saved().to_owned(),
        (1, true) => t.deleted().to_owned(),
        (count, false) => t.n_tasks_changed(count),
        (count, true) => t.n_tasks_deleted(count),
    };
    let outcome = tasks::bulk::change(&staff, tablo, BulkChange { ids, change, shift_days, delete }).await?;
    let hidden = outcome.items.iter().filter(|task| task.internal).count();
    let marked = outcome.items.iter().filter(|task| task.marked_internal).count();
    let notice = match (internal, marked) {
        (Some(false), _) if hidden > 0 => t.still_hidden_by_etape(hidden),
        (None, 1..) if moves => format!("{notice} {}", t.kept_internal(marked)),
        _ => notice,
    };
    // Undo never shows anything to clients, so it could not take this back.
    let only_hides = internal == Some(true) && set.iter().filter(|edit| !edit.is_empty()).count() == 1;
    Ok(Done { undo: (!only_hides).then_some(Undo { tablo_id: tablo, id: outcome.undo_id }), ..Done::notice(notice) })
}

/// An empty value clears its field. An empty edit comes from a menu in which nothing was chosen.
pub fn change_of(edits: &[String]) -> Result<TaskChange, Refusal> {
    let mut change = TaskChange::default();
    for (field, value) in edits.iter().filter_map(|edit| edit.split_once('=')) {
        match field {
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
    pub filter: Memo<TaskFilter>,
    pub selection: Selection,
}

impl Editor {
    pub fn new(open: OpenTablo, data: RwSignal<TaskGroups>, filter: Memo<TaskFilter>) -> Self {
        let saved = move || match open.may_edit() {
            true => data.read().tasks().filter(|task| !task.is_unsaved()).map(|task| task.id).collect(),
            false => Vec::new(),
        };
        Self { open, data, screen: screen(), filter, selection: Selection::among(saved) }
    }

    /// Shows at once.
    pub fn set(self, ids: Vec<Uuid>, edit: String) {
        let change = change_of(std::slice::from_ref(&edit)).unwrap_or_default();
        let request = self.send(&ids, ("set[]", edit));
        self.screen.optimistically(
            self.data,
            |data| ids.iter().for_each(|id| data.apply_change(*id, &change)),
            request,
        );
    }

    pub fn delete(self, ids: Vec<Uuid>) {
        let request = self.send(&ids, ("delete", true.to_string()));
        let remove = |data: &mut TaskGroups| {
            data.groups.iter_mut().for_each(|group| group.tasks.items.retain(|task| !ids.contains(&task.id)));
        };
        self.screen.optimistically(self.data, remove, request);
    }

    fn send(self, ids: &[Uuid], what: (&'static str, String)) -> impl Future<Output = Result<Done, Refusal>> + use<> {
        let ids = ids.iter().map(|id| ("ids[]", id.to_string()));
        self.screen
            .send(ChangeTasks::PATH, hidden![tablo = self.open.id].into_iter().chain(ids).chain([what]).collect())
    }

    /// For a form that posts to [`change_tasks`] about one task.
    pub fn hidden_for(self, id: Uuid) -> Hidden {
        vec![("tablo", self.open.id.to_string()), ("ids[]", id.to_string())]
    }
}
