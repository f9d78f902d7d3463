//! The products whose exports are recognised. To add one, describe it in `layouts.rs`.

mod layouts;
mod monday;
mod tidy;
mod todoist;

pub use layouts::PLAIN;
use tablo_model::task::TaskField;

use super::columns::letters_and_digits;
use super::dates::Instants;
use super::rows::{HEADER_WITHIN, Row};
use super::table::Table;

/// What a column that holds no field of a task says about its row.
#[derive(Clone, Copy, PartialEq)]
pub enum Hint {
    Id,
    /// The id or the title of the task that this is a subtask of.
    Parent,
    /// Yes or no, or the date on which it was finished.
    Finished,
    /// The kind of its status, or a percentage.
    Progress,
    Archived,
    /// The date on which it was cancelled, or a resolution that may say so.
    GivenUp,
    /// The assignee's.
    Email,
    /// Markdown that follows the description.
    Notes,
}

/// Names of columns stand between spaces, in their letters and digits alone, the better name first.
pub struct Layout {
    pub product: Option<&'static str>,
    /// A header must have one name of each entry.
    signs: &'static [&'static str],
    /// Where the header alone does not tell. It gets the rows above the header, and those below.
    confirms: fn(&[Row], &[Row]) -> bool,
    /// Where the plain names would not find the column, or find another.
    pub fields: &'static [(TaskField, &'static str)],
    pub hints: &'static [(Hint, &'static str)],
    pub instants: Instants,
    /// Rewrites what the product says in a way of its own. It also gets the row above the header.
    pub tidy: fn(&mut Table, Option<&Row>),
}

/// The layout, and which row is its header.
pub fn recognise(rows: &[Row]) -> Option<(&'static Layout, usize)> {
    rows.iter().take(HEADER_WITHIN).enumerate().find_map(|(index, row)| {
        let names: Vec<_> = row.cells.iter().map(|(_, text)| letters_and_digits(text)).collect();
        let is_shown = |sign: &&str| sign.split_whitespace().any(|name| names.iter().any(|found| found == name));
        let fits = |layout: &&Layout| {
            layout.signs.iter().all(is_shown) && (layout.confirms)(&rows[..index], &rows[index + 1..])
        };
        Some((layouts::ALL.iter().find(fits)?, index))
    })
}
