//! What each column of a table holds, by its product's layout, by its name, or as the person chose.

use std::collections::HashSet;

use tablo_model::import::ImportColumn;
use tablo_model::task::TaskField;

use super::cells::start_of;
use super::products::Hint;
use super::rows::Row;
use super::table::Table;
use super::{columns, statuses, titles};
use crate::sheets::csv_export;

pub struct Mapping<'a> {
    pub table: &'a Table,
    pub fields: Vec<Option<TaskField>>,
    by_name: Vec<Option<TaskField>>,
    hints: Vec<(Hint, usize)>,
    filled: HashSet<usize>,
}

impl<'a> Mapping<'a> {
    pub fn new(table: &'a Table, chosen: Option<&[Option<TaskField>]>) -> Self {
        let width = table.header.width();
        let by_name = columns::by_name(&table.header, &table.rows);
        let filled = table.rows.iter().flat_map(|row| row.cells.iter().map(|(column, _)| *column)).collect();
        let mut fields = chosen.map_or_else(|| by_layout(table, by_name.clone(), &filled), <[_]>::to_vec);
        fields.resize(width, None);
        let columns_of = |&(hint, names): &(Hint, &str)| table.columns(names).into_iter().map(move |at| (hint, at));
        let hints = table.layout.hints.iter().flat_map(columns_of).filter(|(_, at)| fields[*at].is_none()).collect();
        let mut mapping = Self { table, fields, by_name, hints, filled };
        // The hints of a plain sheet say only the status, so with a status in each row they are not used.
        let has_status = |row: &Row| statuses::named(mapping.text(row, TaskField::Status)).is_some();
        if table.layout.product.is_none() && table.rows.iter().all(has_status) {
            mapping.hints.clear();
        }
        mapping
    }

    /// If no column holds the titles, the likeliest does from now on, and is returned.
    pub fn propose_titles(&mut self) -> Option<usize> {
        if self.column(TaskField::Title).is_some() {
            return None;
        }
        let among = |columns: Vec<usize>| titles::likeliest(self.table, &columns);
        let column =
            among(self.unused().collect()).or_else(|| among(self.columns(TaskField::Description).collect()))?;
        self.fields[column] = Some(TaskField::Title);
        Some(column)
    }

    pub fn columns(&self, field: TaskField) -> impl Iterator<Item = usize> {
        (0..self.fields.len()).filter(move |column| self.fields[*column] == Some(field))
    }

    pub fn column(&self, field: TaskField) -> Option<usize> {
        self.columns(field).next()
    }

    /// Whether the field's column would be found without knowing any product.
    pub fn is_plainly_named(&self, field: TaskField) -> bool {
        self.column(field).is_some_and(|column| self.by_name[column] == Some(field))
    }

    pub fn name(&self, column: usize) -> String {
        let name = start_of(self.table.header.cell(column));
        if name.is_empty() { columns::letter(column) } else { name }
    }

    pub fn raw<'r>(&self, row: &'r Row, field: TaskField) -> &'r str {
        self.column(field).map_or("", |column| csv_export::original(row.cell(column)))
    }

    pub fn text<'r>(&self, row: &'r Row, field: TaskField) -> &'r str {
        self.raw(row, field).trim()
    }

    /// Those that are filled.
    pub fn hints<'r>(&self, row: &'r Row, hint: Hint) -> impl Iterator<Item = &'r str> {
        let columns = self.hints.iter().filter(move |(kind, _)| *kind == hint);
        columns.map(|(_, column)| row.cell(*column).trim()).filter(|text| !text.is_empty())
    }

    pub fn hint<'r>(&self, row: &'r Row, hint: Hint) -> &'r str {
        self.hints(row, hint).next().unwrap_or_default()
    }

    /// An id ties a subtask to its task, and is then lost like any column that is not used.
    fn is_hint(&self, column: usize) -> bool {
        self.hints.iter().any(|(hint, at)| *at == column && *hint != Hint::Id)
    }

    pub fn unused(&self) -> impl Iterator<Item = usize> {
        let filled = (0..self.fields.len()).filter(|at| self.filled.contains(at) && !self.table.added.contains(at));
        filled.filter(|at| self.fields[*at].is_none() && !self.is_hint(*at))
    }

    pub fn describe(&self) -> Vec<ImportColumn> {
        let describe = |(column, field): (usize, &Option<TaskField>)| {
            let example = self.table.rows.iter().take(100).map(|row| row.cell(column)).find(|cell| !cell.is_empty());
            let example = start_of(example.unwrap_or_default());
            ImportColumn { name: self.name(column), example, field: *field, is_hint: self.is_hint(column) }
        };
        self.fields.iter().enumerate().map(describe).collect()
    }
}

/// The layout's names overrule the plain ones. Of several columns for one field, the first that is filled counts.
fn by_layout(table: &Table, mut fields: Vec<Option<TaskField>>, filled: &HashSet<usize>) -> Vec<Option<TaskField>> {
    if table.layout.product.is_none() {
        return fields;
    }
    for column in table.layout.hints.iter().flat_map(|(_, names)| table.columns(names)) {
        fields[column] = None;
    }
    for &field in TaskField::ALL {
        let names = table.layout.fields.iter().find(|(named, _)| *named == field).map_or("", |(_, names)| names);
        let plainly_named: Vec<_> = (0..fields.len()).filter(|column| fields[*column] == Some(field)).collect();
        plainly_named.iter().for_each(|column| fields[*column] = None);
        let mut candidates = [table.columns(names), plainly_named].concat();
        if field == TaskField::Title && candidates.is_empty() {
            // Where people name the columns themselves, the titles come first.
            candidates.push(0);
        }
        if field != TaskField::Labels {
            candidates.sort_by_key(|column| !filled.contains(column));
            candidates.truncate(1);
        }
        candidates.into_iter().for_each(|column| fields[column] = Some(field));
    }
    fields
}
