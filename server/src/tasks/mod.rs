//! Reading tasks. Each list first picks ids from an index, and `read` then gives them their one shape.

pub(crate) mod api;
mod change;

pub use change::{create, delete, update};
use chrono::NaiveDate;
use sqlx::PgConnection;
use tablo_model::account::Person;
use tablo_model::page::{Page, Paging};
use tablo_model::task::{AssignedTask, Status, Task, TaskChoices, TaskDetail, TaskFilter, TaskGroup, TaskGroups};
use tablo_model::{Refusal, validate};
use uuid::Uuid;

use crate::paging::Keyset;
use crate::tablos::{Workspace, access};
use crate::{Actor, Result, Staff, markdown};

const COLUMN_LENGTH: u32 = 50;
const LIST_LENGTH: u32 = 100;

/// Whether descriptions, which can be long, are wanted.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Detail {
    Summary,
    Full,
}

pub async fn list(actor: &Actor, tablo: Uuid, filter: &TaskFilter, paging: &Paging) -> Result<Page<Task>> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let ids = matching(&mut workspace, filter, paging).await?;
    read_page(&mut workspace, ids, Detail::Full).await
}

/// The Tasks tab: the top of each column of the board, or one page of the list.
pub async fn grouped(
    actor: &Actor,
    tablo: Uuid,
    filter: &TaskFilter,
    as_board: bool,
    cursor: Option<String>,
) -> Result<TaskGroups> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let (statuses, paging) = if as_board {
        let shown = Status::ALL.iter().filter(|status| filter.status.is_none_or(|only| only == **status));
        (shown.copied().map(Some).collect(), Paging::new(COLUMN_LENGTH, None))
    } else {
        (vec![None], Paging::new(LIST_LENGTH, cursor))
    };
    let counts = sqlx::query!(
        r#"select status as "status: Status", sum(tasks)::bigint as "tasks!" from task_counts
        where tablo_id = $1 and ($2::uuid is null or etape_id = $2) group by status"#,
        tablo,
        filter.etape_id,
    )
    .fetch_all(&mut *workspace.tx)
    .await?;
    let mut groups = Vec::new();
    for status in statuses {
        let filter = TaskFilter { status: status.or(filter.status), ..filter.clone() };
        let ids = matching(&mut workspace, &filter, &paging).await?;
        let counted = counts.iter().filter(|count| filter.status.is_none_or(|only| only == count.status));
        let total =
            (filter.assignee_id.is_none() && filter.q.is_none()).then(|| counted.map(|count| count.tasks).sum());
        groups.push(TaskGroup { status, total, tasks: read_page(&mut workspace, ids, Detail::Summary).await? });
    }
    Ok(TaskGroups { groups, choices: choices(&mut workspace).await? })
}

pub async fn get(actor: &Actor, tablo: Uuid, id: Uuid) -> Result<TaskDetail> {
    let task = read_one(&mut Workspace::to_read(actor, tablo).await?, id).await?;
    Ok(TaskDetail { description_html: markdown::to_html(&task.description), task })
}

/// The open tasks assigned to someone, across the organization's active tablos, soonest due first.
pub async fn assigned(staff: &Staff, paging: &Paging) -> Result<Page<AssignedTask>> {
    let never = NaiveDate::from_yo_opt(10_000, 1).unwrap_or_default();
    let keyset = Keyset::new(paging, (NaiveDate::from_yo_opt(1, 1).unwrap_or_default(), Uuid::nil()))?;
    let mut tx = staff.begin().await?;
    let rows = sqlx::query!(
        r#"select tasks.id, coalesce(due_date, $1) as "due!", tablo_id, name, color
        from tasks join tablos on tablos.id = tablo_id
        where assignee_id = actor_account() and status <> 'done' and not archived and deleted_at is null
            and (coalesce(due_date, $1), tasks.id) > ($2, $3)
        order by 2, 1 limit $4"#,
        never,
        keyset.after.0,
        keyset.after.1,
        keyset.rows_to_fetch(),
    )
    .fetch_all(&mut *tx)
    .await?;
    let page = keyset.page(rows, |row| (row.due, row.id));
    let ids: Vec<_> = page.items.iter().map(|row| row.id).collect();
    let items = read(&mut tx, None, &ids, Detail::Summary).await?.into_iter().filter_map(|task| {
        let row = page.items.iter().find(|row| row.id == task.id)?;
        Some(AssignedTask { tablo_id: row.tablo_id, tablo_name: row.name.clone(), tablo_color: row.color.into(), task })
    });
    Ok(Page { items: items.collect(), next: page.next })
}

