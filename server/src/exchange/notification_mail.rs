//! The job that mails a batch of notifications. It reads them as their recipient, so what they can no longer see, or
//! have read meanwhile, is left out.

use std::collections::HashMap;
use std::time::Duration;

use chrono::NaiveDate;
use serde_json::json;
use tablo_model::email::EmailAddress;
use tablo_model::item::ItemKind;
use tablo_model::link::LocalPath;
use tablo_model::notice::{MailFrequency, Notice, NoticeKind};
use tablo_model::page::Paging;
use uuid::Uuid;

use crate::changes::notifications;
use crate::changes::notifications::{Shown, unsubscribe};
use crate::exchange::replies;
use crate::feedback::messages::unread;
use crate::feedback::messages::unread::Unread;
use crate::files::previews;
use crate::platform::links;
use crate::platform::mail::Letter;
use crate::platform::markdown::quotation;
use crate::tenancy::auth::identify;
use crate::tenancy::invites::way_in::WayIn;
use crate::tenancy::portals;
use crate::{Actor, Backend, Result};

const LISTED: usize = 10;
/// Of one discussion's unread messages.
const QUOTED: i64 = 10;
const QUOTE_LENGTH: usize = 1000;
const THUMBNAIL_PATIENCE: Duration = Duration::from_secs(10);

pub async fn send(backend: &Backend, organization: Uuid, account: Uuid, ids: &[Uuid]) -> Result<()> {
    let reader = identify::on_behalf_of(backend, organization, account).await?;
    let Some(reader) = reader.filter(|reader| reader.me.mail_frequency != MailFrequency::Off) else { return Ok(()) };
    let mut unread = notifications::read(&reader, true, Some(ids), &Paging::new(500, None)).await?;
    // The receipt has told them already.
    unread.items.retain(|(notice, _)| !notice.kind.has_receipt() || reader.me.mail_frequency == MailFrequency::Daily);
    let (mut notices, mut shown): (Vec<_>, Vec<_>) = unread.items.into_iter().unzip();
    let html_of = |(notice, shown): (&Notice, &Shown)| (notice.id, quotation(&notice.excerpt, shown.is_plain));
    let mut excerpts: HashMap<_, _> = notices.iter().zip(&shown).map(html_of).collect();
    // Questions come in the order in which they were asked.
    notices.sort_by_key(|notice| (notice.kind.rank(), (notice.kind == NoticeKind::ApprovalAsked).then_some(notice.at)));
    let mut earlier_messages = HashMap::new();
    for notice in notices.iter_mut().filter(|notice| notice.kind == NoticeKind::Messages) {
        let (html, left_out) = quote_messages(&reader, notice, &mut shown).await?;
        excerpts.insert(notice.id, html);
        earlier_messages.insert(notice.id, left_out);
    }
    let Some(lead) = notices.first() else { return Ok(()) };
    let terms = terms(&reader, ids).await?;

    let way_in = WayIn::of(&reader, organization).await?;
    let entries = in_order(&notices).into_iter().map(|notice| {
        let sender = notice.sender.as_ref().map(|sender| &sender.name);
        let Terms { due_date, round, included_rounds, needs_signature, .. } =
            terms.iter().find(|terms| terms.notice == notice.id).copied().unwrap_or_default();
        json!({
            "kind": notice.kind, "sender": sender, "title": notice.title, "tablo": notice.tablo_name,
            "excerpt": notice.excerpt, "url": way_in.link_to(&notice.path),
            "due_date": due_date, "more": notice.more, "earlier": earlier_messages.get(&notice.id),
            "tablo_id": notice.tablo_id, "excerpt_html": excerpts.get(&notice.id),
            "needs_answer": notice.kind.needs_answer(), "round": round, "included_rounds": included_rounds,
            "needs_signature": needs_signature,
        })
    });
    let are_all_questions = notices.iter().all(|notice| notice.kind == NoticeKind::ApprovalAsked);
    let letter = Letter::new(
        if notices.len() == 1 { "notice" } else { "notices" },
        EmailAddress::parse(&reader.me.email)?,
        reader.me.locale,
    )
    .facts(json!({
        "count": notices.len(), "more": notices.len().saturating_sub(LISTED),
        "newcomer": way_in.lacks_password, "sets_password": way_in.sets_password(),
        "are_all_questions": are_all_questions,
    }))
    .entries(entries.collect())
    .unsubscribe(links::for_actor(&reader, &unsubscribe::issue(backend, account).await?));
    // Staff may be working in another organization by the time that they click.
    let inbox = LocalPath::parse("/inbox")
        .with("organization", (!reader.me.is_client).then(|| organization.to_string()).as_deref());
    let path =
        if notices.len() == 1 || are_all_questions || way_in.sets_password() { &lead.path } else { inbox.as_str() };
    let mut letter =
        letter.from(&backend.settings, &portals::of(backend, organization).await?).action(way_in.link_to(path));
    letter.thumbnail = thumbnail(&reader, &shown).await?;
    let names_further_tasks = notices.iter().any(|notice| notice.more > 0);
    let letter = if names_further_tasks { letter } else { replies::addresses::add_to(letter, &reader, &shown).await? };
    Ok(backend.mail.send(backend, &letter).await?)
}

