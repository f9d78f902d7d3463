//! Submitting a request, and answering it.

use tablo_model::notice::NoticeKind;
use tablo_model::refusal::{Conflict, Problem};
use tablo_model::request::{NewRequest, Request, RequestState};
use tablo_model::task::TaskChange;
use tablo_model::{Refusal, validate};
use uuid::Uuid;

use super::{read_one, read_with_format};
use crate::changes::{mentions, notifications};
use crate::files::attachments;
use crate::files::attachments::Item;
use crate::files::upload::Stored;
use crate::planning::tasks;
use crate::platform::error::require;
use crate::platform::markdown;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result, Staff};

pub async fn submit(actor: &Actor, tablo: Uuid, input: NewRequest) -> Result<Request> {
    submit_with_files(actor, tablo, input, Vec::new()).await
}

pub(crate) async fn submit_with_files(
    actor: &Actor,
    tablo: Uuid,
    input: NewRequest,
    files: Vec<Stored>,
) -> Result<Request> {
    let mut workspace = open(actor, tablo).await?;
    let (title, description) =
        (validate::line("title", &input.title)?, validate::description(input.description.trim())?);
    let id = Uuid::now_v7();
    let file_ids = attachments::gather(&mut workspace, Item { id, internal: false }, &input.file_ids, files).await?;
    let team = sqlx::query_scalar!(
        r#"insert into requests (organization_id, tablo_id, id, author_id, title, description, file_ids, created_at)
           values (actor_organization(), $1, $2, actor_account(), $3, $4, $5, $6) returning team_of($1) as "team!""#,
        tablo,
        id,
        title,
        description,
        &file_ids,
        actor.backend.now(),
    )
    .fetch_one(&mut *workspace.tx)
    .await?;
    notifications::send(&mut workspace, &team, NoticeKind::Requested, id).await?;
    mentions::notify(&mut workspace, id, ("", &description), |person| !team.contains(&person.id)).await?;
    let request = read_one(&mut workspace, id).await?;
    workspace.commit().await?;
    Ok(request)
}

/// Refuses unless the actor can submit a request here.
pub(super) async fn open(actor: &Actor, tablo: Uuid) -> Result<Workspace> {
    let mut workspace = Workspace::to_contribute(actor, tablo).await?;
    let accepts = sqlx::query_scalar!("select accepts_requests from tablos where id = $1", tablo);
    require(accepts.fetch_one(&mut *workspace.tx).await?, Refusal::Conflict(Conflict::RequestsClosed))?;
    Ok(workspace)
}

/// Makes a task of it. The task takes the request's title, description and files unless others are given.
pub async fn accept(staff: &Staff, tablo: Uuid, id: Uuid, task: TaskChange) -> Result<Request> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let (request, is_plain) = read_open(&mut workspace, id).await?;
    let title = task.title.or_else(|| Some(request.title.clone()));
    let asked = if is_plain { markdown::from_plain_text(&request.description) } else { request.description.clone() };
    let description = task.description.or(Some(asked));
    let file_ids = task.file_ids.or_else(|| Some(request.attachments.iter().map(|file| file.id).collect()));
    let task = tasks::create_within(&mut workspace, TaskChange { title, description, file_ids, ..task }).await?;
    settle(workspace, request, Some(task.id), "").await
}

pub async fn decline(staff: &Staff, tablo: Uuid, id: Uuid, reason: &str) -> Result<Request> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let (request, _) = read_open(&mut workspace, id).await?;
    let reason = validate::paragraphs("reason", reason.trim(), validate::MESSAGE_LIMIT)?;
    require(!reason.is_empty(), Refusal::invalid("reason", Problem::Required))?;
    settle(workspace, request, None, &reason).await
}

async fn read_open(workspace: &mut Workspace, id: Uuid) -> Result<(Request, bool)> {
    let (request, is_plain) = read_with_format(workspace, id).await?;
    require(request.state == RequestState::Open, Refusal::Conflict(Conflict::Settled))?;
    Ok((request, is_plain))
}

async fn settle(mut workspace: Workspace, request: Request, task: Option<Uuid>, reason: &str) -> Result<Request> {
    let (state, kind) = match task {
        Some(_) => (RequestState::Accepted, NoticeKind::RequestAccepted),
        None => (RequestState::Declined, NoticeKind::RequestDeclined),
    };
    let author = sqlx::query_scalar!(
        "with answered as (update notifications set is_read = true, mail_after = null where subject_id = $2)
         update requests set state = $3, task_id = $4, reason = $5, decided_by = actor_account(), decided_at = $6
         where (tablo_id, id) = ($1, $2) returning author_id",
        workspace.tablo,
        request.id,
        state.as_str(),
        task,
        reason,
        workspace.actor.backend.now(),
    )
    .fetch_one(&mut *workspace.tx)
    .await?;
    notifications::send(&mut workspace, &[author], kind, request.id).await?;
    let request = read_one(&mut workspace, request.id).await?;
    workspace.commit().await?;
    Ok(request)
}
