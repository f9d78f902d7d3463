//! All that the server does field by field of a task: changing it, storing it, and its column in a spreadsheet.

use std::collections::HashSet;

use chrono::NaiveDate;
use tablo_formats::calendar::recurrence::{Rule, Start};
use tablo_formats::sheets::cells;
use tablo_formats::sheets::cells::problem_of;
use tablo_model::label::LABELS_PER_TASK;
use tablo_model::refusal::Problem;
use tablo_model::task::{Task, TaskChange, TaskField, Tick};
use tablo_model::{Refusal, validate};
use uuid::Uuid;

use crate::Result;
use crate::platform::error::require;
use crate::platform::markdown::checklist;
use crate::tenancy::tablos::Workspace;

/// The task with the change made, if that is valid. Its files, place and version are the caller's to see to.
pub fn apply(current: &Task, change: TaskChange) -> Result<Task> {
    let label_ids = change.labels_after(&current.label_ids);
    require(label_ids.len() <= LABELS_PER_TASK, Refusal::invalid("label_ids", Problem::TooMany(LABELS_PER_TASK)))?;
    // With no `..`, a new field does not compile until it is handled here.
    let TaskChange {
        title,
        description,
        status,
        etape_id,
        assignee_id,
        start_date,
        due_date,
        internal,
        label_ids: _,
        add_label_ids: _,
        remove_label_ids: _,
        tick,
        recurrence,
        file_ids: _,
        before_id: _,
        version: _,
    } = change;
    let mut description = validate::description(description.as_ref().unwrap_or(&current.description))?;
    if let Some(Tick { item, done }) = tick {
        description = checklist::ticked(&description, item, done).ok_or(Refusal::invalid("tick", Problem::Unknown))?;
    }
    let mut task = Task {
        title: validate::line("title", title.as_ref().unwrap_or(&current.title))?,
        checklist: if description == current.description {
            current.checklist
        } else {
            checklist::progress(&description)
        },
        description,
        status: status.unwrap_or(current.status),
        etape_id: etape_id.unwrap_or(current.etape_id),
        assignee_id: assignee_id.unwrap_or(current.assignee_id),
        start_date: start_date.unwrap_or(current.start_date),
        due_date: due_date.unwrap_or(current.due_date),
        marked_internal: internal.unwrap_or(current.marked_internal),
        label_ids,
        ..current.clone()
    };
    validate::date_range(("start_date", task.start_date), ("due_date", task.due_date))?;
    if let Some(text) = recurrence {
        task.recurrence = rule(&text.unwrap_or_default())?;
    }
    Ok(task)
}

/// A task's dates can change or be absent, so its rule is checked from a day that any pattern can start on.
fn rule(text: &str) -> Result<Option<String>, Refusal> {
    Ok(Rule::parse(text, Start::of_day(NaiveDate::default()))?.map(|rule| rule.to_string()))
}

/// Inserts the tasks that are new, and overwrites the others. Returns those that are now marked as internal.
pub async fn store(workspace: &mut Workspace, tasks: &[Task]) -> Result<HashSet<Uuid>> {
    // A macro, because sqlx checks only SQL that is made of literals.
    #[rustfmt::skip]
    macro_rules! upsert {
        ($columns:tt) => {
            sqlx::query!(
                "insert into tasks (organization_id, tablo_id, id, " + $columns + ")
                select actor_organization(), $1, id, " + $columns + " from unnest($2::task[])
                on conflict (organization_id, tablo_id, id) do update
                set (" + $columns + ") = (select " + $columns + " from (select excluded.*) changed)
                returning id, marked_internal",
                workspace.tablo,
                tasks as &[Task],
            )
        };
    }
    let statement = upsert!(
        "title, description, status, etape_id, assignee_id, start_date, due_date, marked_internal, version, position,
        label_ids, checklist, recurrence"
    );
    let stored = statement.fetch_all(&mut *workspace.tx).await?;
    Ok(stored.into_iter().filter(|task| task.marked_internal).map(|task| task.id).collect())
}

/// For the import. The cell is empty if the file has no such column.
pub fn read_cell(task: &mut Task, field: TaskField, cell: &str) -> Result<(), Problem> {
    match field {
        TaskField::Title => task.title = validate::line("", cell).map_err(problem_of)?,
        TaskField::Description => {
            task.description = validate::description(cell).map_err(problem_of)?;
            task.checklist = checklist::progress(&task.description);
        }
        TaskField::Internal => task.marked_internal = cells::yes_or_no(cell)?.unwrap_or(false),
        TaskField::Recurrence => task.recurrence = rule(cell).map_err(problem_of)?,
        // These depend on other rows or on the tablo, so the import's planner reads them.
        TaskField::Status | TaskField::StartDate | TaskField::DueDate => {}
        TaskField::Etape | TaskField::EtapeId | TaskField::EtapeInternal => {}
        TaskField::Assignee | TaskField::AssigneeId | TaskField::Labels => {}
    }
    Ok(())
}

/// For the export.
pub fn write_cell(task: &Task, field: TaskField, hidden_etapes: &HashSet<Uuid>) -> Option<String> {
    Some(match field {
        TaskField::Title => task.title.clone(),
        TaskField::Description => task.description.clone(),
        TaskField::Status => task.status.to_string(),
        TaskField::Etape => task.etape_title.clone()?,
        TaskField::Assignee => task.assignee.as_ref()?.name.clone(),
        TaskField::StartDate => task.start_date?.to_string(),
        TaskField::DueDate => task.due_date?.to_string(),
        TaskField::Internal => task.internal.to_string(),
        TaskField::EtapeInternal => hidden_etapes.contains(&task.etape_id?).to_string(),
        TaskField::EtapeId => task.etape_id?.to_string(),
        TaskField::AssigneeId => task.assignee_id?.to_string(),
        TaskField::Recurrence => task.recurrence.clone()?,
        TaskField::Labels => task.labels.iter().map(|label| label.name.as_str()).collect::<Vec<_>>().join(", "),
    })
}
