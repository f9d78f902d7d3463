//! The inbox.

pub(crate) mod api;
pub mod schedule;
pub mod unsubscribe;

use chrono::{DateTime, Utc};
use serde_json::json;
use tablo_model::Refusal;
use tablo_model::account::Person;
use tablo_model::approval::ApprovalState;
use tablo_model::item::ItemKind;
use tablo_model::link::LocalPath;
use tablo_model::notice::{Notice, NoticeKind};
use tablo_model::page::{Page, Paging};
use uuid::Uuid;

use crate::platform::error::require;
use crate::platform::mail::notice_sentence;
use crate::platform::markdown;
use crate::platform::paging::Keyset;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Backend, Result};

/// What one notification shows.
pub struct Shown {
    pub tablo: Uuid,
    pub kind: ItemKind,
    pub item: Uuid,
    /// The comment that it quotes, if it is about one.
    pub subject: Uuid,
    /// What it quotes is no Markdown.
    pub is_plain: bool,
}

/// Tells these people, the actor aside. Whether each may see the subject is decided when it is shown or mailed.
pub(crate) async fn send(
    workspace: &mut Workspace,
    recipients: &[Uuid],
    kind: NoticeKind,
    subject: Uuid,
) -> Result<()> {
    if recipients.is_empty() {
        return Ok(());
    }
    let (tablo, now) = (workspace.tablo, workspace.actor.backend.now());
    sqlx::query!("select from send_notice($1, $2, $3, $4, $5)", recipients, tablo, kind.as_str(), subject, now)
        .execute(&mut *workspace.tx)
        .await?;
    Ok(())
}

/// One notification, however many tasks there are.
pub(crate) async fn send_assignment(workspace: &mut Workspace, assignee: Uuid, tasks: &[Uuid]) -> Result<()> {
    let Some((first, more)) = tasks.split_first() else { return Ok(()) };
    let (tablo, now) = (workspace.tablo, workspace.actor.backend.now());
    sqlx::query!("select from send_notice($1, $2, 'assigned', $3, $4, $5)", &[assignee], tablo, first, now, more)
        .execute(&mut *workspace.tx)
        .await?;
    Ok(())
}

/// Tells the tablo's staff.
pub(crate) async fn send_to_team(workspace: &mut Workspace, kind: NoticeKind, subject: Uuid) -> Result<()> {
    let (tablo, now) = (workspace.tablo, workspace.actor.backend.now());
    sqlx::query!("select from send_notice(team_of($1), $1, $2, $3, $4)", tablo, kind.as_str(), subject, now)
        .execute(&mut *workspace.tx)
        .await?;
    Ok(())
}

/// Newest first.
pub async fn list(actor: &Actor, only_unread: bool, paging: &Paging) -> Result<Page<Notice>> {
    Ok(read(actor, only_unread, None, paging).await?.map(|(notice, _)| notice))
}

/// The same for the inbox, where an excerpt is one line without Markdown's marks.
pub async fn inbox(actor: &Actor, paging: &Paging) -> Result<Page<Notice>> {
    Ok(read(actor, false, None, paging).await?.map(|(notice, shown)| match shown.is_plain {
        true => notice,
        false => Notice { excerpt: markdown::to_line(&notice.excerpt), ..notice },
    }))
}

/// Whether this one went to someone who is now deactivated or removed. Its id is in the links of their mail.
pub async fn is_for_someone_shut_out(backend: &Backend, id: Uuid) -> Result<bool> {
    let found = sqlx::query!(
        "select from people join notifications using (organization_id, account_id) where id = $1 and not is_active",
        id,
    );
    Ok(found.fetch_optional(&backend.system).await?.is_some())
}

/// Marks one as read, or all. What has been read is not mailed.
pub async fn mark_read(actor: &Actor, id: Option<Uuid>) -> Result<()> {
    let mut tx = actor.begin().await?;
    let marked = sqlx::query!(
        "update notifications set is_read = true, mail_after = null
         where account_id = actor_account() and (id = $1 or ($1 is null and not is_read))",
        id,
    );
    require(marked.execute(&mut *tx).await?.rows_affected() > 0 || id.is_none(), Refusal::NotFound)?;
    Ok(tx.commit().await?)
}

