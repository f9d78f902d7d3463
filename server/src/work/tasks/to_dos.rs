//! To-dos: the tasks that are assigned to clients.

use tablo_model::Refusal;
use tablo_model::notice::NoticeKind;
use tablo_model::overview::Deed;
use tablo_model::task::{Status, Task, TaskChange};
use uuid::Uuid;

use super::read_one;
use crate::platform::error::require;
use crate::tenancy::tablos::Workspace;
use crate::work::{activity, notifications};
use crate::{Actor, Result};

/// Finishes or reopens a task, for staff and for the client whom it is assigned to. Doing it twice changes nothing.
pub async fn set_done(actor: &Actor, tablo: Uuid, id: Uuid, is_done: bool) -> Result<Task> {
    let mut workspace = Workspace::to_contribute(actor, tablo).await?;
    let task = read_one(&mut workspace, id).await?;
    require(workspace.may.edit || task.assignee_id == Some(actor.me.id), Refusal::Forbidden)?;
    if is_done == (task.status == Status::Done) {
        return Ok(task);
    }
    let task = if workspace.may.edit {
        let status = Some(if is_done { Status::Done } else { Status::Todo });
        super::change::update_within(&mut workspace, task, TaskChange { status, ..TaskChange::default() }).await?
    } else {
        set_own_done(&mut workspace, id, is_done).await?
    };
    workspace.commit().await?;
    Ok(task)
}

async fn set_own_done(workspace: &mut Workspace, id: Uuid, is_done: bool) -> Result<Task> {
    let changed =
        sqlx::query_scalar!(r#"select set_own_task_done($1, $2, $3) as "changed!""#, workspace.tablo, id, is_done);
    require(changed.fetch_one(&mut *workspace.tx).await?, Refusal::Forbidden)?;
    if is_done {
        activity::record(workspace, Deed::CompletedTask, id).await?;
        notifications::send_to_team(workspace, NoticeKind::Completed, id).await?;
    }
    read_one(workspace, id).await
}
