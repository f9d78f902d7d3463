//! One task, from its row and those of its subtasks.

use tablo_formats::sheets::cells::{cut_to_title, is_blank, start_of, yes_or_no};
use tablo_formats::sheets::products::Hint;
use tablo_formats::sheets::repeats::rule_in_words;
use tablo_formats::sheets::statuses::Reading;
use tablo_formats::sheets::subtasks::{Family, checklist_item};
use tablo_formats::sheets::{csv_export, statuses};
use tablo_model::import::{Concern, ValueChoice};
use tablo_model::refusal::Problem;
use tablo_model::task::{Status, Task, TaskField};
use tablo_model::validate::DESCRIPTION_LIMIT;
use uuid::Uuid;

use super::{Planner, Row};
use crate::exchange::imports::etapes::EtapeCells;
use crate::planning::tasks::fields;

/// A task, and the paragraphs that will follow its description.
pub(super) struct Draft<'r> {
    pub row: &'r Row,
    pub task: Task,
    pub paragraphs: Vec<String>,
}

impl<'a> Planner<'a> {
    pub(super) fn add(&mut self, Family { task: row, subtasks }: Family<'a>) {
        let mapping = self.mapping;
        let mut draft = match self.draft(row) {
            Ok(draft) => draft,
            Err(concern) => {
                self.warn(concern, row, mapping.text(row, TaskField::Title));
                for (_, task) in subtasks {
                    // One with a status of its own can outlive a task that was cancelled.
                    match concern == Concern::SkippedStatus && !mapping.text(task, TaskField::Status).is_empty() {
                        true => self.add(Family { task, subtasks: Vec::new() }),
                        false => self.warn(concern, task, mapping.text(task, TaskField::Title)),
                    }
                }
                return;
            }
        };
        let taken: usize = draft.paragraphs.iter().chain([&draft.task.description]).map(|text| text.len() + 2).sum();
        let (mut checklist, mut too_long) = (String::new(), Vec::new());
        for (depth, subtask) in subtasks {
            match self.subtask(subtask, depth) {
                Some(item) if taken + checklist.len() + item.len() <= DESCRIPTION_LIMIT => checklist += &item,
                Some(_) => too_long.push(subtask),
                None => self.warn(Concern::SkippedStatus, subtask, mapping.text(subtask, TaskField::Title)),
            }
        }
        draft.paragraphs.push(checklist);
        self.keep(draft);
        too_long.into_iter().for_each(|task| self.add(Family { task, subtasks: Vec::new() }));
    }

    fn keep(&mut self, Draft { row, mut task, paragraphs }: Draft<'_>) {
        let additions: Vec<_> = paragraphs.iter().map(|text| text.trim()).filter(|text| !text.is_empty()).collect();
        if !additions.is_empty() {
            let description = format!("{}\n\n{}", task.description, additions.join("\n\n"));
            let kept = fields::read_cell(&mut task, TaskField::Description, description.trim_start());
            self.checked(row, TaskField::Description, kept);
        }
        self.tasks.push(task);
    }

