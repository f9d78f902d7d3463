//! Reading tasks.

pub(crate) mod api;
mod change;

pub(crate) use change::{SPACING, create_within, make_room};
pub use change::{create, delete, update};
use chrono::NaiveDate;
use tablo_model::account::Person;
use tablo_model::item::Named;
use tablo_model::page::{Page, Paging};
use tablo_model::task::{AssignedTask, Status, Task, TaskChoices, TaskDetail, TaskFilter, TaskGroup, TaskGroups};
use tablo_model::validate;
use uuid::Uuid;

use crate::platform::markdown;
use crate::platform::paging::Keyset;
use crate::tenancy::tablos::Workspace;
use crate::work::feedback::{self, FeedbackCard};
use crate::{Actor, Result, Staff};

/// Of the list, and of the board's columns together. Each column shows a quarter of it at least.
const PAGE_LENGTH: u32 = 100;

pub async fn list(actor: &Actor, tablo: Uuid, filter: &TaskFilter, paging: &Paging) -> Result<Page<Task>> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let keyset = Keyset::new(paging, (i64::MIN, Uuid::nil()))?;
    let found = sqlx::query!(
        r#"with page as (
               select bare, assignee_id from matching_tasks($1, $2, $3, $4, true)
               where ($5::text is null or status = $5) and (position, id) > ($6, $7) order by position, id limit $8)
           select array(select bare from page) as "tasks!: Vec<Task>",
               array(select (id, title)::choice from etapes where tablo_id = $1) as "etapes!: Vec<Named>",
               array(select person from persons where account_id = any (array(select assignee_id from page))) as "assignees!: Vec<Person>""#,
        tablo,
        filter.etape_id,
        filter.assignee_id,
        typed(filter)?,
        filter.status.map(Status::as_str),
        keyset.after.0,
        keyset.after.1,
        keyset.rows_to_fetch(),
    )
    .fetch_one(&mut *workspace.tx)
    .await?;
    Ok(keyset.page(with_names(found.tasks, &found.etapes, &found.assignees), sort_key))
}

/// The Tasks tab: the top of each column of the board, or one page of the list.
pub async fn grouped(
    actor: &Actor,
    tablo: Uuid,
    filter: &TaskFilter,
    as_board: bool,
    cursor: Option<String>,
) -> Result<TaskGroups> {
    #[derive(Debug, sqlx::Type)]
    #[sqlx(type_name = "task_count")]
    struct Count {
        status: Status,
        tasks: i64,
    }

    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let start = (i64::MIN, Uuid::nil());
    let keyset = Keyset::new(&Paging::new(PAGE_LENGTH, cursor.filter(|_| !as_board)), start)?;
    let is_shown = |status: &Status| filter.status.is_none_or(|only| only == *status);
    let statuses: Vec<_> = Status::ALL.iter().copied().filter(is_shown).collect();
    let found = sqlx::query!(
        r#"with counts as (
               select status, sum(tasks)::bigint as tasks from task_counts
               where tablo_id = $1 and ($2::uuid is null or etape_id = $2) and (status = any ($5)) is true group by status),
           room as (
               select length from generate_series($9::bigint, $9 / 4, -5) length
               where (select coalesce(sum(least(tasks, length)), 0) from counts) <= $9 limit 1),
           page as (
               select top.* from unnest($5::text[]) wanted, lateral (
                   select bare, assignee_id from matching_tasks($1, $2, $3, $4, false) where $6 and status = wanted
                   order by position, id limit (select length + 1 from room)) top
               union all (
                   select bare, assignee_id from matching_tasks($1, $2, $3, $4, false)
                   where not $6 and (status = any ($5)) is true and (position, id) > ($7, $8) order by position, id limit $9 + 1))
           select (select length from room) as "column_length!",
               array(select (status, tasks)::task_count from counts) as "counts!: Vec<Count>",
               array(select bare from page) as "tasks!: Vec<Task>",
               array(select person from persons where account_id = any (array(select assignee_id from page))) as "assignees!: Vec<Person>",
               array(select (id, title)::choice from etapes where tablo_id = $1 order by position, id) as "etapes!: Vec<Named>",
               array(select person from people_of($1) order by lower(name)) as "people!: Vec<Person>""#,
        tablo,
        filter.etape_id,
        filter.assignee_id,
        typed(filter)?,
        &statuses.iter().map(ToString::to_string).collect::<Vec<_>>(),
        as_board,
        keyset.after.0,
        keyset.after.1,
        i64::from(PAGE_LENGTH),
    )
    .fetch_one(&mut *workspace.tx)
    .await?;

    let mut tasks = with_names(found.tasks, &found.etapes, &found.assignees);
    let total = |status: Option<Status>| {
        let counted = found.counts.iter().filter(|count| status.is_none_or(|only| only == count.status));
        (filter.assignee_id.is_none() && filter.q.is_none()).then(|| counted.map(|count| count.tasks).sum())
    };
    let groups = if as_board {
        let keyset = Keyset::new(&Paging::new(found.column_length as u32, None), start)?;
        let column = |status: Status| {
            let tasks = tasks.extract_if(.., |task| task.status == status).collect();
            TaskGroup { status: Some(status), total: total(Some(status)), tasks: keyset.page(tasks, sort_key) }
        };
        statuses.into_iter().map(column).collect()
    } else {
        vec![TaskGroup { status: None, total: total(None), tasks: keyset.page(tasks, sort_key) }]
    };
    Ok(TaskGroups { groups, choices: TaskChoices { etapes: found.etapes, people: found.people } })
}

