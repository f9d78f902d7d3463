//! The job that keeps one person's calendar in step with an announced event. It compares what they can see now with
//! what they were last sent, so it can run any number of times, and needs to know nothing of the change.

use chrono::NaiveDate;
use icalendar::{Component, Property};
use serde_json::json;
use sqlx::types::Json;
use tablo_model::Refusal;
use tablo_model::email::EmailAddress;
use tablo_model::event::Event;
use tablo_model::item::ItemKind;
use tablo_model::notice::MailFrequency;
use tablo_model::tablo::Tab;
use uuid::Uuid;

use super::ics::Writer;
use crate::changes::notifications::{self, unsubscribe};
use crate::planning::events;
use crate::platform::mail::{Invitation, Letter, date_in_words};
use crate::platform::{links, markdown};
use crate::tenancy::auth::identify;
use crate::tenancy::invites::way_in::WayIn;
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

/// One mail.
struct Notice<'a> {
    reader: &'a Actor,
    organization: Uuid,
    tablo: Uuid,
    tablo_name: &'a str,
    news: News,
    event: &'a Event,
    sequence: i32,
    /// The days of a series that it had when it was last sent, and has no more.
    dropped: Vec<NaiveDate>,
    /// The page to open, unless the reader has lost the tablo.
    path: Option<String>,
}