    /// The error is why the row is skipped.
    fn draft(&mut self, row: &'a Row) -> Result<Draft<'a>, Concern> {
        let mapping = self.mapping;
        if yes_or_no(mapping.hint(row, Hint::Archived)) == Ok(Some(true)) {
            return Err(Concern::Archived);
        }
        if mapping.text(row, TaskField::Title).is_empty() && !self.refuses_unknown(TaskField::Title) {
            return Err(Concern::NoTitle);
        }
        let status = self.status(row, self.refuses_unknown(TaskField::Status)).ok_or(Concern::SkippedStatus)?;
        if let Some((column, _)) = row.cells.iter().find(|(column, _)| *column >= mapping.fields.len()) {
            self.report(row, *column, Problem::BeyondHeader);
        }
        let task = Task { id: Uuid::now_v7(), version: 1, ..Task::default() };
        let mut draft = Draft { row, task, paragraphs: mapping.hints(row, Hint::Notes).map(str::to_owned).collect() };
        TaskField::ALL.iter().for_each(|field| self.read_cell(&mut draft, *field));
        draft.task.status = self.checked(row, TaskField::Status, status);
        draft.task.internal = draft.task.marked_internal;
        self.schedule(&mut draft);
        self.put_in_etape(&mut draft);
        self.assign(&mut draft);
        self.label(&mut draft);
        Ok(draft)
    }

    fn read_cell(&mut self, draft: &mut Draft<'_>, field: TaskField) {
        let (mapping, row) = (self.mapping, draft.row);
        // In one of our own exports, the spaces around a description are the author's.
        let keeps_spaces = field == TaskField::Description && mapping.column(TaskField::EtapeInternal).is_some();
        let mut cell = if keeps_spaces { mapping.raw(row, field) } else { mapping.text(row, field) };
        if field == TaskField::Title && self.forgives(field) && cut_to_title(cell) != cell {
            self.keep_as_text(draft, field, cell);
            cell = cut_to_title(cell);
        }
        // Other products have a column of this name too, with words in it.
        if field == TaskField::Recurrence && !cell.to_uppercase().contains("FREQ=") {
            draft.task.recurrence = rule_in_words(cell);
            if draft.task.recurrence.is_none() && !is_blank(cell) && yes_or_no(cell) != Ok(Some(false)) {
                self.keep_as_text(draft, field, cell);
            }
            return;
        }
        let outcome = fields::read_cell(&mut draft.task, field, cell);
        self.checked(row, field, outcome);
    }

    /// A line of the description, under the name of the field's column.
    pub(super) fn line(&self, field: TaskField, text: &str) -> String {
        format!("{}: {text}", self.mapping.name(self.mapping.column(field).unwrap_or(0)))
    }

    pub(super) fn keep_as_text(&mut self, draft: &mut Draft<'_>, field: TaskField, text: &str) {
        let line = self.line(field, text);
        self.warn(Concern::KeptAsText, draft.row, &line);
        draft.paragraphs.push(line);
    }

    /// `None` if the row is skipped for it.
    fn status(&mut self, row: &Row, refuses_unknown: bool) -> Option<Result<Status, Problem>> {
        let (name, guess) = match self.statuses.read(row) {
            Reading::Known(status) => return Some(Ok(status)),
            Reading::Unknown(name) if refuses_unknown && name == self.mapping.text(row, TaskField::Status) => {
                return Some(Err(Problem::UnknownStatus));
            }
            Reading::Unknown(name) => (name, statuses::guess(name)),
            Reading::Cancelled(name) => (name, ValueChoice::SkipRows),
        };
        match self.unknown.choice_for(name, guess) {
            ValueChoice::Status(status) => Some(Ok(status)),
            _ => None,
        }
    }

    /// Its part of a checklist, unless it is skipped for its status.
    fn subtask(&mut self, row: &Row, depth: usize) -> Option<String> {
        let status = self.status(row, false)?.unwrap_or_default();
        let is_said_by_the_box = matches!(status, Status::Todo | Status::Done);
        let fact = |field: TaskField| {
            let text = self.mapping.text(row, field);
            let text = match field {
                TaskField::Status if is_said_by_the_box => return None,
                TaskField::StartDate | TaskField::DueDate => match self.date(text) {
                    Ok(Some(date)) => date.to_string(),
                    _ => text.to_owned(),
                },
                TaskField::Labels => self.label_names(row),
                _ => text.to_owned(),
            };
            (!is_blank(&text)).then(|| self.line(field, &text))
        };
        use TaskField::{Assignee, DueDate, Labels, Recurrence, StartDate};
        let fields = [TaskField::Status, Assignee, StartDate, DueDate, Labels, Recurrence];
        let facts: Vec<_> = fields.into_iter().filter_map(fact).collect();
        Some(checklist_item(self.mapping, row, depth, status == Status::Done, &facts))
    }

    fn put_in_etape(&mut self, draft: &mut Draft<'_>) {
        let (mapping, row) = (self.mapping, draft.row);
        let (id, title) = (mapping.text(row, TaskField::EtapeId).to_lowercase(), mapping.text(row, TaskField::Etape));
        if id.is_empty() && (title.is_empty() || self.statuses.is_a_status(title)) {
            return;
        }
        let stated_internal = yes_or_no(mapping.text(row, TaskField::EtapeInternal));
        let stated_internal = self.checked(row, TaskField::EtapeInternal, stated_internal);
        let cells = EtapeCells { id: &id, title, stated_internal, is_task_internal: draft.task.internal };
        match self.etapes.find_or_add(&cells) {
            Ok(id) => {
                draft.task.etape_id = Some(id);
                draft.task.etape_title = Some(start_of(title)).filter(|title| !title.is_empty());
            }
            Err((TaskField::Etape, _)) if self.forgives(TaskField::Etape) && stated_internal != Some(true) => {
                self.keep_as_text(draft, TaskField::Etape, title);
            }
            Err((field, problem)) => self.checked(row, field, Err(problem)),
        }
    }

    /// Jira has a column for each label.
    fn label_names(&self, row: &Row) -> String {
        let cells = self.mapping.columns(TaskField::Labels).map(|column| csv_export::original(row.cell(column)));
        cells.filter(|cell| !cell.is_empty()).collect::<Vec<_>>().join(", ")
    }

    fn label(&mut self, draft: &mut Draft<'_>) {
        let names = self.label_names(draft.row);
        let left_over = self.labels.put_on(&mut draft.task, &names);
        if !left_over.is_empty() {
            self.keep_as_text(draft, TaskField::Labels, &left_over.join(", "));
        }
    }
}
