use chrono::NaiveDate;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::account::Person;
use crate::color::Color;
use crate::file::Attachment;
use crate::item::Named;
use crate::label::Label;
use crate::page::Page;
use crate::patch::{Clearable, clearable};
use crate::tablo::Progress;

words! {
    #[derive(Default)]
    Status { #[default] Todo = "todo", InProgress = "in_progress", InReview = "in_review", Done = "done" }
}

// The fields are in the order of the SQL type `task`, so a new one goes last.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema, sqlx::Type), sqlx(type_name = "task"))]
pub struct Task {
    pub id: Uuid,
    pub title: String,
    /// Markdown. Screens that list tasks leave it empty.
    pub description: String,
    pub status: Status,
    pub etape_id: Option<Uuid>,
    pub etape_title: Option<String>,
    pub assignee_id: Option<Uuid>,
    pub assignee: Option<Person>,
    pub start_date: Option<NaiveDate>,
    pub due_date: Option<NaiveDate>,
    /// Hidden from clients, by its own mark or by its étape's.
    pub internal: bool,
    pub marked_internal: bool,
    /// Rises when the title or the description changes.
    pub version: i32,
    /// Known to the server alone, which pages by it.
    #[serde(skip)]
    pub position: i64,
    #[serde(default)]
    pub files: Vec<Attachment>,
    #[serde(default)]
    pub label_ids: Vec<Uuid>,
    /// By name.
    #[serde(default)]
    pub labels: Vec<Label>,
    /// How many boxes the description has, and how many of them are ticked.
    #[serde(default)]
    pub checklist: Progress,
    /// An RRULE. Finishing the task makes the next one, and passes this on to it.
    pub recurrence: Option<String>,
}

impl Task {
    /// Shown before the server has answered, under an id that opens nothing.
    pub fn is_unsaved(&self) -> bool {
        self.version == 0
    }

    /// As it will look once the server has made the change. Nothing is checked.
    pub fn preview(&mut self, change: &TaskChange, choices: &TaskChoices) {
        self.title = change.title.clone().unwrap_or_else(|| self.title.clone());
        self.status = change.status.unwrap_or(self.status);
        self.start_date = change.start_date.unwrap_or(self.start_date);
        self.due_date = change.due_date.unwrap_or(self.due_date);
        self.recurrence = change.recurrence.clone().unwrap_or_else(|| self.recurrence.clone());
        self.etape_id = change.etape_id.unwrap_or(self.etape_id);
        self.assignee_id = change.assignee_id.unwrap_or(self.assignee_id);
        if let Some(is_marked) = change.internal {
            // Whether its étape still hides it, only the server knows.
            (self.marked_internal, self.internal) = (is_marked, is_marked || self.internal);
        }
        self.label_ids = change.labels_after(&self.label_ids);
        // Someone who has left is still named on their tasks, but is no longer a choice.
        let people = [choices.people.as_slice(), self.assignee.as_slice()].concat();
        self.take_names(&choices.etapes, &people, &choices.labels);
    }

    /// Fills in the étape's title, the assignee and the labels, by their ids.
    pub fn take_names(&mut self, etapes: &[Named], people: &[Person], labels: &[Label]) {
        self.etape_title = etapes.iter().find(|etape| Some(etape.id) == self.etape_id).map(|etape| etape.name.clone());
        self.assignee = people.iter().find(|person| Some(person.id) == self.assignee_id).cloned();
        self.labels = labels.iter().filter(|label| self.label_ids.contains(&label.id)).cloned().collect();
    }

    pub fn is_late(&self, today: NaiveDate) -> bool {
        self.status != Status::Done && self.due_date.is_some_and(|due| due < today)
    }
}

#[derive(Debug, Clone, Default, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(default)]
pub struct TaskChange {
    pub title: Option<String>,
    pub description: Option<String>,
    pub status: Option<Status>,
    #[serde(deserialize_with = "clearable")]
    pub etape_id: Clearable<Uuid>,
    #[serde(deserialize_with = "clearable")]
    pub assignee_id: Clearable<Uuid>,
    #[serde(deserialize_with = "clearable")]
    pub start_date: Clearable<NaiveDate>,
    #[serde(deserialize_with = "clearable")]
    pub due_date: Clearable<NaiveDate>,
    pub internal: Option<bool>,
    /// Replaces the labels. The next two leave the others as they are.
    pub label_ids: Option<Vec<Uuid>>,
    pub add_label_ids: Vec<Uuid>,
    pub remove_label_ids: Vec<Uuid>,
    pub tick: Option<Tick>,
    /// An RRULE that repeats daily at most.
    #[serde(deserialize_with = "clearable")]
    pub recurrence: Clearable<String>,
    /// Replaces the attachments.
    pub file_ids: Option<Vec<Uuid>>,
    /// Puts the task before that one, or last when cleared.
    #[serde(deserialize_with = "clearable")]
    pub before_id: Clearable<Uuid>,
    /// The version that the change was made from. A stale one is refused.
    pub version: Option<i32>,
}

/// Ticks or clears one box of the description's checklist.
#[derive(Debug, Clone, Copy, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct Tick {
    /// From 0.
    pub item: usize,
    pub done: bool,
}

impl TaskChange {
    /// The labels that a task has after this change, each once and in a fixed order.
    pub fn labels_after(&self, current: &[Uuid]) -> Vec<Uuid> {
        let mut ids = [self.label_ids.as_deref().unwrap_or(current), &self.add_label_ids].concat();
        ids.retain(|id| !self.remove_label_ids.contains(id));
        ids.sort_unstable();
        ids.dedup();
        ids
    }
}

