//! Works out the tasks that a table describes, and every reason why it cannot be imported. It touches no database.

mod assignee;
mod schedule;
mod task;

use tablo_formats::sheets::cells::{start_of, warning};
use tablo_formats::sheets::mapping::Mapping;
use tablo_formats::sheets::rows::Row;
use tablo_formats::sheets::statuses::StatusReader;
use tablo_formats::sheets::subtasks;
use tablo_formats::sheets::table::Table;
use tablo_formats::zone::Zone;
use tablo_model::account::{Locale, Person};
use tablo_model::import::{CellError, Concern, DateOrder, ImportChoices, ImportPreview, OnUnknown, ValueChoices};
use tablo_model::label::Label;
use tablo_model::refusal::Problem;
use tablo_model::task::{Task, TaskField};

use super::etapes::{EtapePlanner, PlannedEtape};
use super::labels::LabelPlanner;
use super::people::People;
use super::unknown::UnknownValues;

const ERRORS_KEPT: usize = 50;
pub const FIRST_SHOWN: usize = 5;

/// What the tablo has, for cells to name.
pub struct Known {
    pub etapes: Vec<PlannedEtape>,
    pub labels: Vec<Label>,
    pub may_add_labels: bool,
    /// With their addresses, if the actor may see those.
    pub people: Vec<(Person, Option<String>)>,
    /// The importer's.
    pub zone: Zone,
    pub locale: Locale,
}

pub struct TaskPlan {
    pub tasks: Vec<Task>,
    pub new_etapes: Vec<PlannedEtape>,
    pub new_labels: Vec<Label>,
}

pub fn make(table: &Table, choices: &ImportChoices, values: &ValueChoices, known: &Known) -> (TaskPlan, ImportPreview) {
    let mut mapping = Mapping::new(table, choices.fields.as_deref());
    let may_choose = values.on_unknown == OnUnknown::Keep && choices.fields.is_none();
    let proposed = if may_choose { mapping.propose_titles() } else { None };
    let warnings = Vec::from_iter(proposed.map(|column| warning(Concern::GuessedTitle, None, &mapping.name(column))));
    let mut planner = Planner {
        mapping: &mapping,
        known,
        on_unknown: values.on_unknown,
        order: choices.date_order,
        statuses: StatusReader::new(&mapping),
        people: People::new(&known.people),
        unknown: UnknownValues::new(values),
        etapes: EtapePlanner::new(&known.etapes),
        labels: LabelPlanner::new(&known.labels, known.may_add_labels),
        tasks: Vec::new(),
        preview: ImportPreview { date_order: choices.date_order, warnings, ..ImportPreview::default() },
    };
    planner.check_header();
    planner.settle_date_order();
    if mapping.column(TaskField::Title).is_some() {
        subtasks::families(&mapping).into_iter().for_each(|family| planner.add(family));
    }
    planner.finish()
}

struct Planner<'a> {
    mapping: &'a Mapping<'a>,
    known: &'a Known,
    on_unknown: OnUnknown,
    order: Option<DateOrder>,
    statuses: StatusReader<'a>,
    people: People<'a>,
    unknown: UnknownValues<'a>,
    etapes: EtapePlanner<'a>,
    labels: LabelPlanner,
    tasks: Vec<Task>,
    preview: ImportPreview,
}

impl Planner<'_> {
    fn finish(self) -> (TaskPlan, ImportPreview) {
        let (mapping, (unknown_values, unlisted)) = (self.mapping, self.unknown.finish());
        let mut warnings = [mapping.table.warnings.clone(), self.preview.warnings, unlisted].concat();
        warnings.sort_by_key(|warning| (warning.row.is_none(), warning.row));
        warnings.extend(mapping.unused().map(|column| warning(Concern::UnusedColumn, None, &mapping.name(column))));
        let has_names = unknown_values.iter().any(|value| !value.choice.is_for_status());
        let summary = |task: &Task| Task { description: String::new(), ..task.clone() };
        let preview = ImportPreview {
            product: mapping.table.layout.product.map(str::to_owned),
            row_count: self.tasks.len(),
            columns: mapping.describe(),
            first_tasks: self.tasks.iter().take(FIRST_SHOWN).map(summary).collect(),
            new_etapes: self.etapes.new.iter().map(|etape| etape.title.clone()).collect(),
            people: self.known.people.iter().filter(|_| has_names).map(|(person, _)| person.clone()).collect(),
            unknown_values,
            warnings,
            ..self.preview
        };
        (TaskPlan { tasks: self.tasks, new_etapes: self.etapes.new, new_labels: self.labels.new }, preview)
    }

    /// Whether an unknown value is an error. In a column that only a product's layout finds, it never is: programs
    /// rely on such a file going in.
    fn refuses_unknown(&self, field: TaskField) -> bool {
        self.on_unknown == OnUnknown::Refuse && self.mapping.is_plainly_named(field)
    }

    /// Whether a cell that does not fit is kept as text. People can mend their own sheet, but not what a product wrote.
    fn forgives(&self, field: TaskField) -> bool {
        self.mapping.table.layout.product.is_some() && !self.refuses_unknown(field)
    }

    fn warn(&mut self, concern: Concern, row: &Row, text: &str) {
        self.preview.warnings.push(warning(concern, Some(row.number), text));
    }

    fn report(&mut self, row: &Row, column: usize, problem: Problem) {
        self.preview.error_count += 1;
        if self.preview.errors.len() < ERRORS_KEPT {
            let (column, value) = (self.mapping.name(column), start_of(row.cell(column)));
            self.preview.errors.push(CellError { row: row.number, column, value, problem });
        }
    }

    /// The value, or else a default and an error on record.
    fn checked<T: Default>(&mut self, row: &Row, field: TaskField, value: Result<T, Problem>) -> T {
        value.unwrap_or_else(|problem| {
            self.report(row, self.mapping.column(field).unwrap_or(0), problem);
            T::default()
        })
    }

    fn check_header(&mut self) {
        let (mapping, header) = (self.mapping, &self.mapping.table.header);
        if mapping.column(TaskField::Title).is_none() {
            self.report(header, header.cells.first().map_or(0, |(column, _)| *column), Problem::NoTitleColumn);
        }
        for (column, field) in mapping.fields.iter().enumerate() {
            if field.is_some_and(|field| field != TaskField::Labels && mapping.column(field) != Some(column)) {
                self.report(header, column, Problem::RepeatedColumn);
            }
        }
    }
}