async fn matching(workspace: &mut Workspace, filter: &TaskFilter, paging: &Paging) -> Result<Page<Uuid>> {
    let keyset = Keyset::new(paging, (i64::MIN, Uuid::nil()))?;
    let text =
        filter.q.as_deref().map(|text| validate::paragraphs("q", text.trim(), validate::TITLE_LIMIT)).transpose()?;
    let rows = sqlx::query!(
        "select id, position from tasks
        where tablo_id = $1 and (position, id) > ($2, $3)
            and ($4::text is null or status = $4) and ($5::uuid is null or etape_id = $5)
            and ($6::uuid is null or assignee_id = $6) and ($7::text is null or strpos(fold(title), fold($7)) > 0)
        order by position, id limit $8",
        workspace.tablo,
        keyset.after.0,
        keyset.after.1,
        filter.status.map(Status::as_str),
        filter.etape_id,
        filter.assignee_id,
        text,
        keyset.rows_to_fetch(),
    )
    .fetch_all(&mut *workspace.tx)
    .await?;
    Ok(keyset.page(rows, |row| (row.position, row.id)).map(|row| row.id))
}

async fn choices(workspace: &mut Workspace) -> Result<TaskChoices> {
    let etapes =
        sqlx::query!("select id, title from etapes where tablo_id = $1 order by position, id", workspace.tablo)
            .fetch_all(&mut *workspace.tx)
            .await?;
    let etapes = etapes.into_iter().map(|etape| (etape.id, etape.title)).collect();
    Ok(TaskChoices { etapes, people: access::people(workspace).await? })
}

async fn read_one(workspace: &mut Workspace, id: Uuid) -> Result<Task> {
    Ok(read(&mut workspace.tx, Some(workspace.tablo), &[id], Detail::Full).await?.pop().ok_or(Refusal::NotFound)?)
}

pub(crate) async fn read_page(workspace: &mut Workspace, ids: Page<Uuid>, detail: Detail) -> Result<Page<Task>> {
    Ok(Page { items: read(&mut workspace.tx, Some(workspace.tablo), &ids.items, detail).await?, next: ids.next })
}

/// In the order of `ids`.
pub(crate) async fn read(
    tx: &mut PgConnection,
    tablo: Option<Uuid>,
    ids: &[Uuid],
    detail: Detail,
) -> Result<Vec<Task>> {
    if ids.is_empty() {
        return Ok(Vec::new());
    }
    let tasks = sqlx::query_as!(
        Task,
        r#"select tasks.id, tasks.title, case when $3 then tasks.description else '' end as "description!",
            status as "status: Status", etape_id, etapes.title as "etape_title?", assignee_id, person as "assignee?: Person",
            tasks.start_date, tasks.due_date, tasks.internal, marked_internal, tasks.version
        from tasks
        left join etapes on (etapes.tablo_id, etapes.id) = (tasks.tablo_id, etape_id)
        left join persons on account_id = assignee_id
        where tasks.id = any ($2) and ($1::uuid is null or tasks.tablo_id = $1)
        order by array_position($2, tasks.id)"#,
        tablo,
        ids,
        detail == Detail::Full,
    );
    Ok(tasks.fetch_all(tx).await?)
}