pub const BULK_LIMIT: usize = 500;

/// One change to many tasks. All of them get it, or none.
#[derive(Debug, Clone, Default, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct BulkChange {
    /// Up to 500.
    pub ids: Vec<Uuid>,
    /// Without what belongs to one task: its text, its files, its place and its version.
    #[serde(default)]
    pub change: TaskChange,
    /// Moves the dates that they have, after `change`.
    pub shift_days: Option<i32>,
    /// Moves them to the trash.
    #[serde(default)]
    pub delete: bool,
}

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct BulkOutcome {
    /// As they are now. It is empty after a deletion.
    pub items: Vec<Task>,
    /// For `POST tablo-data/{tablo}/undo/{undo}`.
    pub undo_id: Uuid,
}

words! {
    /// What a column of a spreadsheet can hold. The export has these columns, in this order.
    TaskField {
        Title = "title",
        Description = "description",
        Status = "status",
        Etape = "etape",
        Assignee = "assignee",
        StartDate = "start_date",
        DueDate = "due_date",
        Internal = "internal",
        EtapeInternal = "etape_internal",
        EtapeId = "etape_id",
        AssigneeId = "assignee_id",
        Labels = "labels",
        Recurrence = "recurrence",
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct TaskFilter {
    pub status: Option<Status>,
    pub etape_id: Option<Uuid>,
    pub assignee_id: Option<Uuid>,
    pub label_id: Option<Uuid>,
    /// Text that the title contains.
    pub q: Option<String>,
}

/// The Tasks tab: one group for each column of the board, or a single one for the list.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TaskGroups {
    pub groups: Vec<TaskGroup>,
    pub choices: TaskChoices,
}

/// One column of the board, or the whole list.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TaskGroup {
    pub status: Option<Status>,
    /// Unknown when a filter cuts across the counts that are kept.
    pub total: Option<i64>,
    pub tasks: Page<Task>,
}

impl TaskGroups {
    pub fn tasks(&self) -> impl Iterator<Item = &Task> {
        self.groups.iter().flat_map(|group| &group.tasks.items)
    }

    /// Shows a change before the server has confirmed it.
    pub fn apply_change(&mut self, id: Uuid, change: &TaskChange) {
        let Some((column, row)) = self.locate(id) else { return };
        let task = &mut self.groups[column].tasks.items[row];
        let is_moved = change.status.is_some_and(|status| status != task.status);
        task.preview(change, &self.choices);
        if is_moved {
            let status = task.status;
            self.apply_move(id, status, None);
        }
    }
    fn locate(&self, id: Uuid) -> Option<(usize, usize)> {
        let row_in = |group: &TaskGroup| group.tasks.items.iter().position(|task| task.id == id);
        self.groups.iter().enumerate().find_map(|(column, group)| Some((column, row_in(group)?)))
    }

    /// The column, and the task to go in front of, that lie one step across or down from this task.
    pub fn slot_beside(&self, id: Uuid, across: isize, down: isize) -> Option<(Status, Option<Uuid>)> {
        let (column, row) = self.locate(id)?;
        let group = self.groups.get(column.checked_add_signed(across)?)?;
        let row = row.checked_add_signed(down).filter(|row| down <= 0 || *row < group.tasks.items.len())?;
        Some((group.status?, group.tasks.items.get(row + usize::from(down > 0)).map(|task| task.id)))
    }

    /// Shows a new task before the server has confirmed it.
    pub fn apply_addition(&mut self, task: Task) {
        if let Some(group) =
            self.groups.iter_mut().find(|group| group.status.is_none_or(|status| status == task.status))
        {
            group.total = group.total.map(|total| total + 1);
            group.tasks.items.push(task);
        }
    }

    /// Shows a move before the server has confirmed it.
    pub fn apply_move(&mut self, id: Uuid, status: Status, before: Option<Uuid>) {
        let Some((from, row)) = self.locate(id) else { return };
        let Some(to) = self.groups.iter().position(|group| group.status == Some(status)) else {
            self.groups[from].tasks.items[row].status = status;
            return;
        };
        let task = Task { status, ..self.groups[from].tasks.items.remove(row) };
        let tasks = &mut self.groups[to].tasks.items;
        tasks.insert(tasks.iter().position(|other| Some(other.id) == before).unwrap_or(tasks.len()), task);
        self.groups[from].total = self.groups[from].total.map(|total| total - 1);
        self.groups[to].total = self.groups[to].total.map(|total| total + 1);
    }
}

/// What a task of this tablo can be filed under and assigned to.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct TaskChoices {
    pub etapes: Vec<Named>,
    pub people: Vec<Person>,
    #[serde(default)]
    pub labels: Vec<Label>,
}

/// A task as its dialog shows it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TaskDetail {
    pub task: Task,
    /// Sanitised on the server.
    pub description_html: String,
    /// The client's request that it came from.
    pub request_id: Option<Uuid>,
    /// The page that shows the pin that it came from.
    pub pin_path: Option<String>,
    pub feedback: crate::comment::Feedback,
    /// The latest entries, newest first, for staff.
    pub history: crate::page::Digest<crate::history::HistoryEntry>,
}

/// An entry of "my tasks".
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct AssignedTask {
    pub tablo_id: Uuid,
    pub tablo_name: String,
    pub tablo_color: Color,
    pub task: Task,
}