/// By tablo, the one of the most pressing notice first. In each, what needs an answer leads, and the rest follows in
/// the order in which it happened. `notices` come by rank, and the first stays first: the subject is made from it.
fn in_order(notices: &[Notice]) -> Vec<&Notice> {
    let mut listed: Vec<_> = notices.iter().take(LISTED).collect();
    listed.sort_by_key(|notice| {
        let tablo = notices.iter().position(|other| other.tablo_id == notice.tablo_id);
        (tablo, Some(notice) != notices.first().as_ref(), !notice.kind.needs_answer(), notice.at)
    });
    listed
}

/// If all that the mail tells is about one file. An approval shows the version that it asks about.
async fn thumbnail(reader: &Actor, shown: &[Shown]) -> Result<Option<Vec<u8>>> {
    let may_be_a_file = |first: &&Shown| matches!(first.kind, ItemKind::File | ItemKind::Approval);
    let Some(first) = shown.first().filter(may_be_a_file) else { return Ok(None) };
    let files = sqlx::query!(
        r#"select coalesce(subject_id, item) as "id!", version as "version?"
           from unnest($2::uuid[]) item left join approvals on (tablo_id, id) = ($1, item)
           order by version desc nulls last"#,
        first.tablo,
        &shown.iter().map(|notice| notice.item).collect::<Vec<_>>(),
    )
    .fetch_all(&mut *reader.begin_reading().await?)
    .await?;
    let only = files.first().filter(|file| files.iter().all(|other| other.id == file.id));
    let Some(file) = only else { return Ok(None) };
    // The mail matters more than its picture.
    let drawing = previews::for_mail(reader, first.tablo, file.id, file.version);
    Ok(tokio::time::timeout(THUMBNAIL_PATIENCE, drawing).await.ok().and_then(Result::ok))
}

/// Puts the latest unread messages into the notice. Returns them as HTML, and how many earlier ones it leaves out.
async fn quote_messages(reader: &Actor, notice: &mut Notice, shown: &mut Vec<Shown>) -> Result<(String, i64)> {
    let (tablo, unread) = (notice.tablo_id, unread::latest(reader, notice.tablo_id, QUOTED).await?);
    let quote = |message: &Unread| {
        let text = notifications::start_of(&message.body, QUOTE_LENGTH);
        let ending = if text.len() < message.body.len() { "…" } else { "" };
        // The sentence above names the last one's author.
        let is_named = unread.iter().any(|other| other.author != message.author) && !message.author.is_empty();
        let (name, text) = (if is_named { message.author.as_str() } else { "" }, format!("{text}{ending}"));
        // Each by itself, so that a mark which one leaves open does not reach into the next.
        let html = quotation(name, true) + &quotation(&text, message.is_plain);
        (if is_named { format!("{name} — {text}") } else { text }, html)
    };
    let (texts, html): (Vec<_>, String) = unread.iter().filter(|message| !message.body.is_empty()).map(quote).unzip();
    notice.excerpt = texts.join("\n\n");
    // A reply is internal if any of them is.
    shown.extend(unread.iter().map(|message| Shown {
        tablo,
        kind: ItemKind::Message,
        item: message.id,
        subject: tablo,
        is_plain: message.is_plain,
    }));
    Ok((html, unread.first().map_or(0, |first| (first.count - QUOTED).max(0))))
}

/// Of the task or the approval that a notification asks its reader for.
#[derive(Clone, Copy, Default)]
struct Terms {
    notice: Uuid,
    due_date: Option<NaiveDate>,
    round: Option<i32>,
    included_rounds: Option<i32>,
    needs_signature: Option<bool>,
}

async fn terms(reader: &Actor, ids: &[Uuid]) -> Result<Vec<Terms>> {
    let terms = sqlx::query_as!(
        Terms,
        r#"select notices.id as "notice!", coalesce(tasks.due_date, (approval).due_date) as due_date, (approval).round,
               (approval).included_rounds, (approval).needs_signature
           from notices
           left join tasks on (tasks.tablo_id, tasks.id) = (notices.tablo_id, item_id) and kind = 'assigned'
           left join approval_cards asked on (asked.tablo_id, asked.id) = (notices.tablo_id, item_id)
           where notices.id = any ($1) and kind in ('assigned', 'approval_asked', 'reminder')"#,
        ids,
    );
    Ok(terms.fetch_all(&mut *reader.begin_reading().await?).await?)
}