pub async fn send(backend: &Backend, organization: Uuid, account: Uuid, tablo: Uuid, id: Uuid) -> Result<()> {
    let Some(reader) = identify::on_behalf_of(backend, organization, account).await? else { return Ok(()) };
    let mut workspace = match Workspace::to_read(&reader, tablo).await {
        Err(Error::Refused(Refusal::NotFound)) => return cancel_without_access(&reader, organization, tablo, id).await,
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

    let (news, event) = match (&sent, &current) {
        (None, Some(event)) if reader.me.mail_frequency != MailFrequency::Off => (News::Invited, event),
        (Some(sent), Some(event)) if sent != event => (News::Changed, event),
        // With its old words: the event may have turned internal, and been reworded.
        (Some(sent), None) => (News::Cancelled, sent),
        _ => return Ok(()),
    };
    if !sent.iter().chain(&current).any(|event| next_time(&reader, event).is_some()) {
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
    let is_news = |day: &NaiveDate| sent.as_ref().is_some_and(|sent| !sent.skipped.contains(day));
    let dropped = event.skipped.iter().copied().filter(is_news).collect();
    let path = Some(if news == News::Cancelled { Tab::Events.path(tablo) } else { ItemKind::Event.path(tablo, id) });
    let (reader, tablo_name) = (&reader, workspace.name());
    Notice { reader, organization, tablo, tablo_name, news, event, sequence, dropped, path }.mail().await?;
    workspace.commit().await
}

/// The tablo is deleted, or no longer theirs. They are told nothing but what they were sent before.
async fn cancel_without_access(reader: &Actor, organization: Uuid, tablo: Uuid, id: Uuid) -> Result<()> {
    let mut tx = reader.backend.system.begin().await?;
    let last = sqlx::query!(
        r#"with last as (
               select * from event_invitations
               where (organization_id, tablo_id, event_id, account_id) = ($1, $2, $3, $4) and sent is not null
               for update)
           update event_invitations own set sequence = own.sequence + 1, sent = null from last
           where (own.organization_id, own.tablo_id, own.event_id, own.account_id) = ($1, $2, $3, $4)
           returning own.sequence, last.sent as "sent!: Json<Event>",
               (select name from tablos where (organization_id, id) = ($1, $2)) as "tablo_name!""#,
        organization,
        tablo,
        id,
        reader.me.id,
    );
    let last = last.fetch_optional(&mut *tx).await?;
    let Some(last) = last.filter(|last| next_time(reader, &last.sent).is_some()) else { return Ok(()) };
    let (tablo_name, news, event, sequence) = (&last.tablo_name, News::Cancelled, &last.sent.0, last.sequence);
    Notice { reader, organization, tablo, tablo_name, news, event, sequence, dropped: Vec::new(), path: None }
        .mail()
        .await?;
    Ok(tx.commit().await?)
}

/// Without what no calendar shows, so that a change to that is no news.
fn as_a_calendar_sees_it(event: Event) -> Event {
    Event { version: 0, internal: false, series_id: None, original_day: None, ..event }
}

/// The first occurrence that is not over, in the reader's zone.
fn next_time(reader: &Actor, event: &Event) -> Option<Event> {
    let is_over = |event: &Event| event.ends_at.map_or(event.last_day() < reader.today(), |end| end < reader.now());
    events::upcoming(reader, vec![event.clone()], 1).pop().filter(|next| !is_over(next))
}

impl Notice<'_> {
    async fn mail(self) -> Result<()> {
        let (reader, backend) = (self.reader, &self.reader.backend);
        let portal = portals::of(backend, self.organization).await?;
        let mut letter = Letter::new("meeting", EmailAddress::parse(&reader.me.email)?, reader.me.locale)
            .from(&backend.settings, &portal)
            .facts(self.facts()?)
            .unsubscribe(links::for_actor(reader, &unsubscribe::issue(backend, reader.me.id).await?));
        if let Some(path) = &self.path {
            letter = letter.action(WayIn::of(reader, self.organization).await?.link_to(path));
        }
        letter.thread = Some(format!("{}.{}", ItemKind::Event, self.event.id));
        letter.invitation = Some(self.invitation(&portal));
        Ok(backend.mail.send(backend, &letter).await?)
    }

    fn facts(&self) -> Result<serde_json::Value> {
        let Self { reader, event, news, .. } = *self;
        let in_words = |day: NaiveDate| date_in_words(reader.me.locale, day);
        let shown = next_time(reader, event).unwrap_or_else(|| events::seen_by(reader, event.clone()));
        let times = shown.starts_at.zip(shown.ends_at).map(|(start, end)| {
            format!("{} – {} ({})", start.format("%H:%M"), end.format("%H:%M"), reader.zone().name())
        });
        let dropped: Vec<_> = self.dropped.iter().copied().map(in_words).collect::<Result<_, _>>()?;
        let note = if news == News::Cancelled { "" } else { notifications::start_of(&event.description, 2000) };
        Ok(json!({
            "news": news, "title": event.title, "tablo": self.tablo_name, "place": event.location,
            "first_day": in_words(shown.first_day())?, "last_day": in_words(shown.last_day())?,
            "times": times, "repeats": event.recurrence.is_some(), "dropped": dropped,
            "note": note, "note_html": markdown::quotation(note, event.is_plain),
        }))
    }

    /// It names no attendee but its reader, because clients see no one's address.
    fn invitation(&self, portal: &Portal) -> Invitation {
        let reader = self.reader;
        let (method, status) =
            if self.news == News::Cancelled { ("CANCEL", "CANCELLED") } else { ("REQUEST", "CONFIRMED") };
        let mut organizer = Property::new("ORGANIZER", format!("mailto:{}", reader.backend.mail.sender()));
        organizer.add_parameter("CN", &portal.brand.name.replace(['"', '\\'], ""));
        // Nobody reads the answers that calendars would send.
        let mut attendee = Property::new("ATTENDEE", format!("mailto:{}", reader.me.email));
        attendee.add_parameter("PARTSTAT", "NEEDS-ACTION").add_parameter("RSVP", "FALSE");

        let mut writer = Writer::new(reader, self.tablo);
        let mut entry = writer.entry_of(self.event);
        entry.sequence(self.sequence.cast_unsigned()).add_property("STATUS", status);
        entry.append_property(organizer).append_property(attendee);
        writer.calendar.append_property(("METHOD", method)).push(entry);
        Invitation { method, text: writer.finish() }
    }
}
