//! The Tasks tab, as a board or as a list.

use tablo_model::account::Person;
use tablo_model::item::Named;
use tablo_model::label::Label;
use tablo_model::page::Paging;
use tablo_model::task::{Status, Task, TaskChoices, TaskFilter, TaskGroup, TaskGroups};
use tablo_model::task_view::{Layout, TaskOrder, TaskView};
use uuid::Uuid;

use super::{search_text, sort_key, statuses, with_names};
use crate::platform::paging::Keyset;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result};

/// Of the list, and of the board's columns together. Each column shows a quarter of it at least.
pub(super) const PAGE_LENGTH: u32 = 100;
pub(super) const BEFORE_ALL: (i64, Uuid) = (i64::MIN, Uuid::nil());

/// The top of each column of the board, or one page of the list.
pub async fn in_view(
    actor: &Actor,
    tablo: Uuid,
    filter: &TaskFilter,
    view: TaskView,
    cursor: Option<String>,
) -> Result<TaskGroups> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    match view.view {
        Layout::Board => board(&mut workspace, filter).await,
        Layout::List => list(&mut workspace, filter, view, cursor).await,
    }
}

#[derive(Debug, sqlx::Type)]
#[sqlx(type_name = "task_count")]
pub(super) struct StatusCount {
    status: Status,
    tasks: i64,
}

/// Postgres sets up every part of a statement, used or not, so the board and the list each have their own.
async fn board(workspace: &mut Workspace, filter: &TaskFilter) -> Result<TaskGroups> {
    let page = Keyset::new(&Paging::new(PAGE_LENGTH, None), BEFORE_ALL)?.whole_if_printed(&workspace.actor);
    let found = sqlx::query!(
        r#"with counts as (select status, tasks from task_totals($1, $2, $6)),
        -- The longest that columns can be while all of them together fit the page.
        column_length as (
            select length from generate_series($7::bigint, $7 / 4, -5) length
            where (select coalesce(sum(least(tasks, length)), 0) from counts) <= $7 limit 1),
        shown as (
            select top.* from unnest($6::text[]) column_status, lateral (
                select bare, assignee_id from matching_tasks($1, $2, $3, $4, $5, false) where status = column_status
                order by position, id limit (select length + 1 from column_length)) top)
        select array(select (status, tasks)::task_count from counts) as "counts!: Vec<StatusCount>",
            (select length from column_length) as "column_length!",
            array(select bare from shown) as "tasks!: Vec<Task>",
            assignees(array(select assignee_id from shown)) as "assignees!: Vec<Person>",
            etapes as "etapes!: Vec<Named>", people as "people!: Vec<Person>", labels as "labels!: Vec<Label>"
        from task_choices($1)"#,
        workspace.tablo,
        filter.etape_id,
        filter.assignee_id,
        filter.label_id,
        search_text(filter)?,
        &status_names(filter),
        page.rows_to_fetch() - 1,
    )
    .fetch_one(&mut *workspace.tx)
    .await?;
    let mut tasks = with_names(found.tasks, &found.etapes, &found.assignees, &found.labels);
    let top = page.with_limit(found.column_length as u32);
    let column = |status: Status| TaskGroup {
        status: Some(status),
        total: total(&found.counts, filter, Some(status)),
        tasks: top.page(tasks.extract_if(.., |task| task.status == status).collect(), sort_key),
    };
    let groups = statuses(filter).map(column).collect();
    Ok(TaskGroups { groups, choices: TaskChoices { etapes: found.etapes, people: found.people, labels: found.labels } })
}

async fn list(
    workspace: &mut Workspace,
    filter: &TaskFilter,
    view: TaskView,
    cursor: Option<String>,
) -> Result<TaskGroups> {
    let is_sorted = view.order() != TaskOrder::default();
    let paging = |is_used: bool| Paging::new(PAGE_LENGTH, cursor.clone().filter(|_| is_used));
    let by_position = Keyset::new(&paging(!is_sorted), BEFORE_ALL)?.whole_if_printed(&workspace.actor);
    let by_key = Keyset::new(&paging(is_sorted), (String::new(),))?.whole_if_printed(&workspace.actor);
    // `is true` keeps the planner off the index by status, where the order would be lost.
    let found = sqlx::query!(
        r#"with sorted as (
            select key, bare, assignee_id
            from sorted_tasks($1, $2, $3, $4, $5, $6, $11, $12, $13, $7) page, lateral (
                select bare, assignee_id from matching_tasks($1, null, null, null, null, false)
                where id = page.id limit 1) task
            where $10 order by key collate "C"),
        shown as (
            (select bare, assignee_id from matching_tasks($1, $2, $3, $4, $5, false)
             where not $10 and (status = any ($6)) is true and (position, id) > ($8, $9)
             order by position, id limit $7)
            union all select bare, assignee_id from sorted)
        select array(select (status, tasks)::task_count from task_totals($1, $2, $6)) as "counts!: Vec<StatusCount>",
            array(select bare from shown) as "tasks!: Vec<Task>",
            array(select key from sorted) as "keys!",
            assignees(array(select assignee_id from shown)) as "assignees!: Vec<Person>",
            etapes as "etapes!: Vec<Named>", people as "people!: Vec<Person>", labels as "labels!: Vec<Label>"
        from task_choices($1)"#,
        workspace.tablo,
        filter.etape_id,
        filter.assignee_id,
        filter.label_id,
        search_text(filter)?,
        &status_names(filter),
        by_position.rows_to_fetch(),
        by_position.after.0,
        by_position.after.1,
        is_sorted,
        view.group.as_str(),
        view.sort.as_str(),
        by_key.after.0,
    )
    .fetch_one(&mut *workspace.tx)
    .await?;
    let tasks = with_names(found.tasks, &found.etapes, &found.assignees, &found.labels);
    let tasks = if is_sorted {
        by_key.page(found.keys.into_iter().zip(tasks).collect(), |(key, _)| (key.clone(),)).map(|(_, task)| task)
    } else {
        by_position.page(tasks, sort_key)
    };
    let groups = vec![TaskGroup { status: None, total: total(&found.counts, filter, None), tasks }];
    Ok(TaskGroups { groups, choices: TaskChoices { etapes: found.etapes, people: found.people, labels: found.labels } })
}

pub(super) fn status_names(filter: &TaskFilter) -> Vec<String> {
    statuses(filter).map(|status| status.to_string()).collect()
}

/// Counts are kept by étape and status, so with any other filter the total is unknown.
pub(super) fn total(counts: &[StatusCount], filter: &TaskFilter, status: Option<Status>) -> Option<i64> {
    let counted = counts.iter().filter(|count| status.is_none_or(|only| only == count.status));
    let is_counted = filter.assignee_id.is_none() && filter.label_id.is_none() && filter.q.is_none();
    is_counted.then(|| counted.map(|count| count.tasks).sum())
}
