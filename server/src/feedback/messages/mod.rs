//! A tablo's discussion.

pub(crate) mod api;
pub(crate) mod unread;

use chrono::{DateTime, Utc};
use tablo_formats::zone::Zone;
use tablo_model::Refusal;
use tablo_model::account::Person;
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::{Detail, Thing};
use tablo_model::file::Attachment;
use tablo_model::message::{Discussion, Message, MessageChange, NewMessage};
use tablo_model::notice::NoticeKind;
use tablo_model::page::{Page, Paging};
use uuid::Uuid;

use crate::changes::{mentions, notifications, prose};
use crate::files::attachments;
use crate::files::attachments::Item;
use crate::files::upload::Stored;
use crate::platform::error::require;
use crate::platform::paging::Keyset;
use crate::tenancy::tablos::{Workspace, access};
use crate::{Actor, Result};

/// Of the Discussion tab.
pub(crate) const PAGE: u32 = 50;

#[derive(Debug, sqlx::Type)]
#[sqlx(type_name = "message")]
pub(crate) struct Card {
    id: Uuid,
    key: Uuid,
    author: Option<Person>,
    body: String,
    internal: bool,
    edited: bool,
    deleted: bool,
    created_at: DateTime<Utc>,
    revision: i64,
    position: i64,
    files: Vec<Attachment>,
    mentions: Vec<Person>,
    by_mail: bool,
    /// Absent from what an earlier release queued for a webhook.
    is_plain: Option<bool>,
}

impl Card {
    fn seen_by(self, actor: &Actor) -> Message {
        self.in_zone(actor.zone())
    }

    pub fn in_zone(self, zone: Zone) -> Message {
        let links = mentions::with_web_addresses(&self.body, &self.mentions);
        let body_html = prose::of_body(&self.body, self.is_plain.unwrap_or(true), &self.mentions);
        let Self { id, key, author, body, internal, edited, deleted, created_at, revision, files, by_mail, .. } = self;
        let created_at = created_at.with_timezone(&zone).fixed_offset();
        Message {
            id,
            key,
            author,
            body,
            body_html,
            links,
            internal,
            edited,
            deleted,
            created_at,
            revision,
            files,
            by_mail,
        }
    }
}

/// Newest first.
pub async fn list(actor: &Actor, tablo: Uuid, paging: &Paging) -> Result<Page<Message>> {
    Ok(page(&mut Workspace::to_read(actor, tablo).await?, paging).await?.0)
}

/// The Discussion tab. Opening it marks what it shows as read.
pub async fn open(actor: &Actor, tablo: Uuid, cursor: Option<String>) -> Result<Discussion> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let discussion = discussion(&mut workspace, cursor).await?;
    if let Some(newest) = discussion.messages.last() {
        unread::mark_read(&mut workspace, newest.id).await?;
    }
    workspace.commit().await?;
    Ok(discussion)
}

/// What [`open`] answers, with nothing marked as read.
pub async fn peek(actor: &Actor, tablo: Uuid, cursor: Option<String>) -> Result<Discussion> {
    discussion(&mut Workspace::to_read(actor, tablo).await?, cursor).await
}

async fn discussion(workspace: &mut Workspace, cursor: Option<String>) -> Result<Discussion> {
    let (Page { items: mut messages, next: older }, people) = page(workspace, &Paging::new(PAGE, cursor)).await?;
    messages.reverse();
    Ok(Discussion { messages, older, key: Uuid::new_v4(), people })
}

/// Marks this message and all before it as read.
pub async fn read_up_to(actor: &Actor, tablo: Uuid, id: Uuid) -> Result<()> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    require(!workspace.actor.is_read_only(), Refusal::ReadOnly)?;
    read_one(&mut workspace, id).await?;
    unread::mark_read(&mut workspace, id).await?;
    workspace.commit().await
}

pub async fn send(actor: &Actor, tablo: Uuid, input: NewMessage) -> Result<Message> {
    send_with_files(actor, tablo, input, Vec::new()).await
}

/// [`send`], for a sender who gets the message from their socket as everyone does.
pub(crate) async fn send_unanswered(actor: &Actor, tablo: Uuid, input: NewMessage) -> Result<()> {
    let mut workspace = Workspace::to_contribute(actor, tablo).await?;
    add(&mut workspace, input, Vec::new()).await?;
    workspace.commit().await
}

