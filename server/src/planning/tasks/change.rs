//! Creating, changing, moving and deleting tasks.

use tablo_model::Refusal;
use tablo_model::form::Undo;
use tablo_model::refusal::Problem;
use tablo_model::task::{Task, TaskChange};
use uuid::Uuid;

use super::save::{Changed, save};
use super::{fields, read_one, trash};
use crate::changes::deleted::Way;
use crate::changes::mentions;
use crate::changes::undo_steps::Steps;
use crate::files::attachments;
use crate::platform::error::require;
use crate::tenancy::tablos::{Workspace, require_version};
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
    Ok(save_one(workspace, Task { id: Uuid::now_v7(), ..Task::default() }, input).await?.0)
}

pub async fn update(staff: &Staff, tablo: Uuid, id: Uuid, change: TaskChange) -> Result<Task> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let current = read_one(&mut workspace, id).await?;
    let (task, _) = update_within(&mut workspace, current, change).await?;
    workspace.commit().await?;
    Ok(task)
}

/// For the screens. Its undo leaves the task's files as they are.
pub async fn update_undoably(staff: &Staff, tablo: Uuid, id: Uuid, change: TaskChange) -> Result<(Task, Undo)> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let current = read_one(&mut workspace, id).await?;
    let (task, steps) = update_within(&mut workspace, current, change).await?;
    Ok((task, steps.commit(workspace).await?))
}

pub(super) async fn update_within(
    workspace: &mut Workspace,
    current: Task,
    change: TaskChange,
) -> Result<(Task, Steps)> {
    require_version(change.version, current.version, &[&current.title, &current.description])?;
    save_one(workspace, current, change).await
}

/// Moves it to the trash.
pub async fn delete(staff: &Staff, tablo: Uuid, id: Uuid) -> Result<()> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    require(trash::move_many(&mut workspace, &[id], Way::In).await? == 1, Refusal::NotFound)?;
    workspace.commit().await
}

async fn save_one(workspace: &mut Workspace, before: Task, mut change: TaskChange) -> Result<(Task, Steps)> {
    let (id, before_id, file_ids) = (before.id, change.before_id, change.file_ids.take());
    let shares = change.internal == Some(false);
    let mut after = fields::apply(&before, change)?;
    if let Some(next) = before_id {
        after.position = make_room(workspace, next).await?;
    }
    after.version += i32::from((&after.title, &after.description) != (&before.title, &before.description));
    let earlier_text = before.description.clone();
    let steps = save(workspace, &mut [Changed { before, after }], shares).await?;
    if let Some(named) = file_ids {
        let ids = attachments::visible(workspace, &named).await?;
        super::files::replace(workspace, id, &ids).await?;
    }
    let task = read_one(workspace, id).await?;
    mentions::notify_readers(workspace, id, (&earlier_text, &task.description), task.internal).await?;
    Ok((task, steps))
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
