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
const PAGE_LENGTH: u32 = 100;
const BEFORE_ALL: (i64, Uuid) = (i64::MIN, Uuid::nil());

/// The top of each column of the board, or one page of the list.
pub async fn grouped(
    actor: &Actor,
    tablo: Uuid,
    filter: &TaskFilter,
    as_board: bool,
    cursor: Option<String>,
) -> Result<TaskGroups> {
    let view = TaskView { view: if as_board { Layout::Board } else { Layout::List }, ..TaskView::default() };
    in_view(actor, tablo, filter, view, cursor).await
}

/// The same, with the list in any order.
pub async fn in_view(
    actor: &Actor,
    tablo: Uuid,
    filter: &TaskFilter,
    view: TaskView,
    cursor: Option<String>,
) -> Result<TaskGroups> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let (as_board, is_sorted) = (view.view == Layout::Board, view.order() != TaskOrder::default());
    let paging = |is_used: bool| Paging::new(PAGE_LENGTH, cursor.clone().filter(|_| is_used));
    let list = Keyset::new(&paging(!as_board && !is_sorted), BEFORE_ALL)?.whole_if_printed(actor);
    let sorted = Keyset::new(&paging(is_sorted), (String::new(),))?.whole_if_printed(actor);
    let found = fetch(&mut workspace, filter, view, &list, &sorted.after.0).await?;
    let mut tasks = with_names(found.tasks, &found.etapes, &found.assignees, &found.labels);

    let groups = if as_board {
        let top = list.with_limit(found.column_length as u32);
        let column = |status: Status| TaskGroup {
            status: Some(status),
            total: total(&found.counts, filter, Some(status)),
            tasks: top.page(tasks.extract_if(.., |task| task.status == status).collect(), sort_key),
        };
        statuses(filter).map(column).collect()
    } else {
        let tasks = if is_sorted {
            sorted.page(found.keys.into_iter().zip(tasks).collect(), |(key, _)| (key.clone(),)).map(|(_, task)| task)
        } else {
            list.page(tasks, sort_key)
        };
        vec![TaskGroup { status: None, total: total(&found.counts, filter, None), tasks }]
    };
    Ok(TaskGroups { groups, choices: TaskChoices { etapes: found.etapes, people: found.people, labels: found.labels } })
}

struct TabRows {
    counts: Vec<StatusCount>,
    column_length: i64,
    /// One more than a column or a page holds, if there is a next page.
    tasks: Vec<Task>,
    /// One for each task of a sorted list.
    keys: Vec<String>,
    assignees: Vec<Person>,
    etapes: Vec<Named>,
    people: Vec<Person>,
    labels: Vec<Label>,
}

#[derive(Debug, sqlx::Type)]
#[sqlx(type_name = "task_count")]
struct StatusCount {
    status: Status,
    tasks: i64,
}

async fn fetch(
    workspace: &mut Workspace,
    filter: &TaskFilter,
    view: TaskView,
    page: &Keyset<(i64, Uuid)>,
    after_key: &str,
) -> Result<TabRows> {
    let statuses: Vec<_> = statuses(filter).map(|status| status.to_string()).collect();
    // `is true` keeps the planner off the index by status, where the order would be lost.
    let rows = sqlx::query_as!(
        TabRows,
        r#"with counts as (
            select status, sum(tasks)::bigint as tasks from task_counts
            where tablo_id = $1 and ($2::uuid is null or etape_id = $2) and (status = any ($5)) is true
            group by status),
        -- The longest that columns can be while all of them together fit the page.
        column_length as (
            select length from generate_series($9::bigint, $9 / 4, -5) length
            where (select coalesce(sum(least(tasks, length)), 0) from counts) <= $9 limit 1),
        board as (
            select top.* from unnest($5::text[]) column_status, lateral (
                select bare, assignee_id from matching_tasks($1, $2, $3, $10, $4, false)
                where $6 and status = column_status
                order by position, id limit (select length + 1 from column_length)) top),
        list as (
            select bare, assignee_id from matching_tasks($1, $2, $3, $10, $4, false)
            where not $6 and not $11 and (status = any ($5)) is true and (position, id) > ($7, $8)
            order by position, id limit $9 + 1),
        sorted as (
            select key, bare, assignee_id
            from sorted_tasks($1, $2, $3, $10, $4, $5, $12, $13, $14, $9 + 1) page, lateral (
                select bare, assignee_id from matching_tasks($1, null, null, null, null, false)
                where id = page.id limit 1) task
            where $11 order by key collate "C"),
        shown as (table board union all table list union all select bare, assignee_id from sorted)
        select array(select (status, tasks)::task_count from counts) as "counts!: Vec<StatusCount>",
            (select length from column_length) as "column_length!",
            array(select bare from shown) as "tasks!: Vec<Task>",
            array(select key from sorted) as "keys!",
            array(select named_person(person) from persons
                where account_id = any (array(select assignee_id from shown))) as "assignees!: Vec<Person>",
            array(select (id, title)::choice from etapes where tablo_id = $1 order by position, id)
                as "etapes!: Vec<Named>",
            array(select named_person(person) from people_of($1) order by name = '', sort_key(name))
                as "people!: Vec<Person>",
            array(select label from label_cards
                where actor_is_staff() or id in (select label_id from label_counts where tablo_id = $1)
                order by sort_name) as "labels!: Vec<Label>""#,
        workspace.tablo,
        filter.etape_id,
        filter.assignee_id,
        search_text(filter)?,
        &statuses,
        view.view == Layout::Board,
        page.after.0,
        page.after.1,
        page.rows_to_fetch() - 1,
        filter.label_id,
        view.order() != TaskOrder::default(),
        view.group.as_str(),
        view.sort.as_str(),
        after_key,
    );
    Ok(rows.fetch_one(&mut *workspace.tx).await?)
}

/// Counts are kept by étape and status, so with any other filter the total is unknown.
fn total(counts: &[StatusCount], filter: &TaskFilter, status: Option<Status>) -> Option<i64> {
    let counted = counts.iter().filter(|count| status.is_none_or(|only| only == count.status));
    let is_counted = filter.assignee_id.is_none() && filter.label_id.is_none() && filter.q.is_none();
    is_counted.then(|| counted.map(|count| count.tasks).sum())
}
