//! The job that keeps one person's calendar in step with an announced event. It compares what they can see now with
//! what they were last sent, so it can run any number of times, and needs to know nothing of the change.

use icalendar::{Component, Property};
use serde_json::json;
use tablo_model::Refusal;
use tablo_model::email::EmailAddress;
use tablo_model::event::Event;
use tablo_model::item::ItemKind;
use tablo_model::notice::MailFrequency;
use tablo_model::tablo::Tab;
use uuid::Uuid;

use super::ics::Writer;
use crate::changes::notifications::unsubscribe;
use crate::planning::events;
use crate::platform::links;
use crate::platform::mail::{Invitation, Letter, date_in_words};
use crate::tenancy::auth::identify;
use crate::tenancy::portals::{self, Portal};
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Backend, Error, Result};

#[derive(Clone, Copy, PartialEq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
enum News {
    Invited,
    Changed,
    Cancelled,
}

pub async fn send(backend: &Backend, organization: Uuid, account: Uuid, tablo: Uuid, id: Uuid) -> Result<()> {
    let Some(reader) = identify::on_behalf_of(backend, organization, account).await? else { return Ok(()) };
    let portal = portals::of(backend, organization).await?;
    let mut workspace = match Workspace::to_read(&reader, tablo).await {
        Err(Error::Refused(Refusal::NotFound)) => return Ok(()),
        opened => opened?,
    };
    // The row stays locked until the mail has left, so two jobs neither repeat nor overtake each other.
    let last = sqlx::query!(
        "insert into event_invitations (organization_id, tablo_id, event_id, account_id)
        select actor_organization(), $1, $2, actor_account()
        where exists (select from events where (tablo_id, id) = ($1, $2)
            union all select from event_invitations where (tablo_id, event_id) = ($1, $2))
        on conflict (organization_id, tablo_id, event_id, account_id) do update set sent = event_invitations.sent
        returning sequence, sent",
        tablo,
        id,
    );
    let Some(last) = last.fetch_optional(&mut *workspace.tx).await? else { return Ok(()) };
    let sent: Option<Event> = last.sent.map(serde_json::from_value).transpose()?;
    let current = events::read_many(&mut workspace, &[id]).await?.remove(&id).map(as_a_calendar_sees_it);

    let is_to_come = |event: &Event| next_time(&reader, event).is_some();
    let (news, event) = match (&sent, &current) {
        (None, Some(event)) if reader.me.mail_frequency != MailFrequency::Off => (News::Invited, event),
        (Some(sent), Some(event)) if sent != event => (News::Changed, event),
        // With its old words: the event may have turned internal, and been reworded.
        (Some(sent), None) => (News::Cancelled, sent),
        _ => return Ok(()),
    };
    if !sent.iter().chain(&current).any(is_to_come) {
        return Ok(());
    }
    let sequence = last.sequence + 1;
    sqlx::query!(
        "update event_invitations set sequence = $3, sent = $4 where (tablo_id, event_id) = ($1, $2)",
        tablo,
        id,
        sequence,
        current.as_ref().map(serde_json::to_value).transpose()?,
    )
    .execute(&mut *workspace.tx)
    .await?;
    let mut letter = letter(&workspace, &portal, news, event)?
        .unsubscribe(links::for_actor(&reader, &unsubscribe::issue(backend, account).await?));
    letter.invitation = Some(invitation(&workspace, &portal, news, event, sequence));
    backend.mail.send(backend, &letter).await?;
    workspace.commit().await
}

/// Without what no calendar shows, so that a change to that is no news.
fn as_a_calendar_sees_it(event: Event) -> Event {
    Event { version: 0, internal: false, series_id: None, original_day: None, is_plain: false, ..event }
}

/// The first occurrence that is not over, in the reader's zone.
fn next_time(reader: &Actor, event: &Event) -> Option<Event> {
    let is_over = |event: &Event| event.ends_at.map_or(event.last_day() < reader.today(), |end| end < reader.now());
    events::upcoming(reader, vec![event.clone()], 1).pop().filter(|next| !is_over(next))
}

fn letter(workspace: &Workspace, portal: &Portal, news: News, event: &Event) -> Result<Letter> {
    let (reader, locale) = (&workspace.actor, workspace.actor.me.locale);
    let shown = next_time(reader, event).unwrap_or_else(|| events::seen_by(reader, event.clone()));
    let times = shown
        .starts_at
        .zip(shown.ends_at)
        .map(|(start, end)| format!("{} – {} ({})", start.format("%H:%M"), end.format("%H:%M"), reader.zone().name()));
    let facts = json!({
        "news": news, "title": event.title, "tablo": workspace.name(), "place": event.location,
        "first_day": date_in_words(locale, shown.first_day())?, "last_day": date_in_words(locale, shown.last_day())?,
        "times": times, "repeats": event.recurrence.is_some(),
        "note": if news == News::Cancelled { "" } else { tablo_model::text::cut(&event.description, 2000) },
    });
    let path = match news {
        News::Cancelled => Tab::Events.path(workspace.tablo),
        _ => ItemKind::Event.path(workspace.tablo, event.id),
    };
    let mut letter = Letter::new("meeting", EmailAddress::parse(&reader.me.email)?, locale)
        .from(&reader.backend.settings, portal)
        .facts(facts)
        .action(links::for_actor(reader, &path.into()));
    letter.thread = Some(format!("{}.{}", ItemKind::Event, event.id));
    Ok(letter)
}

/// It names no attendee but its reader, because clients see no one's address.
fn invitation(workspace: &Workspace, portal: &Portal, news: News, event: &Event, sequence: i32) -> Invitation {
    let reader = &workspace.actor;
    let (method, status) = if news == News::Cancelled { ("CANCEL", "CANCELLED") } else { ("REQUEST", "CONFIRMED") };
    let mut organizer = Property::new("ORGANIZER", format!("mailto:{}", reader.backend.mail.sender()));
    organizer.add_parameter("CN", &portal.brand.name.replace(['"', '\\'], ""));
    // Nobody reads the answers that calendars would send.
    let mut attendee = Property::new("ATTENDEE", format!("mailto:{}", reader.me.email));
    attendee.add_parameter("PARTSTAT", "NEEDS-ACTION").add_parameter("RSVP", "FALSE");

    let mut writer = Writer::new(reader, workspace.tablo);
    let mut entry = writer.entry_of(event);
    entry.sequence(sequence.cast_unsigned()).add_property("STATUS", status);
    entry.append_property(organizer).append_property(attendee);
    writer.calendar.append_property(("METHOD", method)).push(entry);
    Invitation { method, text: writer.finish() }
}
