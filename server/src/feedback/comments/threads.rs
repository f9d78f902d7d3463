//! Replies, which go one level deep. Postgres keeps each internal while the comment that it answers is.

use tablo_model::Refusal;
use tablo_model::comment::NewComment;
use tablo_model::refusal::Problem;
use uuid::Uuid;

use crate::Result;
use crate::platform::error::require;
use crate::tenancy::tablos::Workspace;

pub(crate) struct FirstComment {
    task_id: Option<Uuid>,
    file_id: Option<Uuid>,
    internal: bool,
}

/// If the actor can see it, and it is no reply.
pub(crate) async fn first_comment(workspace: &mut Workspace, id: Uuid) -> Result<Option<FirstComment>> {
    let found = sqlx::query_as!(
        FirstComment,
        "select task_id, file_id, internal from comments where (tablo_id, id) = ($1, $2) and parent_id is null",
        workspace.tablo,
        id,
    );
    Ok(found.fetch_optional(&mut *workspace.tx).await?)
}

/// Gives a reply the item of its thread, and makes it internal if that is.
pub(super) async fn place(workspace: &mut Workspace, input: NewComment) -> Result<NewComment> {
    let Some(parent) = input.parent_id else { return Ok(input) };
    require(input.pin.is_none(), Refusal::invalid("pin", Problem::NotAPlace))?;
    let is_on_the_same_item = |first: &FirstComment| {
        input.task_id.or(first.task_id) == first.task_id && input.file_id.or(first.file_id) == first.file_id
    };
    let first = first_comment(workspace, parent).await?.filter(is_on_the_same_item);
    let FirstComment { task_id, file_id, internal } = first.ok_or(Refusal::invalid("parent_id", Problem::Unknown))?;
    Ok(NewComment { task_id, file_id, internal: input.internal || internal, ..input })
}
