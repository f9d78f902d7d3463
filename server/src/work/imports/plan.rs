//! Works out the tasks that a sheet describes, and every reason why it cannot be imported. It touches no database.

use std::collections::HashMap;

use chrono::NaiveDate;
use tablo_model::account::Person;
use tablo_model::import::{CellError, DateOrder, IMPORT_ROWS, ImportChoices, ImportColumn, ImportPreview, TaskField};
use tablo_model::label::Label;
use tablo_model::refusal::Problem;
use tablo_model::task::Task;
use tablo_model::{Refusal, validate};
use uuid::Uuid;

use super::cells::{is_blank, person_called, problem_of, yes_or_no};
use super::columns;
use super::dates::Readings;
use super::etapes::{EtapeCells, EtapePlanner, PlannedEtape};
use super::labels::LabelPlanner;
use super::sheet::Row;
use crate::platform::spreadsheet;
use crate::work::tasks::fields;

const ERRORS_KEPT: usize = 50;
const TASKS_SHOWN: usize = 5;

/// What the tablo has, for cells to name.
pub struct Known {
    pub etapes: Vec<PlannedEtape>,
    pub labels: Vec<Label>,
    pub may_add_labels: bool,
    /// With their addresses, if the actor may see those.
    pub people: Vec<(Person, Option<String>)>,
}

pub struct Plan {
    pub tasks: Vec<Task>,
    pub new_etapes: Vec<PlannedEtape>,
    pub new_labels: Vec<Label>,
    pub preview: ImportPreview,
}

pub fn make(rows: &[Row], choices: &ImportChoices, known: &Known) -> Result<Plan, Refusal> {
    let (header, rows) = split_header(rows).map_err(|problem| Refusal::invalid("file", problem))?;
    let mut planner = Planner::new(header, choices, known);
    planner.check_header();
    planner.settle_date_order(&rows);
    let has_titles = planner.column(TaskField::Title).is_some();
    let tasks = rows.iter().filter(|_| has_titles).map(|row| planner.task(row)).collect();
    Ok(planner.finish(&rows, tasks))
}

fn split_header(rows: &[Row]) -> Result<(&Row, Vec<&Row>), Problem> {
    let index = columns::find_header(rows).ok_or(Problem::NoRows)?;
    let header = &rows[index];
    // Files that were joined, or saved page by page, repeat their header.
    let is_content = |row: &&Row| header.cells.len() == 1 || row.cells != header.cells;
    let below: Vec<_> = rows[index + 1..].iter().filter(is_content).collect();
    match below.len() {
        0 => Err(Problem::NoRows),
        1..=IMPORT_ROWS => Ok((header, below)),
        _ => Err(Problem::TooManyRows(IMPORT_ROWS)),
    }
}

struct Planner<'a> {
    header: &'a Row,
    fields: Vec<Option<TaskField>>,
    known: &'a Known,
    etapes: EtapePlanner<'a>,
    labels: LabelPlanner,
    /// What each cell was found to mean.
    people: HashMap<String, Result<Person, Problem>>,
    order: Option<DateOrder>,
    preview: ImportPreview,
}

impl<'a> Planner<'a> {
    fn new(header: &'a Row, choices: &ImportChoices, known: &'a Known) -> Self {
        let width = header.cells.iter().map(|(column, _)| column + 1).max().unwrap_or(0);
        let mut fields = choices.fields.clone().unwrap_or_else(|| columns::by_name(header, width));
        fields.resize(width, None);
        Self {
            header,
            fields,
            known,
            etapes: EtapePlanner::new(&known.etapes),
            labels: LabelPlanner::new(&known.labels, known.may_add_labels),
            people: HashMap::new(),
            order: choices.date_order,
            preview: ImportPreview { date_order: choices.date_order, ..ImportPreview::default() },
        }
    }

    fn finish(self, rows: &[&Row], tasks: Vec<Task>) -> Plan {
        let describe = |(column, field): (usize, &Option<TaskField>)| {
            let example = rows.iter().take(100).map(|row| row.cell(column)).find(|cell| !cell.is_empty());
            ImportColumn { name: self.name(column), example: start_of(example.unwrap_or_default()), field: *field }
        };
        let summary = |task: &Task| Task { description: String::new(), ..task.clone() };
        let preview = ImportPreview {
            row_count: rows.len(),
            columns: self.fields.iter().enumerate().map(describe).collect(),
            first_tasks: tasks.iter().take(TASKS_SHOWN).map(summary).collect(),
            new_etapes: self.etapes.new.iter().map(|etape| etape.title.clone()).collect(),
            ..self.preview
        };
        Plan { tasks, new_etapes: self.etapes.new, new_labels: self.labels.new, preview }
    }

    fn column(&self, field: TaskField) -> Option<usize> {
        self.fields.iter().position(|candidate| *candidate == Some(field))
    }

    fn name(&self, column: usize) -> String {
        Some(start_of(self.header.cell(column)))
            .filter(|name| !name.is_empty())
            .unwrap_or_else(|| columns::letter(column))
    }

