//! Spreadsheets of tasks, and the exports of other products.
//!
//! `rows` reads a file's cells, `table` finds its header and its product, and `mapping` says what each column holds.

pub mod cells;
pub mod columns;
pub mod csv_export;
pub mod dates;
pub mod mapping;
pub mod products;
mod quotes;
pub mod repeats;
pub mod rows;
pub mod statuses;
pub mod subtasks;
pub mod table;
mod titles;
pub(crate) mod trello_json;
