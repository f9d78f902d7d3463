//! A tablo's events and due dates in the iCalendar format.

use std::collections::BTreeMap;

use chrono::{Days, NaiveDate};
use icalendar::{Calendar, Component, EventLike};
use tablo_formats::zone::Zone;
use tablo_model::account::Locale;
use tablo_model::event::Event;
use tablo_model::item::ItemKind;
use tablo_model::link::LocalPath;
use uuid::Uuid;

use super::repeats;
use crate::platform::links;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result};

/// Of events, and of due dates. The latest are kept.
const ENTRY_LIMIT: i64 = 5000;
/// Calendars show a few lines, and a feed is held in memory whole.
const DESCRIPTION_KEPT: i32 = 4000;

pub async fn write(actor: &Actor, tablo: Uuid) -> Result<String> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let events = sqlx::query_scalar!(
        r#"select (id, title, left(description, $3), location, starts_at, ends_at, start_date, end_date,
               internal, version, recurrence, time_zone, skipped, series_id, null, null, is_plain, announced
           )::event as "event!: Event"
           from events where tablo_id = $1 order by recurrence is null, sorts_at desc, id desc limit $2"#,
        tablo,
        ENTRY_LIMIT,
        DESCRIPTION_KEPT + 1,
    )
    .fetch_all(&mut *workspace.tx)
    .await?;
    let due = sqlx::query!(
        r#"select kind as "kind!: ItemKind", id as "id!", title as "title!", left(description, $3) as "description!",
               due_date as "day!"
           from due_dates where tablo_id = $1 order by due_date desc, id limit $2"#,
        tablo,
        ENTRY_LIMIT,
        DESCRIPTION_KEPT + 1,
    )
    .fetch_all(&mut *workspace.tx)
    .await?;

    let mut writer = Writer::new(actor, tablo);
    writer.calendar.name(workspace.name());
    for event in events.iter().rev() {
        let entry = writer.entry_of(event);
        writer.calendar.push(entry);
    }
    // Most calendars ignore a to-do, so a due date is an all-day event that leaves the day free.
    let label = if actor.me.locale == Locale::French { "Échéance\u{a0}:" } else { "Due:" };
    for work in due.iter().rev() {
        let mut entry = writer.entry(work.kind, work.id, &format!("{label} {}", work.title), &work.description);
        all_day(entry.add_property("TRANSP", "TRANSPARENT"), work.day, work.day);
        writer.calendar.push(entry);
    }
    Ok(writer.finish())
}

/// One iCalendar text, for one reader.
pub(super) struct Writer<'a> {
    pub calendar: Calendar,
    actor: &'a Actor,
    tablo: Uuid,
    /// Those that its entries name.
    zones: BTreeMap<&'static str, Zone>,
}

impl<'a> Writer<'a> {
    pub fn new(actor: &'a Actor, tablo: Uuid) -> Self {
        let mut calendar = Calendar::empty();
        calendar.append_property(("VERSION", "2.0")).append_property(("PRODID", "-//Tablo//Tablo//EN"));
        Self { calendar, actor, tablo, zones: BTreeMap::new() }
    }

    fn entry(&self, kind: ItemKind, id: Uuid, title: &str, description: &str) -> icalendar::Event {
        let mut entry = icalendar::Event::new();
        let url = links::for_actor(self.actor, &LocalPath::from(kind.path(self.tablo, id)));
        entry.uid(&id.to_string()).timestamp(self.actor.backend.now()).summary(title).url(&url);
        if !description.is_empty() {
            entry.description(tablo_model::text::cut(description, DESCRIPTION_KEPT as usize));
        }
        entry
    }

    pub fn entry_of(&mut self, event: &Event) -> icalendar::Event {
        let mut entry = self.entry(ItemKind::Event, event.id, &event.title, &event.description);
        match event.starts_at.zip(event.ends_at) {
            Some((start, end)) => drop(entry.starts(start.to_utc()).ends(end.to_utc())),
            None => all_day(&mut entry, event.first_day(), event.last_day()),
        }
        self.zones.extend(repeats::add_rule(&mut entry, event).map(|zone| (zone.name(), zone)));
        if !event.location.is_empty() {
            entry.location(&event.location);
        }
        entry
    }

    pub fn finish(self) -> String {
        let now = self.actor.backend.now();
        let zones: String = self.zones.into_values().map(|zone| repeats::describe_zone(zone, now)).collect();
        self.calendar.to_string().replacen("\nBEGIN:VEVENT", &format!("\n{zones}BEGIN:VEVENT"), 1)
    }
}

/// The format's end is the day after, which the last day of the year 9999 does not have.
fn all_day(entry: &mut icalendar::Event, first: NaiveDate, last: NaiveDate) {
    entry.starts(first);
    match last + Days::new(1) {
        end if tablo_model::validate::is_usual_date(end) => entry.ends(end),
        end => entry.add_property("DURATION", format!("P{}D", (end - first).num_days())),
    };
}
