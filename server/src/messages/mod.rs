//! A tablo's discussion.

pub(crate) mod api;

use linkify::{LinkFinder, LinkKind};
use tablo_model::account::Person;
use tablo_model::audit::AuditAction;
use tablo_model::message::{Discussion, Message, MessageChange, NewMessage};
use tablo_model::page::{Page, Paging};
use tablo_model::{Refusal, validate};
use uuid::Uuid;

use crate::error::require;
use crate::paging::Keyset;
use crate::tablos::Workspace;
use crate::{Actor, Result};

/// Newest first.
pub async fn list(actor: &Actor, tablo: Uuid, paging: &Paging) -> Result<Page<Message>> {
    page(&mut Workspace::to_read(actor, tablo).await?, paging).await
}

/// The Discussion tab. Opening it marks what it shows as read.
pub async fn open(actor: &Actor, tablo: Uuid, cursor: Option<String>) -> Result<Discussion> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let Page { items: mut messages, next: older } = page(&mut workspace, &Paging::new(50, cursor)).await?;
    if let Some(newest) = messages.first() {
        mark_read(&mut workspace, newest.id).await?;
    }
    workspace.commit().await?;
    messages.reverse();
    Ok(Discussion { messages, older, key: Uuid::new_v4() })
}

/// Marks this message and all before it as read.
pub async fn read_up_to(actor: &Actor, tablo: Uuid, id: Uuid) -> Result<()> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    read_one(&mut workspace, id).await?;
    mark_read(&mut workspace, id).await?;
    workspace.commit().await
}

pub async fn send(actor: &Actor, tablo: Uuid, input: NewMessage) -> Result<Message> {
    let mut workspace = Workspace::to_contribute(actor, tablo).await?;
    require(!input.internal || workspace.may.edit, Refusal::Forbidden)?;
    let body = validate::message(&input.body)?;
    let earlier = sqlx::query!(
        "select id, body from messages where (tablo_id, author_id, key) = ($1, actor_account(), $2)",
        tablo,
        input.key
    )
    .fetch_optional(&mut *workspace.tx)
    .await?;
    let key = match earlier {
        Some(earlier) if earlier.body == body || earlier.body.is_empty() => {
            return read_one(&mut workspace, earlier.id).await;
        }
        // The same key with another text is a new message from a stale form, and must not be lost.
        Some(_) => None,
        None => input.key,
    };
    let id = Uuid::new_v4();
    sqlx::query!(
        "insert into messages (organization_id, tablo_id, id, author_id, key, body, internal, created_at)
        values (actor_organization(), $1, $2, actor_account(), $3, $4, $5, $6)",
        tablo,
        id,
        key.unwrap_or(id),
        body,
        input.internal,
        actor.backend.now(),
    )
    .execute(&mut *workspace.tx)
    .await?;
    let message = read_one(&mut workspace, id).await?;
    workspace.commit().await?;
    Ok(message)
}

/// Changes one's own message.
pub async fn update(actor: &Actor, tablo: Uuid, id: Uuid, change: MessageChange) -> Result<Message> {
    let mut workspace = Workspace::to_contribute(actor, tablo).await?;
    require_own(&mut workspace, id).await?;
    require(change.internal != Some(true) || workspace.may.edit, Refusal::Forbidden)?;
    sqlx::query!(
        "update messages set edited = edited or body <> coalesce($3, body), body = coalesce($3, body), internal = coalesce($4, internal)
        where (tablo_id, id) = ($1, $2)",
        tablo,
        id,
        change.body.as_deref().map(validate::message).transpose()?,
        change.internal,
    )
    .execute(&mut *workspace.tx)
    .await?;
    let message = read_one(&mut workspace, id).await?;
    workspace.commit().await?;
    Ok(message)
}

/// Erases one's own message. An empty row stays, to tell sockets that reconnect.
pub async fn delete(actor: &Actor, tablo: Uuid, id: Uuid) -> Result<()> {
    let mut workspace = Workspace::to_contribute(actor, tablo).await?;
    require_own(&mut workspace, id).await?;
    workspace.audit(AuditAction::Deleted, None, "a message").await?;
    sqlx::query!("update messages set body = '', deleted = true where (tablo_id, id) = ($1, $2)", tablo, id)
        .execute(&mut *workspace.tx)
        .await?;
    workspace.commit().await
}

