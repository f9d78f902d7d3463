//! The reply address of a mail, whose secret stands for one person and one item.

use chrono::{DateTime, TimeDelta, Utc};
use tablo_formats::mail::{SECRET_LENGTH, Sent};
use tablo_model::email::EmailAddress;
use tablo_model::item::ItemKind;
use uuid::Uuid;

use crate::changes::notifications::Shown;
use crate::platform::mail::{Letter, ReplyTo};
use crate::platform::secret::{self, Token};
use crate::{Actor, Backend, Result};

pub(super) const LIFETIME: TimeDelta = TimeDelta::days(365);

/// What a reply is about. On a task or a file it is a comment, and otherwise a message.
#[derive(Clone, Copy)]
pub(super) struct Topic {
    pub tablo: Uuid,
    /// `Tablo` stands for the discussion.
    pub kind: ItemKind,
    pub item: Uuid,
    pub internal: bool,
    /// The first comment of the thread, if all was said in one.
    pub thread: Option<Uuid>,
}

pub(super) struct Holder {
    /// Of the secret.
    pub hash: Vec<u8>,
    email: String,
    pub organization: Uuid,
    pub account: Uuid,
    pub topic: Topic,
    pub mailed_at: DateTime<Utc>,
}

impl Holder {
    pub fn has_address(&self, sender: Option<&EmailAddress>) -> bool {
        sender.is_some_and(|sender| in_ascii(&self.email) == in_ascii(sender.as_str()))
    }

    pub async fn what_was_sent(&self, backend: &Backend) -> Result<Sent> {
        let sent = sqlx::query_as!(
            Sent,
            r#"select sent as versions, name as sender, array(
                   select new_text from mails where (organization_id, address_hash) = ($1, $2) order by id desc limit 5
               ) as "earlier_replies!"
               from reply_addresses join organizations on id = organization_id
               where (organization_id, token_hash) = ($1, $2)"#,
            self.organization,
            self.hash,
        );
        Ok(sent.fetch_one(&backend.system).await?)
    }
}

/// A letter whose notifications are all about one item joins that item's thread, and can be replied to.
pub async fn add_to(mut letter: Letter, reader: &Actor, shown: &[Shown]) -> Result<Letter> {
    let Some(topic) = common_topic(reader, shown).await? else { return Ok(letter) };
    letter.thread = Some(format!("{}.{}", topic.kind, topic.item));
    let Some(mailbox) = &reader.backend.settings.reply_address else { return Ok(letter) };
    let outcome = match topic.kind {
        _ if topic.internal => "internal",
        _ if reader.me.is_client && shown.iter().any(|notice| notice.kind == ItemKind::Approval) => "approval",
        ItemKind::Task | ItemKind::File => "comment",
        _ => "message",
    };
    let token = Token::generate()?;
    let secret = &token.expose()[..SECRET_LENGTH];
    let address = format!("{}+{secret}@{}", mailbox.user(), mailbox.domain());
    let letter = letter.reply_to(Some(ReplyTo { address, outcome }));
    let mail = letter.render()?;
    sqlx::query!(
        "insert into reply_addresses values ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)",
        reader.me.organization_id,
        secret::hash(secret),
        reader.me.id,
        topic.tablo,
        topic.kind.as_str(),
        topic.item,
        topic.internal,
        reader.backend.now() + LIFETIME,
        &Sent::versions_of(&mail.text, &mail.html),
        topic.thread,
    )
    .execute(&reader.backend.system)
    .await?;
    Ok(letter)
}

async fn common_topic(reader: &Actor, shown: &[Shown]) -> Result<Option<Topic>> {
    let Some(tablo) = shown.first().map(|first| first.tablo) else { return Ok(None) };
    if shown.iter().any(|notice| notice.tablo != tablo) {
        return Ok(None);
    }
    let topics = sqlx::query!(
        r#"select coalesce(approvals.kind, shown.kind) as "kind!: ItemKind", coalesce(subject_id, item) as "item!",
               exists (
                   select from comments where (tablo_id, id) = ($1, subject) and internal
                   union all select from messages where (tablo_id, id) = ($1, item) and internal
                   union all select from tasks where (tablo_id, id) = ($1, item) and internal
                   union all select from files where (tablo_id, id) = ($1, item) and internal
               ) or approvals.internal is true as "internal!",
               (select coalesce(parent_id, id) from comments where (tablo_id, id) = ($1, subject)) as thread
           from unnest($2::text[], $3::uuid[], $4::uuid[]) shown (kind, item, subject)
           left join approvals on (approvals.tablo_id, approvals.id) = ($1, item)"#,
        tablo,
        &shown.iter().map(|notice| notice.kind.to_string()).collect::<Vec<_>>(),
        &shown.iter().map(|notice| notice.item).collect::<Vec<_>>(),
        &shown.iter().map(|notice| notice.subject).collect::<Vec<_>>(),
    )
    .fetch_all(&mut *reader.begin_reading().await?)
    .await?;
    let internal = topics.iter().any(|topic| topic.internal);
    let thread = topics.first().and_then(|first| first.thread);
    let thread = thread.filter(|_| topics.iter().all(|topic| topic.thread == thread));
    let mut items = topics.iter().map(|topic| match topic.kind {
        ItemKind::Message | ItemKind::StatusUpdate => (ItemKind::Tablo, tablo),
        kind => (kind, topic.item),
    });
    let only = items.next().filter(|first| items.all(|other| other == *first));
    Ok(only.map(|(kind, item)| Topic { tablo, kind, item, internal, thread }))
}

/// Of those secrets that still count, in the order of their hashes.
pub(super) async fn holders(backend: &Backend, hashes: &[Vec<u8>]) -> Result<Vec<Holder>> {
    let found = sqlx::query!(
        r#"select token_hash, organization_id, account_id, email, tablo_id, kind as "kind: ItemKind", item_id, internal,
               expires_at, comment_id
           from reply_addresses join accounts on accounts.id = account_id
           where token_hash = any ($1) and expires_at > $2 order by array_position($1, token_hash)"#,
        hashes,
        backend.now(),
    );
    let holders = found.fetch_all(&backend.system).await?.into_iter().map(|row| Holder {
        hash: row.token_hash,
        email: row.email,
        organization: row.organization_id,
        account: row.account_id,
        topic: Topic {
            tablo: row.tablo_id,
            kind: row.kind,
            item: row.item_id,
            internal: row.internal,
            thread: row.comment_id,
        },
        mailed_at: row.expires_at - LIFETIME,
    });
    Ok(holders.collect())
}

/// An international domain has two spellings.
fn in_ascii(address: &str) -> String {
    let parts = address.rsplit_once('@').and_then(|(user, domain)| Some((user, url::Host::parse(domain).ok()?)));
    parts.map_or(address.to_owned(), |(user, host)| format!("{user}@{host}"))
}
