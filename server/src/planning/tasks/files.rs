//! The files on a task. Staff add and remove them, and the client whom it is assigned to adds them.

use tablo_model::Refusal;
use tablo_model::notice::NoticeKind;
use tablo_model::refusal::Problem;
use tablo_model::task::Task;
use uuid::Uuid;

use super::read_one;
use super::to_dos::open_as_doer;
use crate::changes::notifications;
use crate::files::attachments::Item;
use crate::files::upload::Stored;
use crate::files::{attachments, upload};
use crate::http::Multipart;
use crate::platform::error::require;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result, Staff};

pub(crate) async fn receive(actor: &Actor, tablo: Uuid, id: Uuid, body: Multipart) -> Result<Task> {
    let actor = open_as_doer(actor, tablo, id).await?.0.actor;
    upload::receive_then(actor, body, move |actor, uploads| async move { attach(&actor, tablo, id, uploads).await })
        .await
}

pub(crate) async fn attach(actor: &Actor, tablo: Uuid, id: Uuid, uploads: Vec<Stored>) -> Result<Task> {
    require(!uploads.is_empty(), Refusal::invalid("file", Problem::Required))?;
    let (mut workspace, task) = open_as_doer(actor, tablo, id).await?;
    let ids = attachments::gather(&mut workspace, Item { id, internal: task.internal }, &[], uploads).await?;
    if workspace.actor.me.is_client {
        for file in &ids {
            notifications::send_to_team(&mut workspace, NoticeKind::Uploaded, *file).await?;
        }
    }
    let task = add(&mut workspace, task, &ids).await?;
    workspace.commit().await?;
    Ok(task)
}

/// The file stays in the tablo.
pub async fn detach(staff: &Staff, tablo: Uuid, id: Uuid, file: Uuid) -> Result<()> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let files = read_one(&mut workspace, id).await?.files;
    let others: Vec<_> = files.iter().map(|attached| attached.id).filter(|attached| *attached != file).collect();
    replace(&mut workspace, id, &others).await?;
    workspace.commit().await
}

/// Those that it has already are left as they are.
pub(super) async fn add(workspace: &mut Workspace, task: Task, new: &[Uuid]) -> Result<Task> {
    let old: Vec<_> = task.files.iter().map(|file| file.id).collect();
    let ids: Vec<_> = old.iter().chain(new.iter().filter(|id| !old.contains(id))).copied().collect();
    if ids == old {
        return Ok(task);
    }
    attachments::require_room(ids.len())?;
    if workspace.may.edit {
        replace(workspace, task.id, &ids).await?;
    } else {
        let attached =
            sqlx::query_scalar!(r#"select attach_to_own_task($1, $2, $3) as "done!""#, workspace.tablo, task.id, new);
        require(attached.fetch_one(&mut *workspace.tx).await?, Refusal::Forbidden)?;
    }
    read_one(workspace, task.id).await
}

pub(super) async fn replace(workspace: &mut Workspace, task: Uuid, ids: &[Uuid]) -> Result<()> {
    sqlx::query!(
        "update tasks set file_ids = replace_attachments($1, file_ids, $3) where (tablo_id, id) = ($1, $2)",
        workspace.tablo,
        task,
        ids,
    )
    .execute(&mut *workspace.tx)
    .await?;
    Ok(())
}
