use chrono::NaiveDate;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::patch::{Clearable, clearable};
use crate::tablo::Progress;
use crate::task::Task;

/// Every étape of a tablo has to fit in a menu.
pub const ETAPE_LIMIT: u32 = 1000;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema, sqlx::Type), sqlx(type_name = "etape"))]
pub struct Etape {
    pub id: Uuid,
    pub title: String,
    pub description: String,
    pub start_date: Option<NaiveDate>,
    pub due_date: Option<NaiveDate>,
    pub internal: bool,
    pub progress: Progress,
    pub version: i32,
    /// Known to the server alone, which pages by it.
    #[serde(skip)]
    pub position: i64,
    /// Likewise: the description is no Markdown.
    #[serde(skip)]
    pub is_plain: bool,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(default)]
pub struct EtapeChange {
    pub title: Option<String>,
    pub description: Option<String>,
    #[serde(deserialize_with = "clearable")]
    pub start_date: Clearable<NaiveDate>,
    #[serde(deserialize_with = "clearable", alias = "end_date")]
    pub due_date: Clearable<NaiveDate>,
    pub internal: Option<bool>,
    /// Moves both dates, after any that are given here.
    pub shift_days: Option<i32>,
    /// Its open tasks move as far as its start does.
    pub move_tasks: bool,
    /// The étapes after it, and their open tasks, move as far as its end does.
    pub push_later: bool,
    /// Swaps the étape with its neighbour.
    pub step: Option<Step>,
    pub version: Option<i32>,
}

words! {
    Step { Up = "up", Down = "down" }
}

/// An étape with the first of its tasks.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct EtapeWithTasks {
    pub etape: Etape,
    pub description_html: String,
    pub tasks: Vec<Task>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct EtapeDetail {
    pub etape: Etape,
    pub description_html: String,
    pub feedback: crate::comment::Feedback,
}
