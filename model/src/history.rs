//! A task's history.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::Moment;
use crate::account::Person;

words! {
    /// What happened to a task, or which of its fields changed.
    Altered {
        Created = "created",
        Deleted = "deleted",
        Restored = "restored",
        Title = "title",
        Description = "description",
        Status = "status",
        Etape = "etape",
        Assignee = "assignee",
        StartDate = "start_date",
        DueDate = "due_date",
        Internal = "internal",
        Recurrence = "recurrence",
        Label = "label",
        Ticked = "ticked",
        Unticked = "unticked",
    }
}

/// A value is null where there was none, and empty where it names something that the reader cannot see.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema, sqlx::Type), sqlx(type_name = "task_history_entry"))]
pub struct HistoryEntry {
    pub id: Uuid,
    pub person: Option<Person>,
    pub at: Moment,
    pub what: Altered,
    pub before: Option<String>,
    pub after: Option<String>,
}
