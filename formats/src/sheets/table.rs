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
        // A table that was copied from a chat stands between the fences of a code block.
        let fences: Vec<_> = rows.extract_if(.., |row| is_fence(row)).map(|row| row.number).collect();
        let plain = || Some((&products::PLAIN, columns::find_header(&rows)?));
        let (layout, index) = products::recognise(&rows).or_else(plain).ok_or(Problem::NoRows)?;
        let (below, header) = (rows.split_off(index + 1), rows.remove(index));
        let mut table = Self { layout, header, rows: below, added: Vec::new(), warnings: Vec::new() };
        // Files that were joined, or saved page by page, repeat their header.
        let repeated = Some(table.header.cells.clone()).filter(|cells| cells.len() > 1);
        (layout.tidy)(&mut table, rows.last());
        table.rows.retain(|row| Some(&row.cells) != repeated.as_ref());
        table.drop_markdown(&fences);
        match table.rows.len() {
            0 => Err(Problem::NoRows),
            1..=IMPORT_ROWS => Ok(table),
            _ => Err(Problem::TooManyRows(IMPORT_ROWS)),
        }
    }

    /// The rule under the header is no task, and neither is what stands outside the fences.
    fn drop_markdown(&mut self, fences: &[u32]) {
        let is_rule =
            |(_, text): &(usize, Box<str>)| text.contains("--") && text.chars().all(|sign| "-: ".contains(sign));
        if self.rows.first().is_some_and(|row| row.cells.iter().all(is_rule)) {
            self.rows.remove(0);
        }
        let is_fenced = |row: &Row| fences.partition_point(|fence| *fence < row.number) % 2 == 1;
        if is_fenced(&self.header) {
            for row in self.rows.extract_if(.., |row| !is_fenced(row)).collect::<Vec<_>>() {
                self.skip_as_no_task(row.number, row.cells.first().map_or("", |(_, text)| text));
            }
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

/// It may name a language, as in "```csv".
fn is_fence(row: &Row) -> bool {
    let [(_, text)] = &row.cells[..] else { return false };
    let (text, marks) = (text.trim(), ['`', '~']);
    let language = text.trim_start_matches(marks);
    text.len() - language.len() >= 3 && language.trim().chars().all(char::is_alphanumeric)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sheets::rows;

    #[test]
    fn markdown_around_a_table_is_no_task() {
        for (text, skipped) in [
            ("```csv\nTitle,Status\nLogo,done\n```", 0),
            ("~~~\nWhat\nLogo\n~~~\n", 0),
            ("Title,Status\nLogo,done\n```,", 0),
            ("Here it is:\n\n```` text\nTitle;Status\nLogo;done\n````\nTell me, if you need more.", 1),
            ("```markdown\n| Title | Status |\n|:---|---:|\n| Logo | done |\n```", 0),
            ("Title,Notes\nLogo,\"Run\n```\nmake\n```\"", 0),
        ] {
            let table = Table::of(rows::delimited(text).unwrap()).unwrap();
            let titles: Vec<_> = table.rows.iter().map(|row| row.cells[0].1.trim()).collect();
            assert_eq!((titles, table.warnings.len()), (vec!["Logo"], skipped), "{text}");
        }
        let table = Table::of(rows::delimited("|Title|Status|\n|--|--|\n|A \\| B|done|").unwrap()).unwrap();
        assert_eq!(table.rows[0].cell(1), "A | B");
    }
}
