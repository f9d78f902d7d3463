//! Turns a reply into its sender's comment or message, with their rights and no more.

use sqlx::PgConnection;
use tablo_formats::mail::content;
use tablo_formats::mail::content::Content;
use tablo_model::Refusal;
use tablo_model::comment::NewComment;
use tablo_model::item::ItemKind;
use tablo_model::message::NewMessage;

use super::addresses::{Holder, LIFETIME, Topic};
use super::{Outcome, SIZE_LIMIT, refusals};
use crate::changes::notifications;
use crate::feedback::{comments, messages};
use crate::files::upload::Stored;
use crate::files::{attachments, upload};
use crate::platform::error::require;
use crate::platform::mail::Mail;
use crate::tenancy::auth::identify;
use crate::tenancy::tablos::Workspace;
use crate::{Backend, Error, Result};

/// Either the post or the mail that refuses it is committed together with the record that this message was seen.
pub async fn once(backend: &Backend, holder: Holder, identity: &[u8], raw: Vec<u8>) -> Result<Outcome> {
    let reason = match post(backend, holder, identity, raw).await {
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

async fn post(backend: &Backend, holder: Holder, identity: &[u8], raw: Vec<u8>) -> Result<Outcome> {
    let topic = holder.topic;
    let actor = identify::on_behalf_of(backend, holder.organization, holder.account).await?;
    // Nothing is stored for someone who has no access.
    let actor = Workspace::to_contribute(&actor.ok_or(Refusal::NotFound)?, topic.tablo).await?.actor;
    require(raw.len() <= SIZE_LIMIT, Refusal::TooLarge { limit_bytes: SIZE_LIMIT as u64 })?;
    // A message that the parser cannot survive would otherwise be tried for ever.
    let content = tokio::task::spawn_blocking(move || content::read(&raw)).await.ok().flatten();
    let Content { text, files } = content.ok_or(Refusal::Malformed("the mail".to_owned()))?;
    attachments::require_room(files.len())?;
    let mut uploads = Vec::new();
    for file in files {
        let limit_bytes = backend.settings.max_upload;
        require(file.bytes.len() as u64 <= limit_bytes, Refusal::TooLarge { limit_bytes })?;
        // If it is not posted after all, the clean-up removes it.
        uploads.push(upload::store_bytes(&actor, &file.name, file.bytes).await?);
    }

    let mut workspace = Workspace::to_contribute(&actor, topic.tablo).await?;
    if !is_first(backend, &mut workspace.tx, holder, identity).await? {
        return Ok(Outcome::Repeated);
    }
    write(&mut workspace, topic, text, uploads).await?;
    match topic.kind {
        ItemKind::Tablo => messages::unread::mark_read_until(&mut workspace, holder.mailed_at).await?,
        _ => notifications::mark_comments_read(&mut workspace, topic.item, holder.mailed_at).await?,
    }
    workspace.commit().await?;
    Ok(Outcome::Posted)
}

async fn write(workspace: &mut Workspace, topic: Topic, text: String, uploads: Vec<Stored>) -> Result<()> {
    let Topic { tablo, kind, item, internal } = topic;
    if matches!(kind, ItemKind::Task | ItemKind::File) {
        let (task_id, file_id) = ((kind == ItemKind::Task).then_some(item), (kind == ItemKind::File).then_some(item));
        let comment = NewComment { task_id, file_id, body: text, internal, ..NewComment::default() };
        return comments::add(workspace, comment, uploads).await.map(drop);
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
    messages::add(workspace, message, uploads).await.map(drop)
}

async fn is_first(backend: &Backend, tx: &mut PgConnection, holder: Holder, identity: &[u8]) -> Result<bool> {
    let recorded = sqlx::query!(
        "insert into replies_received values ($1, $2, $3, $4) on conflict do nothing",
        holder.organization,
        holder.account,
        identity,
        backend.now() + LIFETIME,
    );
    Ok(recorded.execute(tx).await?.rows_affected() == 1)
}
