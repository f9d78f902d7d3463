//! Importing tasks from a spreadsheet.

use serde::{Deserialize, Serialize};

use crate::refusal::Problem;
pub use crate::task::TaskField;

pub const IMPORT_BYTES: u64 = 20 << 20;
pub const IMPORT_ROWS: usize = 50_000;

words! {
    /// How to read a date such as 03/04/2027.
    DateOrder { DayFirst = "day_first", MonthFirst = "month_first" }
}

/// How a file is to be read. What is left out is taken from the file itself.
#[derive(Debug, Clone, Default)]
pub struct ImportChoices {
    /// One entry for each column.
    pub fields: Option<Vec<Option<TaskField>>>,
    pub date_order: Option<DateOrder>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct CellError {
    /// As a spreadsheet counts them.
    pub row: u32,
    /// Its header, or else its letter.
    pub column: String,
    /// The start of it.
    pub value: String,
    pub problem: Problem,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct ImportPreview {
    pub columns: Vec<ImportColumn>,
    pub date_order: Option<DateOrder>,
    /// A date that can be read both ways, when no other date in the file settles the order.
    pub ambiguous_date: Option<String>,
    pub row_count: usize,
    /// The first rows, as they would be imported.
    pub first_tasks: Vec<crate::task::Task>,
    pub new_etapes: Vec<String>,
    /// The first of them.
    pub errors: Vec<CellError>,
    pub error_count: usize,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ImportColumn {
    pub name: String,
    pub example: String,
    pub field: Option<TaskField>,
}
