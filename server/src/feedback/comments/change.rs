//! Writing, changing and deleting a comment.

use tablo_model::Refusal;
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::{Detail, Thing};
use tablo_model::comment::{Comment, CommentChange, NewComment, Pin};
use tablo_model::notice::NoticeKind;
use tablo_model::refusal::Problem;
use uuid::Uuid;

use super::{pins, read_one, threads};
use crate::changes::{mentions, notifications};
use crate::files::attachments;
use crate::files::attachments::Item;
use crate::files::upload::Stored;
use crate::platform::error::require;
use crate::tenancy::tablos::{Workspace, access};
use crate::{Actor, Result};

/// A comment on an internal item is internal itself, and stays so if the item is shared later.
pub async fn create(actor: &Actor, tablo: Uuid, input: NewComment) -> Result<Comment> {
    create_with_files(actor, tablo, input, Vec::new()).await
}

pub(crate) async fn create_with_files(
    actor: &Actor,
    tablo: Uuid,
    input: NewComment,
    uploads: Vec<Stored>,
) -> Result<Comment> {
    if let Some(pin) = input.pin {
        pins::check(actor, tablo, input.file_id, pin).await?;
    }
    let mut workspace = Workspace::to_contribute(actor, tablo).await?;
    let comment = add(&mut workspace, input, uploads).await?;
    workspace.commit().await?;
    Ok(comment)
}

pub(crate) async fn add(workspace: &mut Workspace, input: NewComment, uploads: Vec<Stored>) -> Result<Comment> {
    let (tablo, now) = (workspace.tablo, workspace.actor.backend.now());
    require(!input.internal || workspace.may.edit, Refusal::Forbidden)?;
    let input = threads::place(workspace, input).await?;
    require(input.task_id.is_some() || input.file_id.is_some(), Refusal::invalid("task_id", Problem::Required))?;
    require(input.task_id.is_none() || input.file_id.is_none(), Refusal::invalid("file_id", Problem::Unknown))?;
    // A client's comment must reach the team, even on an item that is nobody's.
    let subject = sqlx::query!(
        r#"select internal as "internal!",
               array(select author_id from comments where (tablo_id, subject_id) = ($1, subject.id))
                   || concerned || case when not actor_is_staff() then team_of($1) end as "followers!"
           from (select id, internal, array_remove(array[assignee_id], null) as concerned from tasks
                 where (tablo_id, id) = ($1, $2)
                 union all
                 select id, internal or ($4 = any (hidden_versions)) is true,
                     array(select uploaded_by from file_versions where (tablo_id, file_id) = ($1, $3))
                 from files where (tablo_id, id) = ($1, $3) and deleted_at is null) subject"#,
        tablo,
        input.task_id,
        input.file_id,
        input.pin.map(|pin| pin.version),
    )
    .fetch_one(&mut *workspace.tx)
    .await?;
    require(!subject.internal || workspace.may.edit, Refusal::invalid("pin", Problem::NotAPlace))?;
    let (id, internal) = (Uuid::now_v7(), input.internal || subject.internal);
    let body = attachments::body(&input.body, !(input.file_ids.is_empty() && uploads.is_empty()))?;
    let file_ids = attachments::gather(workspace, Item { id, internal }, &input.file_ids, uploads).await?;
    let people = access::people(workspace).await?;
    let mentioned = mentions::ids(&body, &people, internal)?;
    sqlx::query!(
        "insert into comments (organization_id, tablo_id, id, task_id, file_id, author_id, body, mention_ids,
            marked_internal, internal, created_at, file_ids, pin, parent_id)
         values (actor_organization(), $1, $2, $3, $4, actor_account(), $5, $6, $7, $7, $8, $9, $10, $11)",
        tablo,
        id,
        input.task_id,
        input.file_id,
        body,
        &mentioned,
        internal,
        now,
        &file_ids,
        input.pin as Option<Pin>,
        input.parent_id,
    )
    .execute(&mut *workspace.tx)
    .await?;
    let readers = people.iter().filter(|person| !(internal && person.is_client)).map(|person| person.id);
    let followers: Vec<_> = readers.filter(|id| subject.followers.contains(id) && !mentioned.contains(id)).collect();
    notifications::send(workspace, &mentioned, NoticeKind::Mentioned, id).await?;
    notifications::send(workspace, &followers, NoticeKind::Commented, id).await?;
    read_one(workspace, id).await
}