/// `cursor` pages through the comments.
pub async fn get(actor: &Actor, tablo: Uuid, id: Uuid, cursor: Option<String>) -> Result<TaskDetail> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let comments = feedback::keyset(cursor)?;
    let found = sqlx::query!(
        r#"select task as "task!: Task", feedback($1, $2, $3, $4) as "feedback!: FeedbackCard",
               (select id from requests where (tablo_id, task_id) = ($1, $2) limit 1) as request_id
           from task_cards where (tablo_id, id) = ($1, $2)"#,
        tablo,
        id,
        comments.after,
        comments.rows_to_fetch(),
    )
    .fetch_one(&mut *workspace.tx)
    .await?;
    Ok(TaskDetail {
        description_html: markdown::to_html(&found.task.description),
        task: found.task,
        request_id: found.request_id,
        feedback: found.feedback.seen_by(actor, &comments),
    })
}

/// The open tasks assigned to someone, across the organization's active tablos, soonest due first.
pub async fn assigned(staff: &Staff, paging: &Paging) -> Result<Page<AssignedTask>> {
    let never = NaiveDate::from_yo_opt(10_000, 1).unwrap_or_default();
    let keyset = Keyset::new(paging, (NaiveDate::from_yo_opt(1, 1).unwrap_or_default(), Uuid::nil()))?;
    let rows = sqlx::query!(
        r#"select summary as "task!: Task", tablos.id, name, color from task_cards join tablos on tablos.id = tablo_id
           where assignee_id = actor_account() and status <> 'done' and not archived and deleted_at is null
               and (coalesce(due_date, $1), task_cards.id) > ($2, $3)
           order by coalesce(due_date, $1), task_cards.id limit $4"#,
        never,
        keyset.after.0,
        keyset.after.1,
        keyset.rows_to_fetch(),
    )
    .fetch_all(&mut *staff.begin_reading().await?)
    .await?;
    let page = keyset.page(rows, |row| (row.task.due_date.unwrap_or(never), row.task.id));
    Ok(page.map(|row| AssignedTask {
        tablo_id: row.id,
        tablo_name: row.name,
        tablo_color: row.color.into(),
        task: row.task,
    }))
}

/// Looking these up in SQL, row by row, would double the statement's time.
fn with_names(mut tasks: Vec<Task>, etapes: &[Named], people: &[Person]) -> Vec<Task> {
    for task in &mut tasks {
        task.etape_title = etapes.iter().find(|etape| Some(etape.id) == task.etape_id).map(|etape| etape.name.clone());
        task.assignee = people.iter().find(|person| Some(person.id) == task.assignee_id).cloned();
    }
    tasks
}

fn sort_key(task: &Task) -> (i64, Uuid) {
    (task.position, task.id)
}

fn typed(filter: &TaskFilter) -> Result<Option<String>> {
    Ok(filter.q.as_deref().map(|text| validate::paragraphs("q", text.trim(), validate::TITLE_LIMIT)).transpose()?)
}

async fn read_one(workspace: &mut Workspace, id: Uuid) -> Result<Task> {
    let task = sqlx::query_scalar!(
        r#"select task as "task!: Task" from task_cards where (tablo_id, id) = ($1, $2)"#,
        workspace.tablo,
        id
    );
    Ok(task.fetch_one(&mut *workspace.tx).await?)
}
