//! Importing tasks from a spreadsheet or another product's export, and events from a calendar.

use std::collections::HashMap;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::account::Person;
use crate::event::Event;
use crate::refusal::Problem;
use crate::task::{Status, TaskField};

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

words! {
    /// What becomes of a file with a status, a person or a date that Tablo cannot read, or with a title missing.
    #[derive(Default)]
    OnUnknown { #[default] Refuse = "refuse", Keep = "keep" }
}

#[derive(Debug, Clone, Default)]
pub struct ValueChoices {
    pub on_unknown: OnUnknown,
    /// By [`UnknownValue::key`]. For any other value, Tablo chooses.
    pub chosen: HashMap<String, ValueChoice>,
}

/// A status or a person that Tablo does not know.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct UnknownValue {
    /// The same however the rest of the file is read.
    pub key: String,
    pub value: String,
    pub rows: usize,
    pub choice: ValueChoice,
}

/// The first two are for a status, the others for a person.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum ValueChoice {
    Status(Status),
    SkipRows,
    Person(Uuid),
    KeepAsText,
}

impl ValueChoice {
    pub fn is_for_status(self) -> bool {
        matches!(self, Self::Status(_) | Self::SkipRows)
    }
}

impl fmt::Display for ValueChoice {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Status(status) => status.fmt(out),
            Self::SkipRows => out.write_str("skip"),
            Self::Person(id) => id.fmt(out),
            Self::KeepAsText => out.write_str("text"),
        }
    }
}

impl FromStr for ValueChoice {
    type Err = ();

    fn from_str(word: &str) -> Result<Self, ()> {
        match word {
            "skip" => Ok(Self::SkipRows),
            "text" => Ok(Self::KeepAsText),
            _ => word.parse().map(Self::Status).or_else(|()| word.parse().map(Self::Person).map_err(drop)),
        }
    }
}

words! {
    /// Why a part of a file does not come in as it stands.
    Concern {
        /// No column is named as the titles. The text names the one that was taken for them.
        GuessedTitle = "guessed_title",
        NoTitle = "no_title",
        Archived = "archived",
        /// Its status is one whose rows are skipped, as a cancelled one is.
        SkippedStatus = "skipped_status",
        /// A row of totals, say, or a to-do in a calendar.
        OtherKind = "other_kind",
        UnreadableEvent = "unreadable_event",
        KeptAsText = "kept_as_text",
        GuessedStatus = "guessed_status",
        RepeatDropped = "repeat_dropped",
        GuessedZone = "guessed_zone",
        UnusedColumn = "unused_column",
        UnusedSheet = "unused_sheet",
        /// The file is not in UTF-8. The text names the encoding that it was read in.
        OtherEncoding = "other_encoding",
    }
}

impl Concern {
    pub fn skips_a_row(self) -> bool {
        matches!(self, Self::NoTitle | Self::Archived | Self::SkippedStatus | Self::OtherKind | Self::UnreadableEvent)
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ImportWarning {
    pub concern: Concern,
    pub row: Option<u32>,
    /// The start of the title, the value or the header. It may be empty.
    pub text: String,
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
    /// Whose layout the file has, if that was recognised.
    #[serde(default)]
    pub product: Option<String>,
    /// The first hundred. The others are among the warnings.
    #[serde(default)]
    pub unknown_values: Vec<UnknownValue>,
    /// Whom an unknown name can stand for.
    #[serde(default)]
    pub people: Vec<Person>,
    #[serde(default)]
    pub warnings: Vec<ImportWarning>,
    /// Of a calendar, in place of `first_tasks`.
    #[serde(default)]
    pub first_events: Option<Vec<Event>>,
}

impl ImportPreview {
    pub fn skipped_count(&self) -> usize {
        self.warnings.iter().filter(|warning| warning.concern.skips_a_row()).count()
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ImportColumn {
    pub name: String,
    pub example: String,
    pub field: Option<TaskField>,
    /// It holds no field, but is read all the same: it says which rows are finished, for one.
    #[serde(default)]
    pub is_hint: bool,
}

/// One that can still be undone.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct LastImport {
    pub file_name: String,
    pub count: i64,
    pub undo: crate::form::Undo,
}
