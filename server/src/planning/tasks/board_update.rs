//! What a board that is open needs after a few of its tasks have changed.

use tablo_model::Refusal;
use tablo_model::board::{BoardColumn, BoardUpdate};
use tablo_model::live::NAMED_TASKS_LIMIT;
use tablo_model::page::Paging;
use tablo_model::refusal::Problem;
use tablo_model::task::{Status, Task, TaskFilter};
use uuid::Uuid;

use super::tab::{BEFORE_ALL, PAGE_LENGTH, StatusCount, status_names, total};
use super::{search_text, statuses};
use crate::platform::error::require;
use crate::platform::paging::Keyset;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result};

/// The same columns as [`in_view`](super::in_view) gives, but as ids. Building the rows is most of a board's cost.
pub async fn board_update(actor: &Actor, tablo: Uuid, filter: &TaskFilter, changed: &[Uuid]) -> Result<BoardUpdate> {
    require(changed.len() <= NAMED_TASKS_LIMIT, Refusal::invalid("changed", Problem::TooMany(NAMED_TASKS_LIMIT)))?;
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let found = sqlx::query!(
        r#"with counts as (select status, tasks from task_totals($1, $2, $6)),
        column_length as (
            select length from generate_series($7::bigint, $7 / 4, -5) length
            where (select coalesce(sum(least(tasks, length)), 0) from counts) <= $7 limit 1),
        shown as (
            select top.* from unnest($6::text[]) column_status, lateral (
                select status, position, id, row_number() over (order by position, id) as place
                from matching_tasks($1, $2, $3, $4, $5, false) where status = column_status
                order by position, id limit (select length + 1 from column_length)) top),
        -- For each task that leaves a column which is cut short, one more comes into sight at its end.
        wanted as (
            select id from shown, column_length
            where place <= length and (id = any ($8) or place > length - cardinality($8)))
        select array(select (status, tasks)::task_count from counts) as "counts!: Vec<StatusCount>",
            (select length from column_length) as "column_length!",
            array(select (status, position, id) from shown) as "places!: Vec<(Status, i64, Uuid)>",
            array(
                select bare from wanted, lateral (
                    select bare from matching_tasks($1, null, null, null, null, false) task
                    where task.id = wanted.id limit 1) task) as "tasks!: Vec<Task>""#,
        tablo,
        filter.etape_id,
        filter.assignee_id,
        filter.label_id,
        search_text(filter)?,
        &status_names(filter),
        i64::from(PAGE_LENGTH),
        changed,
    )
    .fetch_one(&mut *workspace.tx)
    .await?;
    let top = Keyset::new(&Paging::new(found.column_length as u32, None), BEFORE_ALL)?;
    let column = |status: Status| {
        let keys = found.places.iter().filter(|(of, ..)| *of == status).map(|&(_, position, id)| (position, id));
        let ids = top.page(keys.collect(), |key| *key).map(|(_, id)| id);
        BoardColumn { status, total: total(&found.counts, filter, Some(status)), ids }
    };
    Ok(BoardUpdate { columns: statuses(filter).map(column).collect(), tasks: found.tasks })
}
