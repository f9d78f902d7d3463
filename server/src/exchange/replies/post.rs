//! Turns a reply into its sender's comment or message, with their rights and no more.

use sqlx::PgConnection;
use tablo_formats::mail::content;
use tablo_formats::mail::content::Content;
use tablo_model::Refusal;
use tablo_model::comment::NewComment;
use tablo_model::item::ItemKind;
use tablo_model::message::NewMessage;
use uuid::Uuid;

use super::addresses::{Holder, LIFETIME, Topic};
use super::{Outcome, SIZE_LIMIT, originals, refusals};
use crate::changes::notifications;
use crate::feedback::{comments, messages};
use crate::files::upload::Stored;
use crate::files::{attachments, upload};
use crate::platform::error::require;
use crate::platform::mail::Mail;
use crate::tenancy::auth::identify;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Backend, Error, Result};

/// Either the post or the mail that refuses it is committed together with the record that this message was seen.
pub async fn once(backend: &Backend, holder: &Holder, identity: &[u8], raw: Vec<u8>) -> Result<Outcome> {
    let outcome = async {
        let author = author(backend, holder).await?;
        post(&author, holder, identity, read(backend, holder, raw).await?).await
    };
    let reason = match outcome.await {
        Err(Error::Refused(refusal)) => refusals::reason(&refusal).ok_or(refusal)?,
        outcome => return outcome,
    };
    let mut tx = backend.system.begin().await?;
    if !is_first(backend, &mut tx, holder, identity).await? {
        return Ok(Outcome::Repeated);
    }
    let refusal =
        Mail::ReplyRefused { organization: holder.organization, account: holder.account, reason: reason.to_owned() };
    refusal.enqueue(&mut tx).await?;
    tx.commit().await?;
    Ok(Outcome::Refused)
}

/// Nothing is read or stored for someone who has no access.
pub(super) async fn author(backend: &Backend, holder: &Holder) -> Result<Actor> {
    let actor = identify::on_behalf_of(backend, holder.organization, holder.account).await?;
    Ok(Workspace::to_contribute(&actor.ok_or(Refusal::NotFound)?, holder.topic.tablo).await?.actor)
}

pub(super) async fn read(backend: &Backend, holder: &Holder, raw: Vec<u8>) -> Result<Content> {
    require(raw.len() <= SIZE_LIMIT, Refusal::TooLarge { limit_bytes: SIZE_LIMIT as u64 })?;
    let sent = holder.what_was_sent(backend).await?;
    // A message that the parser cannot survive would otherwise be tried for ever.
    let content = tokio::task::spawn_blocking(move || content::read(&raw, &sent)).await.ok().flatten();
    let content = content.ok_or(Refusal::Malformed("the mail".to_owned()))?;
    attachments::require_room(content.files.len())?;
    Ok(content)
}

pub(super) async fn post(actor: &Actor, holder: &Holder, identity: &[u8], content: Content) -> Result<Outcome> {
    let (backend, topic, Content { text, files, whole_text }) = (&actor.backend, holder.topic, content);
    let mut uploads = Vec::new();
    for file in files {
        let limit_bytes = backend.settings.max_upload;
        require(file.bytes.len() as u64 <= limit_bytes, Refusal::TooLarge { limit_bytes })?;
        // If it is not posted after all, the clean-up removes it.
        uploads.push(upload::store_bytes(actor, &file.name, file.bytes).await?);
    }

    let mut workspace = Workspace::to_contribute(actor, topic.tablo).await?;
    if !is_first(backend, &mut workspace.tx, holder, identity).await? {
        return Ok(Outcome::Repeated);
    }
    let id = write(&mut workspace, topic, text.clone(), uploads).await?;
    originals::keep(&mut workspace, id, &holder.hash, &text, &whole_text).await?;
    match topic.kind {
        ItemKind::Tablo => messages::unread::mark_read_until(&mut workspace, holder.mailed_at).await?,
        _ => notifications::mark_comments_read(&mut workspace, topic.item, holder.mailed_at).await?,
    }
    workspace.commit().await?;
    Ok(Outcome::Posted)
}

/// Returns the id of the comment or the message.
async fn write(workspace: &mut Workspace, topic: Topic, text: String, uploads: Vec<Stored>) -> Result<Uuid> {
    let Topic { tablo, kind, item, internal, thread } = topic;
    if matches!(kind, ItemKind::Task | ItemKind::File) {
        let (task_id, file_id) = ((kind == ItemKind::Task).then_some(item), (kind == ItemKind::File).then_some(item));
        // Where the thread has been deleted or hidden since, the reply stands by itself.
        let parent_id = match thread {
            Some(first) => comments::threads::first_comment(workspace, first).await?.and(thread),
            None => None,
        };
        let comment = NewComment { task_id, file_id, body: text, internal, parent_id, ..NewComment::default() };
        return comments::add(workspace, comment, uploads).await.map(|comment| comment.id);
    }
    let mut message =
        NewMessage { body: attachments::body(&text, !uploads.is_empty())?, internal, ..Default::default() };
    if kind != ItemKind::Tablo {
        // A request and an étape have no comments of their own.
        let subject = sqlx::query!(
            r#"select title as "title!", false as "internal!" from requests where (tablo_id, id) = ($1, $2)
               union all select title, internal from etapes where (tablo_id, id) = ($1, $2)"#,
            tablo,
            item,
        );
        let subject = subject.fetch_one(&mut *workspace.tx).await?;
        message.body = format!("Re: {}\n\n{}", subject.title, message.body);
        message.internal |= subject.internal;
    }
    messages::add(workspace, message, uploads).await
}

async fn is_first(backend: &Backend, tx: &mut PgConnection, holder: &Holder, identity: &[u8]) -> Result<bool> {
    let recorded = sqlx::query!(
        "insert into replies_received values ($1, $2, $3, $4) on conflict do nothing",
        holder.organization,
        holder.account,
        identity,
        backend.now() + LIFETIME,
    );
    Ok(recorded.execute(tx).await?.rows_affected() == 1)
}
