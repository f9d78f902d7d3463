//! Moving, hiding, sharing or deleting several files at once: all of them, or none.

use tablo_model::Refusal;
use tablo_model::file::{EntryChange, File};
use tablo_model::form::Undo;
use tablo_model::item::ItemKind;
use tablo_model::refusal::{Conflict, Problem};
use tablo_model::task::BULK_LIMIT;
use uuid::Uuid;

use super::{read_one, trash, update_within};
use crate::changes::deleted::Way;
use crate::changes::undo_steps::{Kept, MovedFile, Steps};
use crate::platform::error::require;
use crate::tenancy::tablos::Workspace;
use crate::{Error, Result, Staff};

/// To a folder, or to the top level. Returns the files as they are now. It withdraws no approval, because Undo could
/// not ask again.
pub async fn move_to(staff: &Staff, tablo: Uuid, ids: &[Uuid], folder: Option<Uuid>) -> Result<(Vec<File>, Undo)> {
    let (mut workspace, change) = (open(staff, tablo, ids).await?, moving_to(folder));
    let (mut files, mut steps) = (Vec::new(), Steps::default());
    let waiting = waiting_approvals(&mut workspace, ids).await?;
    for &id in ids {
        let before = read_one(&mut workspace, id).await?;
        files.push(update_within(&mut workspace, &before, &change).await?);
        steps.files.push(MovedFile { id, from: before.folder_id, to: folder, was_internal: before.internal });
    }
    require(waiting_approvals(&mut workspace, ids).await? == waiting, Refusal::Conflict(Conflict::WouldWithdraw))?;
    Ok((files, steps.commit(workspace).await?))
}

/// Returns the files as they are now, and how many approvals that has withdrawn. Those in an internal folder stay
/// hidden.
pub async fn set_internal(staff: &Staff, tablo: Uuid, ids: &[Uuid], internal: bool) -> Result<(Vec<File>, i64)> {
    let (mut workspace, mut files) = (open(staff, tablo, ids).await?, Vec::new());
    let change = EntryChange { internal: Some(internal), ..EntryChange::default() };
    let waiting = waiting_approvals(&mut workspace, ids).await?;
    for &id in ids {
        let before = read_one(&mut workspace, id).await?;
        files.push(update_within(&mut workspace, &before, &change).await?);
    }
    let withdrawn = waiting - waiting_approvals(&mut workspace, ids).await?;
    workspace.commit().await?;
    Ok((files, withdrawn))
}

async fn waiting_approvals(workspace: &mut Workspace, files: &[Uuid]) -> Result<i64> {
    let count = sqlx::query_scalar!(
        r#"select count(*) as "count!" from approvals
           where tablo_id = $1 and subject_id = any ($2) and state = 'waiting'"#,
        workspace.tablo,
        files,
    );
    Ok(count.fetch_one(&mut *workspace.tx).await?)
}

pub async fn delete(staff: &Staff, tablo: Uuid, ids: &[Uuid]) -> Result<Undo> {
    let mut workspace = open(staff, tablo, ids).await?;
    require(trash::move_many(&mut workspace, ids, Way::In).await? == ids.len(), Refusal::NotFound)?;
    Steps { deleted: ids.iter().map(|id| (ItemKind::File, *id)).collect(), ..Steps::default() }.commit(workspace).await
}

/// A file stays where it is if it has been moved again or deleted, or if its old place is gone or taken.
pub(crate) async fn revert(workspace: &mut Workspace, moved: &[MovedFile], kept: &mut Kept) -> Result<()> {
    for file in moved {
        match move_back(workspace, file).await {
            Ok(now) => kept.internal += usize::from(now.internal && !file.was_internal),
            Err(Error::Refused(_)) => kept.changed_since += 1,
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

async fn move_back(workspace: &mut Workspace, moved: &MovedFile) -> Result<File> {
    let current = read_one(workspace, moved.id).await?;
    require(current.folder_id == moved.to, Refusal::NotFound)?;
    update_within(workspace, &current, &moving_to(moved.from)).await
}

fn moving_to(folder: Option<Uuid>) -> EntryChange {
    EntryChange { folder_id: Some(folder), ..EntryChange::default() }
}

async fn open(staff: &Staff, tablo: Uuid, ids: &[Uuid]) -> Result<Workspace> {
    let workspace = Workspace::to_edit(staff, tablo).await?;
    require(!ids.is_empty(), Refusal::invalid("ids", Problem::Required))?;
    require(ids.len() <= BULK_LIMIT, Refusal::invalid("ids", Problem::TooMany(BULK_LIMIT)))?;
    Ok(workspace)
}
