//! Bringing a board up to date without fetching all of its tasks again.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::page::Page;
use crate::task::{Status, Task, TaskChoices, TaskGroup, TaskGroups};

/// Where each task of the board now stands, and the content of a few.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct BoardUpdate {
    pub columns: Vec<BoardColumn>,
    /// Those that changed, and those that may have moved up into sight. They lack the names that the choices hold.
    pub tasks: Vec<Task>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct BoardColumn {
    pub status: Status,
    pub total: Option<i64>,
    pub ids: Page<Uuid>,
}

impl BoardUpdate {
    /// The board as it is now, or `None` if that takes something which neither this nor `board` holds.
    pub fn applied_to(self, board: &TaskGroups) -> Option<TaskGroups> {
        let task = |id: &Uuid| match self.tasks.iter().find(|task| task.id == *id) {
            Some(changed) => with_names(changed.clone(), &board.choices),
            None => board.tasks().find(|task| task.id == *id).cloned(),
        };
        let mut updated = TaskGroups { groups: Vec::new(), choices: board.choices.clone() };
        for BoardColumn { status, total, ids } in self.columns {
            let tasks = Page { items: ids.items.iter().map(task).collect::<Option<_>>()?, next: ids.next };
            updated.groups.push(TaskGroup { status: Some(status), total, tasks });
        }
        // A client can choose a label only while a task of theirs has it.
        let is_in_use = |label| updated.tasks().any(|task| task.label_ids.contains(label));
        board.tasks().flat_map(|task| &task.label_ids).all(is_in_use).then_some(updated)
    }
}

fn with_names(mut task: Task, choices: &TaskChoices) -> Option<Task> {
    task.take_names(&choices.etapes, &choices.people, &choices.labels);
    let has_all = task.etape_title.is_some() == task.etape_id.is_some()
        && task.assignee.is_some() == task.assignee_id.is_some()
        && task.labels.len() == task.label_ids.len();
    has_all.then_some(task)
}
