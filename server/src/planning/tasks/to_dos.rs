//! To-dos: the tasks that are assigned to clients.

use tablo_model::Refusal;
use tablo_model::notice::NoticeKind;
use tablo_model::overview::Deed;
use tablo_model::page::{Page, Paging};
use tablo_model::task::{AssignedTask, Status, Task, TaskChange};
use uuid::Uuid;

use super::{AssignedRow, NEVER, by_due_date, history, page_of_assigned, read_one};
use crate::changes::{activity, notifications};
use crate::files::attachments;
use crate::platform::error::require;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result};

/// The open ones across the active tablos, soonest due first. A client gets their own, and staff all.
pub async fn waiting(actor: &Actor, paging: &Paging) -> Result<Page<AssignedTask>> {
    let keyset = by_due_date(paging)?;
    let rows = sqlx::query_as!(
        AssignedRow,
        r#"select summary as "task!: Task", tablos.id as "id!", name as "name!", color as "color!"
           from open_to_dos join active_tablos tablos on tablos.id = tablo_id
           where (coalesce(due_date, $1), open_to_dos.id) > ($2, $3)
           order by coalesce(due_date, $1), open_to_dos.id limit $4"#,
        NEVER,
        keyset.after.0,
        keyset.after.1,
        keyset.rows_to_fetch(),
    );
    Ok(page_of_assigned(&keyset, rows.fetch_all(&mut *actor.begin_reading().await?).await?))
}

/// Finishes or reopens a task, for staff and for the client whom it is assigned to. Doing it twice changes nothing.
pub async fn set_done(actor: &Actor, tablo: Uuid, id: Uuid, is_done: bool, file_ids: &[Uuid]) -> Result<Task> {
    let (mut workspace, task) = open_as_doer(actor, tablo, id).await?;
    let file_ids = attachments::visible(&mut workspace, file_ids).await?;
    let task = super::files::add(&mut workspace, task, &file_ids).await?;
    let task = if is_done == (task.status == Status::Done) {
        task
    } else if workspace.may.edit {
        let status = Some(if is_done { Status::Done } else { Status::Todo });
        super::change::update_within(&mut workspace, task, TaskChange { status, ..TaskChange::default() }).await?.0
    } else {
        set_own_done(&mut workspace, &task, is_done).await?
    };
    workspace.commit().await?;
    Ok(task)
}

/// Refuses a client whom the task is not assigned to.
pub(super) async fn open_as_doer(actor: &Actor, tablo: Uuid, id: Uuid) -> Result<(Workspace, Task)> {
    let mut workspace = Workspace::to_contribute(actor, tablo).await?;
    let task = read_one(&mut workspace, id).await?;
    require(workspace.may.edit || task.assignee_id == Some(actor.me.id), Refusal::Forbidden)?;
    Ok((workspace, task))
}

async fn set_own_done(workspace: &mut Workspace, before: &Task, is_done: bool) -> Result<Task> {
    let id = before.id;
    let changed =
        sqlx::query_scalar!(r#"select set_own_task_done($1, $2, $3) as "changed!""#, workspace.tablo, id, is_done);
    require(changed.fetch_one(&mut *workspace.tx).await?, Refusal::Forbidden)?;
    if is_done {
        activity::record(workspace, Deed::CompletedTask, id).await?;
        notifications::send_to_team(workspace, NoticeKind::Completed, id).await?;
    }
    let after = read_one(workspace, id).await?;
    history::record(workspace, history::differences(before, &after)).await?;
    let is_followed = is_done && super::repeat::make_next(workspace, &after).await?.is_some();
    Ok(Task { recurrence: after.recurrence.clone().filter(|_| !is_followed), ..after })
}