    fn raw<'r>(&self, row: &'r Row, field: TaskField) -> &'r str {
        self.column(field).map_or("", |column| spreadsheet::original(row.cell(column)))
    }

    fn text<'r>(&self, row: &'r Row, field: TaskField) -> &'r str {
        self.raw(row, field).trim()
    }

    fn report(&mut self, row: &Row, column: usize, problem: Problem) {
        self.preview.error_count += 1;
        if self.preview.errors.len() < ERRORS_KEPT {
            let error =
                CellError { row: row.number, column: self.name(column), value: start_of(row.cell(column)), problem };
            self.preview.errors.push(error);
        }
    }

    /// The value, or else a default and an error on record.
    fn checked<T: Default>(&mut self, row: &Row, field: TaskField, value: Result<T, Problem>) -> T {
        value.unwrap_or_else(|problem| {
            self.report(row, self.column(field).unwrap_or(0), problem);
            T::default()
        })
    }

    fn check_header(&mut self) {
        if self.column(TaskField::Title).is_none() {
            self.report(
                self.header,
                self.header.cells.first().map_or(0, |(column, _)| *column),
                Problem::NoTitleColumn,
            );
        }
        for column in 0..self.fields.len() {
            if self.fields[column].is_some_and(|field| self.column(field) != Some(column)) {
                self.report(self.header, column, Problem::RepeatedColumn);
            }
        }
    }

    /// One date that can be read only one way settles the whole file. With none, the person must say.
    fn settle_date_order(&mut self, rows: &[&Row]) {
        let columns: Vec<_> =
            [TaskField::StartDate, TaskField::DueDate].into_iter().filter_map(|field| self.column(field)).collect();
        let cells = || {
            rows.iter()
                .flat_map(|row| columns.iter().map(move |column| (row, *column, Readings::of(row.cell(*column)))))
        };
        if let Some(proved) = cells().find_map(|(.., readings)| readings.order()) {
            self.order = self.order.or(Some(proved));
        } else if let Some((row, column, _)) = cells().find(|(.., readings)| readings.is_ambiguous()) {
            self.preview.ambiguous_date = Some(start_of(row.cell(column)));
            if self.order.is_none() {
                self.report(row, column, Problem::AmbiguousDate);
            }
        }
    }

    fn task(&mut self, row: &Row) -> Task {
        if let Some((column, _)) = row.cells.iter().find(|(column, _)| *column >= self.fields.len()) {
            self.report(row, *column, Problem::BeyondHeader);
        }
        let mut task = Task { id: Uuid::now_v7(), version: 1, ..Task::default() };
        // In one of our own exports, the spaces around a description are the author's.
        let is_own_export = self.column(TaskField::EtapeInternal).is_some();
        for &field in TaskField::ALL {
            let keeps_spaces = is_own_export && field == TaskField::Description;
            let cell = if keeps_spaces { self.raw(row, field) } else { self.text(row, field) };
            self.checked(row, field, fields::read_cell(&mut task, field, cell));
        }
        task.internal = task.marked_internal;

        task.start_date = self.date(row, TaskField::StartDate);
        task.due_date = self.date(row, TaskField::DueDate);
        let range = validate::date_range(("", task.start_date), ("", task.due_date));
        self.checked(row, TaskField::DueDate, range.map_err(problem_of));

        task.etape_id = self.etape(row, task.internal);
        task.etape_title = Some(start_of(self.text(row, TaskField::Etape))).filter(|title| !title.is_empty());
        task.assignee = self.assignee(row);
        task.assignee_id = task.assignee.as_ref().map(|person| person.id);

        let names = self.text(row, TaskField::Labels);
        let left_over = self.labels.put_on(&mut task, names);
        if !left_over.is_empty() {
            let column = self.name(self.column(TaskField::Labels).unwrap_or(0));
            let description = format!("{}\n\n{column}: {}", task.description, left_over.join(", "));
            let kept = fields::read_cell(&mut task, TaskField::Description, description.trim_start());
            self.checked(row, TaskField::Labels, kept);
        }
        task
    }

    fn date(&mut self, row: &Row, field: TaskField) -> Option<NaiveDate> {
        let text = Some(self.text(row, field)).filter(|text| !is_blank(text))?;
        let readings = Readings::of(text);
        let date = match self.order {
            Some(DateOrder::MonthFirst) => readings.month_first,
            None if readings.is_ambiguous() => return None,
            _ => readings.day_first,
        };
        let date = date.filter(|date| validate::is_usual_date(*date));
        self.checked(row, field, date.map(Some).ok_or(Problem::UnreadableDate))
    }

    fn etape(&mut self, row: &Row, is_task_internal: bool) -> Option<Uuid> {
        let (id, title) = (self.text(row, TaskField::EtapeId).to_lowercase(), self.text(row, TaskField::Etape));
        if title.is_empty() && id.is_empty() {
            return None;
        }
        let stated_internal = yes_or_no(self.text(row, TaskField::EtapeInternal));
        let stated_internal = self.checked(row, TaskField::EtapeInternal, stated_internal);
        match self.etapes.find_or_add(&EtapeCells { id: &id, title, stated_internal, is_task_internal }) {
            Ok(id) => Some(id),
            Err((field, problem)) => self.checked(row, field, Err(problem)),
        }
    }

    fn assignee(&mut self, row: &Row) -> Option<Person> {
        let (id, name) = (self.text(row, TaskField::AssigneeId), self.text(row, TaskField::Assignee));
        let by_id = id.parse().ok().and_then(|id: Uuid| self.known.people.iter().find(|(person, _)| person.id == id));
        if let Some((person, _)) = by_id.filter(|(person, _)| name.is_empty() || person.name == name) {
            return Some(person.clone());
        }
        let (field, cell) = if name.is_empty() { (TaskField::AssigneeId, id) } else { (TaskField::Assignee, name) };
        if is_blank(cell) {
            return None;
        }
        let found =
            self.people.entry(cell.to_owned()).or_insert_with(|| person_called(cell, &self.known.people)).clone();
        self.checked(row, field, found.map(Some))
    }
}

fn start_of(cell: &str) -> String {
    cell.trim().chars().take(60).map(|letter| if letter.is_control() { ' ' } else { letter }).collect()
}
