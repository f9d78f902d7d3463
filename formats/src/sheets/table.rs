//! A header and its rows, one for each task or subtask, in the layout of the product that wrote them.

use tablo_model::import::{Concern, IMPORT_ROWS, ImportWarning};
use tablo_model::refusal::Problem;

use super::cells::warning;
use super::columns::{self, letters_and_digits};
use super::products::{self, Layout};
use super::rows::Row;

pub struct Table {
    pub layout: &'static Layout,
    pub header: Row,
    pub rows: Vec<Row>,
    /// The columns that are not in the file.
    pub added: Vec<usize>,
    /// For the rows that were taken out as no tasks, and the other sheets.
    pub warnings: Vec<ImportWarning>,
}

impl Table {
    pub fn of(mut rows: Vec<Row>) -> Result<Self, Problem> {
        let plain = || Some((&products::PLAIN, columns::find_header(&rows)?));
        let (layout, index) = products::recognise(&rows).or_else(plain).ok_or(Problem::NoRows)?;
        let (below, header) = (rows.split_off(index + 1), rows.remove(index));
        let mut table = Self { layout, header, rows: below, added: Vec::new(), warnings: Vec::new() };
        // Files that were joined, or saved page by page, repeat their header.
        let repeated = Some(table.header.cells.clone()).filter(|cells| cells.len() > 1);
        (layout.tidy)(&mut table, rows.last());
        table.rows.retain(|row| Some(&row.cells) != repeated.as_ref());
        // A table that was copied from a chat ends with the fence of its code block.
        table.rows.pop_if(|last| matches!(&last.cells[..], [(_, text)] if text.trim() == "```"));
        match table.rows.len() {
            0 => Err(Problem::NoRows),
            1..=IMPORT_ROWS => Ok(table),
            _ => Err(Problem::TooManyRows(IMPORT_ROWS)),
        }
    }

    /// Those that have one of these names, in the order of the names.
    pub fn columns(&self, names: &str) -> Vec<usize> {
        let spelt: Vec<_> =
            self.header.cells.iter().map(|(column, text)| (*column, letters_and_digits(text))).collect();
        let called = |name| spelt.iter().filter(move |(_, spelling)| spelling == name).map(|(column, _)| *column);
        names.split_whitespace().flat_map(called).collect()
    }

    pub fn column(&self, names: &str) -> Option<usize> {
        self.columns(names).first().copied()
    }

    /// For what a product says by the place of a row, or in a form of its own.
    pub fn add_column(&mut self, name: &str) -> usize {
        let column = self.rows.iter().chain([&self.header]).map(Row::width).max().unwrap_or(0);
        self.header.set(column, name);
        self.added.push(column);
        column
    }

    /// Each filled cell of the columns that have one of these names.
    pub fn rewrite(&mut self, names: &str, change: impl Fn(&str) -> String) {
        let columns = self.columns(names);
        for row in &mut self.rows {
            for (_, text) in row.cells.iter_mut().filter(|(column, _)| columns.contains(column)) {
                *text = change(text).into();
            }
            row.cells.retain(|(_, text)| !text.trim().is_empty());
        }
    }

    pub fn skip_as_no_task(&mut self, row: u32, text: &str) {
        self.warnings.push(warning(Concern::OtherKind, Some(row), text));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(number: u32, cells: &[&str]) -> Row {
        Row::new(number, cells.iter().copied())
    }

    #[test]
    fn the_fence_of_a_code_block_is_no_task() {
        let rows = vec![row(1, &["```csv"]), row(2, &["Title", "Status"]), row(3, &["Logo"]), row(4, &["```"])];
        let numbers: Vec<_> = Table::of(rows).unwrap().rows.iter().map(|row| row.number).collect();
        assert_eq!(numbers, [3]);
    }
}