/// The notices of what was said about a task or a file up to then.
pub(crate) async fn mark_comments_read(workspace: &mut Workspace, item: Uuid, until: DateTime<Utc>) -> Result<()> {
    sqlx::query!(
        "update notifications set is_read = true, mail_after = null
         where account_id = actor_account() and not is_read and at <= $3
             and subject_id in (select id from comments where (tablo_id, subject_id) = ($1, $2))",
        workspace.tablo,
        item,
        until,
    )
    .execute(&mut *workspace.tx)
    .await?;
    Ok(())
}

/// The view `notices` cuts at one character more, which shows whether a grapheme goes on.
fn whole_graphemes(kind: ItemKind, excerpt: &str) -> String {
    start_of(excerpt, if kind == ItemKind::StatusUpdate { 2000 } else { 300 }).to_owned()
}

/// Without half a web address, which would be a link to nowhere.
pub(crate) fn start_of(text: &str, limit: usize) -> &str {
    let start = tablo_model::text::cut(text, limit);
    let whole_words = start.trim_end_matches(|letter: char| !letter.is_whitespace());
    if start.len() < text.len() && start[whole_words.len()..].contains("://") { whole_words } else { start }
}

pub(crate) async fn read(
    actor: &Actor,
    only_unread: bool,
    only: Option<&[Uuid]>,
    paging: &Paging,
) -> Result<Page<(Notice, Shown)>> {
    let keyset = Keyset::new(paging, (DateTime::<Utc>::MAX_UTC, Uuid::max()))?;
    let rows = sqlx::query!(
        r#"select id as "id!", kind as "kind!: NoticeKind", tablo_id as "tablo_id!", tablo_name as "tablo_name!",
               sender as "sender: Person", title as "title!", excerpt as "excerpt!", at as "at!", is_read as "is_read!",
               item_kind as "item_kind!: ItemKind", item_id as "item_id!", more as "more!",
               subject_id as "subject_id!", answer as "answer: ApprovalState",
               case
                   when item_kind = 'message' then (select (message).is_plain from message_cards
                       where (tablo_id, id) = (notices.tablo_id, item_id))
                   when item_kind = 'status_update' then (select is_plain from status_updates
                       where (tablo_id, id) = (notices.tablo_id, item_id))
                   when kind = 'requested' then (select is_plain from requests
                       where (tablo_id, id) = (notices.tablo_id, item_id))
                   else (select (comment).is_plain from comment_cards
                       where (tablo_id, id) = (notices.tablo_id, notices.subject_id))
               end is not false as "is_plain!"
           from notices where not ($1 and is_read) and ($2::uuid[] is null or id = any ($2)) and (at, id) < ($3, $4)
           order by at desc, id desc limit $5"#,
        only_unread,
        only,
        keyset.after.0,
        keyset.after.1,
        keyset.rows_to_fetch(),
    )
    .fetch_all(&mut *actor.begin_reading().await?)
    .await?;
    let Page { items: rows, next } = keyset.page(rows, |row| (row.at, row.id));
    let items = rows.into_iter().map(|row| {
        let shown = Shown {
            tablo: row.tablo_id,
            kind: row.item_kind,
            item: row.item_id,
            subject: row.subject_id,
            is_plain: row.is_plain,
        };
        let sender = row.sender.as_ref().map(|sender| &sender.name);
        let facts = json!({
            "kind": row.kind, "sender": sender, "title": row.title, "more": row.more, "answer": row.answer,
        });
        let notice = Notice {
            id: row.id,
            kind: row.kind,
            tablo_id: row.tablo_id,
            tablo_name: row.tablo_name,
            sender: row.sender,
            text: notice_sentence(actor.me.locale, &facts)?,
            title: row.title,
            excerpt: whole_graphemes(row.item_kind, &row.excerpt),
            at: actor.local(row.at),
            is_read: row.is_read,
            more: row.more,
            answer: row.answer,
            path: LocalPath::from(row.item_kind.path(row.tablo_id, row.item_id))
                .with("notice", Some(&row.id.to_string()))
                .to_string(),
        };
        Ok((notice, shown))
    });
    Ok(Page { items: items.collect::<Result<_>>()?, next })
}