pub(crate) async fn send_with_files(
    actor: &Actor,
    tablo: Uuid,
    input: NewMessage,
    uploads: Vec<Stored>,
) -> Result<Message> {
    let mut workspace = Workspace::to_contribute(actor, tablo).await?;
    let id = add(&mut workspace, input, uploads).await?;
    let message = read_one(&mut workspace, id).await?;
    workspace.commit().await?;
    Ok(message)
}

/// Returns the message's id.
pub(crate) async fn add(workspace: &mut Workspace, input: NewMessage, uploads: Vec<Stored>) -> Result<Uuid> {
    let (tablo, now) = (workspace.tablo, workspace.actor.backend.now());
    require(!input.internal || workspace.may.edit, Refusal::Forbidden)?;
    let body = attachments::body(&input.body, !(input.file_ids.is_empty() && uploads.is_empty()))?;
    let earlier = sqlx::query!(
        r#"select id, deleted or (body = $3 and file_ids @> $4
               and array(select sha256 from file_versions where tablo_id = $1 and file_id = any (file_ids)) @> $5
           ) as "is_repeated!"
           from messages where (tablo_id, author_id, key) = ($1, actor_account(), $2)"#,
        tablo,
        input.key,
        body,
        &input.file_ids,
        &uploads.iter().map(|upload| upload.sha256.clone()).collect::<Vec<_>>(),
    )
    .fetch_optional(&mut *workspace.tx)
    .await?;
    let key = match earlier {
        Some(earlier) if earlier.is_repeated => return Ok(earlier.id),
        // The same key with other content is a new message from a stale form, and must not be lost.
        Some(_) => None,
        None => input.key,
    };
    let id = Uuid::now_v7();
    let item = Item { id, internal: input.internal };
    let file_ids = attachments::gather(workspace, item, &input.file_ids, uploads).await?;
    let mention_ids = mention(workspace, item, &body, &[]).await?;
    sqlx::query!(
        "with sent as (
             insert into messages (
                 organization_id, tablo_id, id, author_id, key, body, internal, created_at, file_ids, mention_ids)
             values (actor_organization(), $1, $2, actor_account(), $3, $4, $5, $6, $7, $8))
         select from send_notice(
             array(select unnest(team_of($1))
                 union select id from people_of($1) where (person).is_client and not $5
                 except select unnest($8::uuid[])),
             $1, 'messages', $1, $6)",
        tablo,
        id,
        key.unwrap_or(id),
        body,
        input.internal,
        now,
        &file_ids,
        &mention_ids,
    )
    .execute(&mut *workspace.tx)
    .await?;
    Ok(id)
}

/// Changes one's own message.
pub async fn update(actor: &Actor, tablo: Uuid, id: Uuid, change: MessageChange) -> Result<Message> {
    let mut workspace = Workspace::to_contribute(actor, tablo).await?;
    let old = require_own(&mut workspace, id).await?;
    require(change.internal != Some(true) || workspace.may.edit, Refusal::Forbidden)?;
    let file_ids = match &change.file_ids {
        Some(named) => Some(attachments::visible(&mut workspace, named).await?),
        None => None,
    };
    let has_files = file_ids.as_ref().map_or(old.files.len(), Vec::len) > 0;
    let body = attachments::body(change.body.as_ref().unwrap_or(&old.body), has_files)?;
    let told = sqlx::query_scalar!("select mention_ids from messages where (tablo_id, id) = ($1, $2)", tablo, id);
    let told = told.fetch_one(&mut *workspace.tx).await?;
    let item = Item { id, internal: change.internal.unwrap_or(old.internal) };
    let mention_ids = mention(&mut workspace, item, &body, &told).await?;
    // Their notice of the mention goes with it, and they may not have read the message yet.
    let dropped: Vec<_> = told.into_iter().filter(|id| !mention_ids.contains(id)).collect();
    notifications::send(&mut workspace, &dropped, NoticeKind::Messages, tablo).await?;
    sqlx::query!(
        "update messages set edited = edited or body <> $3, body = $3, internal = coalesce($4, internal),
            file_ids = replace_attachments($1, file_ids, $5), mention_ids = $6
        where (tablo_id, id) = ($1, $2)",
        tablo,
        id,
        body,
        change.internal,
        file_ids.as_deref(),
        &mention_ids,
    )
    .execute(&mut *workspace.tx)
    .await?;
    let message = read_one(&mut workspace, id).await?;
    workspace.commit().await?;
    Ok(message)
}