/// Changes one's own comment. Staff can also resolve someone else's.
pub async fn update(actor: &Actor, tablo: Uuid, id: Uuid, change: CommentChange) -> Result<Comment> {
    let mut workspace = Workspace::to_contribute(actor, tablo).await?;
    let old = read_one(&mut workspace, id).await?;
    if change.resolved.is_some() {
        pins::follow_up(&mut workspace, old.parent_id.unwrap_or(id), change.resolved, None).await?;
    }
    if !matches!(change, CommentChange { resolved: Some(_), body: None, internal: None, file_ids: None }) {
        reword(&mut workspace, old, change).await?;
    }
    let comment = read_one(&mut workspace, id).await?;
    workspace.commit().await?;
    Ok(comment)
}

/// Only those who are newly mentioned are told. On a hidden item or version, or in an internal thread, it stays
/// internal.
async fn reword(workspace: &mut Workspace, old: Comment, change: CommentChange) -> Result<()> {
    let (tablo, id) = (workspace.tablo, old.id);
    require(
        is_by(&old, &workspace.actor) && (change.internal != Some(true) || workspace.may.edit),
        Refusal::Forbidden,
    )?;
    let file_ids = match &change.file_ids {
        Some(named) => Some(attachments::visible(workspace, named).await?),
        None => None,
    };
    let has_files = file_ids.as_ref().map_or(old.files.len(), Vec::len) > 0;
    let body = attachments::body(change.body.as_ref().unwrap_or(&old.body), has_files)?;
    let is_item_shared = sqlx::query_scalar!(
        r#"select exists (
               select from tasks where (tablo_id, id) = ($1, $2) and not internal
               union all select from files where (tablo_id, id) = ($1, $3) and not internal and deleted_at is null
                   and ($4 = any (hidden_versions)) is not true
           ) and not exists (select from comments where (tablo_id, id) = ($1, $5) and internal) as "shared!""#,
        tablo,
        old.task_id,
        old.file_id,
        old.pin.map(|pin| pin.version),
        old.parent_id,
    )
    .fetch_one(&mut *workspace.tx)
    .await?;
    let marked = change.internal.filter(|internal| *internal || is_item_shared);
    let mut mentioned = mentions::ids(&body, &access::people(workspace).await?, marked.unwrap_or(old.internal))?;
    sqlx::query!(
        "update comments set edited = edited or body <> $3, body = $3, mention_ids = $4,
             marked_internal = coalesce($5, marked_internal), internal = coalesce($5, internal),
             file_ids = replace_attachments($1, file_ids, $6)
         where (tablo_id, id) = ($1, $2)",
        tablo,
        id,
        body,
        &mentioned,
        marked,
        file_ids.as_deref(),
    )
    .execute(&mut *workspace.tx)
    .await?;
    mentioned.retain(|id| old.mentions.iter().all(|before| before.id != *id));
    notifications::send(workspace, &mentioned, NoticeKind::Mentioned, id).await
}

/// For its author, and for those who run the organization.
pub async fn delete(actor: &Actor, tablo: Uuid, id: Uuid) -> Result<()> {
    let mut workspace = Workspace::to_contribute(actor, tablo).await?;
    let comment = read_one(&mut workspace, id).await?;
    require(is_by(&comment, actor) || workspace.actor.me.role.runs_organization(), Refusal::Forbidden)?;
    workspace
        .audit(AuditAction::Deleted, comment.author.map(|author| author.id), Detail::Thing(Thing::Comment))
        .await?;
    sqlx::query!("delete from comments where (tablo_id, id) = ($1, $2)", tablo, id).execute(&mut *workspace.tx).await?;
    workspace.commit().await
}

fn is_by(comment: &Comment, actor: &Actor) -> bool {
    comment.author.as_ref().is_some_and(|author| author.id == actor.me.id)
}
