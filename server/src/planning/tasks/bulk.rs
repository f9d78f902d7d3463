//! Many tasks at once.

use tablo_model::form::Undo;
use tablo_model::item::ItemKind;
use tablo_model::refusal::Problem;
use tablo_model::task::{BULK_LIMIT, BulkChange, BulkOutcome, Task, TaskChange};
use tablo_model::{Refusal, validate};
use uuid::Uuid;

use super::save::{Changed, save};
use super::{SPACING, fields, make_room, read_many, trash};
use crate::changes::deleted::Way;
use crate::changes::undo_steps::Steps;
use crate::platform::error::require;
use crate::tenancy::tablos::Workspace;
use crate::{Result, Staff};

pub async fn change(staff: &Staff, tablo: Uuid, bulk: BulkChange) -> Result<BulkOutcome> {
    let BulkChange { mut ids, change, shift_days, delete } = bulk;
    require_count("ids", ids.len())?;
    require_fit_for_many(&change)?;
    ids.sort_unstable();
    ids.dedup();

    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let steps = if delete {
        require(trash::move_many(&mut workspace, &ids, Way::In).await? == ids.len(), Refusal::NotFound)?;
        Steps { deleted: ids.iter().map(|id| (ItemKind::Task, *id)).collect(), ..Steps::default() }
    } else {
        change_within(&mut workspace, &ids, &change, shift_days.unwrap_or(0).into()).await?
    };
    let items = read_many(&mut workspace, &ids).await?;
    Ok(BulkOutcome { items, undo_id: steps.commit(workspace).await?.id })
}

pub(crate) async fn change_within(
    workspace: &mut Workspace,
    ids: &[Uuid],
    change: &TaskChange,
    shift_days: i64,
) -> Result<Steps> {
    let tasks = read_many(workspace, ids).await?;
    require(tasks.len() == ids.len(), Refusal::NotFound)?;
    let mut changes = Vec::new();
    for before in tasks {
        let mut after = fields::apply(&before, change.clone())?;
        after.start_date = validate::shifted("shift_days", after.start_date, shift_days)?;
        after.due_date = validate::shifted("shift_days", after.due_date, shift_days)?;
        changes.extend((after != before).then_some(Changed { before, after }));
    }
    save(workspace, &mut changes, change.internal == Some(false)).await
}

/// A task for each title, in their order, and otherwise alike.
pub async fn create(staff: &Staff, tablo: Uuid, titles: Vec<String>, shared: TaskChange) -> Result<Undo> {
    require_count("title", titles.len())?;
    require_fit_for_many(&shared)?;
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let first_position = make_room(&mut workspace, None).await?;
    let mut changes = Vec::new();
    for (number, title) in (0..).zip(titles) {
        let before = Task { id: Uuid::now_v7(), ..Task::default() };
        let task = fields::apply(&before, TaskChange { title: Some(title), ..shared.clone() })?;
        changes
            .push(Changed { before, after: Task { version: 1, position: first_position + number * SPACING, ..task } });
    }
    save(&mut workspace, &mut changes, false).await?.commit(workspace).await
}

fn require_count(field: &str, count: usize) -> Result<()> {
    require(count > 0, Refusal::invalid(field, Problem::Required))?;
    require(count <= BULK_LIMIT, Refusal::invalid(field, Problem::TooMany(BULK_LIMIT)))
}

fn require_fit_for_many(change: &TaskChange) -> Result<()> {
    let of_one_task = [
        ("title", change.title.is_some()),
        ("description", change.description.is_some()),
        ("tick", change.tick.is_some()),
        ("file_ids", change.file_ids.is_some()),
        ("before_id", change.before_id.is_some()),
        ("version", change.version.is_some()),
    ];
    of_one_task.iter().try_for_each(|(field, is_set)| require(!is_set, Refusal::invalid(field, Problem::NotForMany)))
}
