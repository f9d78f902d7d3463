//! Reading tasks.

pub(crate) mod api;
mod board_update;
pub mod bulk;
mod change;
pub(crate) mod fields;
pub mod files;
pub mod history;
mod repeat;
pub(crate) mod revert;
mod save;
mod tab;
pub mod to_dos;
pub(crate) mod trash;
pub mod views;

pub use board_update::board_update;
pub(crate) use change::{SPACING, create_within, make_room};
pub use change::{create, delete, update, update_undoably};
use chrono::NaiveDate;
pub use tab::in_view;
use tablo_model::account::Person;
use tablo_model::item::Named;
use tablo_model::label::Label;
use tablo_model::page::{Page, Paging};
use tablo_model::task::{AssignedTask, Status, Task, TaskFilter};
use tablo_model::validate;
use uuid::Uuid;

use crate::platform::paging::Keyset;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result, Staff};

/// In the order of the board.
pub async fn list(actor: &Actor, tablo: Uuid, filter: &TaskFilter, paging: &Paging) -> Result<Page<Task>> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let keyset = Keyset::new(paging, (i64::MIN, Uuid::nil()))?;
    let found = sqlx::query!(
        r#"with page as (
               select bare, assignee_id from matching_tasks($1, $2, $3, $9, $4, true)
               where ($5::text is null or status = $5) and (position, id) > ($6, $7) order by position, id limit $8)
           select array(select bare from page) as "tasks!: Vec<Task>",
               array(select (id, title)::choice from etapes where tablo_id = $1) as "etapes!: Vec<Named>",
               array(select label from label_cards order by sort_name) as "labels!: Vec<Label>",
               assignees(array(select assignee_id from page)) as "assignees!: Vec<Person>""#,
        tablo,
        filter.etape_id,
        filter.assignee_id,
        search_text(filter)?,
        filter.status.map(Status::as_str),
        keyset.after.0,
        keyset.after.1,
        keyset.rows_to_fetch(),
        filter.label_id,
    )
    .fetch_one(&mut *workspace.tx)
    .await?;
    Ok(keyset.page(with_names(found.tasks, &found.etapes, &found.assignees, &found.labels), sort_key))
}

pub async fn get(actor: &Actor, tablo: Uuid, id: Uuid) -> Result<Task> {
    read_one(&mut Workspace::to_read(actor, tablo).await?, id).await
}

/// The open tasks assigned to someone, across the organization's active tablos, soonest due first.
pub async fn assigned(staff: &Staff, paging: &Paging) -> Result<Page<AssignedTask>> {
    let keyset = by_due_date(paging)?;
    let rows = sqlx::query_as!(
        AssignedRow,
        r#"select summary as "task!: Task", tablos.id as "id!", name as "name!", color as "color!"
           from task_cards join active_tablos tablos on tablos.id = tablo_id
           where assignee_id = actor_account() and status <> 'done'
               and (coalesce(due_date, $1), task_cards.id) > ($2, $3)
           order by coalesce(due_date, $1), task_cards.id limit $4"#,
        NEVER,
        keyset.after.0,
        keyset.after.1,
        keyset.rows_to_fetch(),
    );
    Ok(page_of_assigned(&keyset, rows.fetch_all(&mut *staff.begin_reading().await?).await?))
}

/// Where a task without a due date sorts.
const NEVER: NaiveDate = NaiveDate::from_yo_opt(10_000, 1).unwrap();

/// A task, with its tablo.
struct AssignedRow {
    task: Task,
    id: Uuid,
    name: String,
    color: i32,
}

fn by_due_date(paging: &Paging) -> Result<Keyset<(NaiveDate, Uuid)>> {
    Keyset::new(paging, (NaiveDate::from_yo_opt(1, 1).unwrap_or_default(), Uuid::nil()))
}

fn page_of_assigned(keyset: &Keyset<(NaiveDate, Uuid)>, rows: Vec<AssignedRow>) -> Page<AssignedTask> {
    keyset.page(rows, |row| (row.task.due_date.unwrap_or(NEVER), row.task.id)).map(|row| AssignedTask {
        tablo_id: row.id,
        tablo_name: row.name,
        tablo_color: row.color.into(),
        task: row.task,
    })
}

/// Looking these up in SQL, row by row, would double the statement's time.
fn with_names(mut tasks: Vec<Task>, etapes: &[Named], people: &[Person], labels: &[Label]) -> Vec<Task> {
    tasks.iter_mut().for_each(|task| task.take_names(etapes, people, labels));
    tasks
}

fn sort_key(task: &Task) -> (i64, Uuid) {
    (task.position, task.id)
}

fn statuses(filter: &TaskFilter) -> impl Iterator<Item = Status> {
    Status::ALL.iter().copied().filter(|status| filter.status.is_none_or(|only| only == *status))
}

fn search_text(filter: &TaskFilter) -> Result<Option<String>> {
    Ok(validate::search_text(filter.q.as_deref())?)
}

async fn read_one(workspace: &mut Workspace, id: Uuid) -> Result<Task> {
    let task = sqlx::query_scalar!(
        r#"select task as "task!: Task" from task_cards where (tablo_id, id) = ($1, $2)"#,
        workspace.tablo,
        id
    );
    Ok(task.fetch_one(&mut *workspace.tx).await?)
}

/// Those of them that exist, in the order of the board.
async fn read_many(workspace: &mut Workspace, ids: &[Uuid]) -> Result<Vec<Task>> {
    let tasks = sqlx::query_scalar!(
        r#"select task as "task!: Task" from task_cards where tablo_id = $1 and id = any ($2) order by position, id"#,
        workspace.tablo,
        ids,
    );
    Ok(tasks.fetch_all(&mut *workspace.tx).await?)
}
