//! Creating, changing, moving and deleting tasks.

use tablo_model::Refusal;
use tablo_model::item::ItemKind;
use tablo_model::notice::NoticeKind;
use tablo_model::overview::Deed;
use tablo_model::refusal::Problem;
use tablo_model::task::{Status, Task, TaskChange};
use uuid::Uuid;

use super::{fields, history, read_one};
use crate::platform::error::require;
use crate::tenancy::tablos::{Workspace, access, require_version};
use crate::work::{activity, attachments, notifications, trash};
use crate::{Result, Staff};

/// The room left between neighbours, so that most moves rewrite one row.
pub const SPACING: i64 = 1 << 10;

pub async fn create(staff: &Staff, tablo: Uuid, input: TaskChange) -> Result<Task> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let task = create_within(&mut workspace, input).await?;
    workspace.commit().await?;
    Ok(task)
}

pub async fn create_within(workspace: &mut Workspace, input: TaskChange) -> Result<Task> {
    let input = TaskChange { before_id: Some(input.before_id.flatten()), ..input };
    let task = save(workspace, Task { id: Uuid::now_v7(), ..Task::default() }, input).await?;
    activity::record(workspace, Deed::AddedTask, task.id).await?;
    Ok(task)
}

pub async fn update(staff: &Staff, tablo: Uuid, id: Uuid, change: TaskChange) -> Result<Task> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let current = read_one(&mut workspace, id).await?;
    let task = update_within(&mut workspace, current, change).await?;
    workspace.commit().await?;
    Ok(task)
}

pub(super) async fn update_within(workspace: &mut Workspace, current: Task, change: TaskChange) -> Result<Task> {
    require_version(change.version, current.version, &[&current.title, &current.description])?;
    let was_open = current.status != Status::Done;
    let task = save(workspace, current, change).await?;
    if was_open && task.status == Status::Done {
        activity::record(workspace, Deed::CompletedTask, task.id).await?;
    }
    Ok(task)
}

/// Moves it to the trash.
pub async fn delete(staff: &Staff, tablo: Uuid, id: Uuid) -> Result<()> {
    trash::delete(staff, tablo, ItemKind::Task, id).await.map(drop)
}

async fn save(workspace: &mut Workspace, current: Task, mut change: TaskChange) -> Result<Task> {
    let (before_id, file_ids) = (change.before_id, change.file_ids.take());
    let mut task = fields::apply(&current, change)?;
    if let Some(assignee) = task.assignee_id.filter(|_| task.assignee_id != current.assignee_id) {
        let can_open_tablo = access::people(workspace).await?.iter().any(|person| person.id == assignee);
        require(can_open_tablo, Refusal::invalid("assignee_id", Problem::Unknown))?;
        notifications::send(workspace, &[assignee], NoticeKind::Assigned, task.id).await?;
    }
    if let Some(before) = before_id {
        task.position = make_room(workspace, before).await?;
    }
    task.version += i32::from((&task.title, &task.description) != (&current.title, &current.description));
    fields::store(workspace, std::slice::from_ref(&task)).await?;
    history::record(workspace, history::differences(&current, &task)).await?;
    if let Some(named) = file_ids {
        let ids = attachments::visible(workspace, &named).await?;
        super::files::replace(workspace, task.id, &ids).await?;
    }
    read_one(workspace, task.id).await
}

/// A free position just before that task, or after all of them.
pub async fn make_room(workspace: &mut Workspace, before: Option<Uuid>) -> Result<i64> {
    let Some(before) = before else {
        let last = sqlx::query_scalar!("select max(position) from tasks where tablo_id = $1", workspace.tablo);
        let last = last.fetch_one(&mut *workspace.tx).await?.unwrap_or(0);
        // Following the clock leaves wide gaps, and cursors that say nothing about how many tasks are hidden.
        return Ok(workspace.actor.backend.now().timestamp_micros().max(last + SPACING));
    };
    let gap = sqlx::query!(
        "select position as upper,
            (select max(position) from tasks where tablo_id = $1 and position < target.position) as lower
        from tasks target where (tablo_id, id) = ($1, $2)",
        workspace.tablo,
        before,
    )
    .fetch_optional(&mut *workspace.tx)
    .await?
    .ok_or(Refusal::invalid("before_id", Problem::Unknown))?;
    let lower = gap.lower.unwrap_or(gap.upper - 2 * SPACING);
    if gap.upper - lower > 1 {
        return Ok(lower.midpoint(gap.upper));
    }
    sqlx::query!(
        "update tasks set position = position + $3 where tablo_id = $1 and position >= $2",
        workspace.tablo,
        gap.upper,
        2 * SPACING
    )
    .execute(&mut *workspace.tx)
    .await?;
    Ok(lower + SPACING)
}
