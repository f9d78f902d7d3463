//! Tasks in another order than the board's, and the view that a tablo remembers for each member of staff.

use tablo_model::page::{Page, Paging};
use tablo_model::task::{Task, TaskFilter};
use tablo_model::task_view::{TaskOrder, TaskView};
use uuid::Uuid;

use super::{search_text, statuses};
use crate::platform::paging::Keyset;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result, Staff};

pub async fn list(
    actor: &Actor,
    tablo: Uuid,
    filter: &TaskFilter,
    order: TaskOrder,
    paging: &Paging,
) -> Result<Page<Task>> {
    if order == TaskOrder::default() {
        return super::list(actor, tablo, filter, paging).await;
    }
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let keyset = Keyset::new(paging, (String::new(),))?;
    let rows = sqlx::query!(
        r#"select key as "key!", (select task from task_cards where (tablo_id, id) = ($1, sorted.id)) as "task!: Task"
           from sorted_tasks($1, $2, $3, $4, $5, $6, $7, $8, $9, $10) sorted order by key collate "C""#,
        tablo,
        filter.etape_id,
        filter.assignee_id,
        filter.label_id,
        search_text(filter)?,
        &statuses(filter).map(|status| status.to_string()).collect::<Vec<_>>(),
        order.group.as_str(),
        order.sort.as_str(),
        keyset.after.0,
        keyset.rows_to_fetch(),
    );
    Ok(keyset.page(rows.fetch_all(&mut *workspace.tx).await?, |row| (row.key.clone(),)).map(|row| row.task))
}

pub async fn remember(staff: &Staff, tablo: Uuid, view: TaskView) -> Result<TaskView> {
    let mut workspace = Workspace::for_own_settings(staff, tablo).await?;
    sqlx::query!(
        r#"insert into task_views values (actor_organization(), $1, actor_account(), $2, $3, $4)
           on conflict (organization_id, tablo_id, account_id) do update set (view, sort, "group") = ($2, $3, $4)"#,
        tablo,
        view.view.as_str(),
        view.sort.as_str(),
        view.group.as_str(),
    )
    .execute(&mut *workspace.tx)
    .await?;
    workspace.commit().await?;
    Ok(view)
}
