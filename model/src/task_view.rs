//! How someone looks at a tablo's tasks.

use serde::{Deserialize, Serialize};

words! {
    #[derive(Default)]
    Layout { #[default] Board = "board", List = "list" }
}

words! {
    #[derive(Default)]
    TaskSort {
        #[default] Manual = "manual",
        DueDate = "due_date",
        Title = "title",
        Status = "status",
        Assignee = "assignee",
    }
}

words! {
    #[derive(Default)]
    Grouping { #[default] None = "none", Status = "status", Etape = "etape", Assignee = "assignee" }
}

/// Only the list sorts and groups.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema, sqlx::Type), sqlx(type_name = "task_view"))]
#[serde(default)]
pub struct TaskView {
    pub view: Layout,
    pub sort: TaskSort,
    pub group: Grouping,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(default)]
pub struct TaskOrder {
    pub sort: TaskSort,
    /// Goes before `sort`.
    pub group: Grouping,
}

impl TaskView {
    pub fn order(self) -> TaskOrder {
        match self.view {
            Layout::Board => TaskOrder::default(),
            Layout::List => TaskOrder { sort: self.sort, group: self.group },
        }
    }
}