/// Up to `limit` messages that were written, edited or deleted after `revision`, in that order.
pub(crate) async fn changed_after(actor: &Actor, tablo: Uuid, revision: i64, limit: i64) -> Result<Vec<Message>> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let rows = sqlx::query!(
        "select id, revision from messages where tablo_id = $1 and revision > $2 order by revision limit $3",
        tablo,
        revision,
        limit
    )
    .fetch_all(&mut *workspace.tx)
    .await?;
    let ids: Vec<_> = rows.iter().map(|row| row.id).collect();
    let mut messages = read(&mut workspace, &ids).await?;
    // One that was edited between the two queries would move the reader past messages that it has not had yet.
    messages.retain(|message| rows.iter().any(|row| row.revision == message.revision));
    Ok(messages)
}

pub(crate) async fn latest_revision(actor: &Actor, tablo: Uuid) -> Result<i64> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let latest =
        sqlx::query_scalar!("select revision from messages where tablo_id = $1 order by revision desc limit 1", tablo);
    Ok(latest.fetch_optional(&mut *workspace.tx).await?.unwrap_or(0))
}

async fn require_own(workspace: &mut Workspace, id: Uuid) -> Result<()> {
    let message = read_one(workspace, id).await?;
    require(!message.deleted, Refusal::NotFound)?;
    require(message.author.is_some_and(|author| author.id == workspace.actor.me.id), Refusal::Forbidden)
}

async fn mark_read(workspace: &mut Workspace, id: Uuid) -> Result<()> {
    sqlx::query!(
        "insert into read_marks
        select organization_id, tablo_id, actor_account(), position from messages
        where (tablo_id, id) = ($1, $2) and position > coalesce((select position from read_marks where tablo_id = $1), 0)
        on conflict (organization_id, tablo_id, account_id) do update set position = greatest(read_marks.position, excluded.position)",
        workspace.tablo,
        id,
    )
    .execute(&mut *workspace.tx)
    .await?;
    Ok(())
}

async fn page(workspace: &mut Workspace, paging: &Paging) -> Result<Page<Message>> {
    let keyset = Keyset::new(paging, i64::MAX)?;
    let rows = sqlx::query!(
        "select id, position from messages where tablo_id = $1 and position < $2 and not deleted order by position desc limit $3",
        workspace.tablo,
        keyset.after,
        keyset.rows_to_fetch(),
    )
    .fetch_all(&mut *workspace.tx)
    .await?;
    let ids = keyset.page(rows, |row| row.position).map(|row| row.id);
    Ok(Page { items: read(workspace, &ids.items).await?, next: ids.next })
}

async fn read_one(workspace: &mut Workspace, id: Uuid) -> Result<Message> {
    Ok(read(workspace, &[id]).await?.pop().ok_or(Refusal::NotFound)?)
}

/// In the order of `ids`.
async fn read(workspace: &mut Workspace, ids: &[Uuid]) -> Result<Vec<Message>> {
    let rows = sqlx::query!(
        r#"select id, key, person as "author?: Person", body, internal, edited, deleted, created_at, revision
        from messages left join persons on account_id = author_id
        where tablo_id = $1 and id = any ($2) order by array_position($2, id)"#,
        workspace.tablo,
        ids,
    )
    .fetch_all(&mut *workspace.tx)
    .await?;
    let messages = rows.into_iter().map(|row| Message {
        id: row.id,
        key: row.key,
        author: row.author,
        links: web_addresses(&row.body),
        body: row.body,
        internal: row.internal,
        edited: row.edited,
        deleted: row.deleted,
        created_at: workspace.actor.local(row.created_at),
        revision: row.revision,
    });
    Ok(messages.collect())
}

fn web_addresses(text: &str) -> Vec<(usize, usize)> {
    let links = LinkFinder::new().kinds(&[LinkKind::Url]).links(text);
    let is_web = |url: &str| url.starts_with("https://") || url.starts_with("http://");
    links.filter(|link| is_web(link.as_str())).map(|link| (link.start(), link.end())).collect()
}