/// Erases one's own message, and leaves its files in the tablo. An empty row stays, to tell sockets that reconnect.
pub async fn delete(actor: &Actor, tablo: Uuid, id: Uuid) -> Result<()> {
    let mut workspace = Workspace::to_contribute(actor, tablo).await?;
    require_own(&mut workspace, id).await?;
    workspace.audit(AuditAction::Deleted, None, Detail::Thing(Thing::Message)).await?;
    sqlx::query!(
        "update messages set body = '', file_ids = '{}', deleted = true where (tablo_id, id) = ($1, $2)",
        tablo,
        id
    )
    .execute(&mut *workspace.tx)
    .await?;
    workspace.commit().await
}

/// Up to `limit` messages that were written, edited or deleted after `revision`, in that order.
pub(crate) async fn changed_after(actor: &Actor, tablo: Uuid, revision: i64, limit: i64) -> Result<Vec<Message>> {
    let cards = sqlx::query_scalar!(
        r#"select message as "message!: Card" from message_cards where tablo_id = $1 and revision > $2
        order by revision limit $3"#,
        tablo,
        revision,
        limit,
    )
    .fetch_all(&mut *actor.begin_reading().await?)
    .await?;
    Ok(cards.into_iter().map(|card| card.seen_by(actor)).collect())
}

pub(crate) async fn latest_revision(actor: &Actor, tablo: Uuid) -> Result<i64> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let latest =
        sqlx::query_scalar!("select revision from messages where tablo_id = $1 order by revision desc limit 1", tablo);
    Ok(latest.fetch_optional(&mut *workspace.tx).await?.unwrap_or(0))
}

/// Returns who is mentioned, and notifies those of them who have not been told.
async fn mention(workspace: &mut Workspace, message: Item, body: &str, told: &[Uuid]) -> Result<Vec<Uuid>> {
    if !body.contains('@') {
        return Ok(Vec::new());
    }
    let ids = mentions::ids_of_readers(body, &access::people(workspace).await?, message.internal);
    let new: Vec<_> = ids.iter().copied().filter(|id| !told.contains(id)).collect();
    notifications::send(workspace, &new, NoticeKind::Mentioned, message.id).await?;
    Ok(ids)
}

async fn require_own(workspace: &mut Workspace, id: Uuid) -> Result<Message> {
    let message = read_one(workspace, id).await?;
    require(!message.deleted, Refusal::NotFound)?;
    require(message.author.as_ref().is_some_and(|author| author.id == workspace.actor.me.id), Refusal::Forbidden)?;
    Ok(message)
}

/// With everyone who can open the tablo.
async fn page(workspace: &mut Workspace, paging: &Paging) -> Result<(Page<Message>, Vec<Person>)> {
    let keyset = Keyset::new(paging, i64::MAX)?.whole_if_printed(&workspace.actor);
    let found = sqlx::query!(
        r#"select array(
               select message from message_cards
               where tablo_id = $1 and position < $2 and not deleted order by position desc limit $3
           ) as "cards!: Vec<Card>",
           array(select person from people_of($1) order by sort_key(name)) as "people!: Vec<Person>""#,
        workspace.tablo,
        keyset.after,
        keyset.rows_to_fetch(),
    )
    .fetch_one(&mut *workspace.tx)
    .await?;
    Ok((keyset.page(found.cards, |card| card.position).map(|card| card.seen_by(&workspace.actor)), found.people))
}

async fn read_one(workspace: &mut Workspace, id: Uuid) -> Result<Message> {
    let card = sqlx::query_scalar!(
        r#"select message as "message!: Card" from message_cards where (tablo_id, id) = ($1, $2)"#,
        workspace.tablo,
        id
    );
    Ok(card.fetch_one(&mut *workspace.tx).await?.seen_by(&workspace.actor))
}
