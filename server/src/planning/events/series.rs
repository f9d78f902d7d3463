//! The occurrences of an event that repeats.

use chrono::{NaiveDate, TimeDelta};
use tablo_formats::calendar::recurrence::{Rule, Start};
use tablo_formats::calendar::times::instant;
use tablo_formats::zone::Zone;
use tablo_model::event::Event;
use tablo_model::validate;

use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result};

pub fn start_of(event: &Event) -> Start {
    let zone = event.time_zone.as_deref().and_then(|zone| zone.parse().ok()).unwrap_or(Zone::UTC);
    match event.starts_at {
        Some(start) => Start { local: start.with_timezone(&zone).naive_local(), zone },
        None => Start::of_day(event.first_day()),
    }
}

pub fn rule_of(event: &Event) -> Option<Rule> {
    event.recurrence.as_deref().map(Rule::stored)
}

/// Of the occurrences that are not skipped. An event that does not repeat has none.
pub fn days(event: &Event) -> impl Iterator<Item = NaiveDate> {
    rule_of(event).into_iter().flat_map(|rule| rule.days(start_of(event))).filter(|day| !event.skipped.contains(day))
}

/// Those that reach into these days of the actor's, in order.
pub fn between<'a>(
    actor: &'a Actor,
    event: &'a Event,
    from: NaiveDate,
    to: NaiveDate,
) -> impl Iterator<Item = Event> + 'a {
    // The actor's days and the event's can be two apart.
    let margin = TimeDelta::days(2);
    let earliest = from - (event.last_day() - event.first_day()) - margin;
    let near = days(event).skip_while(move |day| *day < earliest).take_while(move |day| *day <= to + margin);
    let occurrences = near.map(|day| super::seen_by(actor, occurrence(event, day)));
    occurrences.filter(move |occurrence| occurrence.last_day() >= from && occurrence.first_day() <= to)
}

pub fn occurrence(event: &Event, day: NaiveDate) -> Event {
    Event { occurrence: Some(day), ..starting_on(event, day) }
}

/// The occurrences that have become events of their own.
pub async fn changed_alone(workspace: &mut Workspace, event: &Event) -> Result<Vec<Event>> {
    let events = sqlx::query_scalar!(
        r#"select event as "event!: Event" from event_cards where tablo_id = $1 and (event).series_id = $2"#,
        workspace.tablo,
        event.id,
    );
    Ok(events.fetch_all(&mut *workspace.tx).await?)
}

/// At the same time on the clocks of its zone, and as long.
pub fn starting_on(event: &Event, day: NaiveDate) -> Event {
    let Start { local, zone } = start_of(event);
    let starts_at = event.starts_at.map(|_| instant(zone, day.and_time(local.time())));
    Event {
        starts_at,
        ends_at: starts_at.zip(event.ends_at.zip(event.starts_at)).map(|(new, (end, start))| new + (end - start)),
        start_date: event.start_date.map(|_| day),
        end_date: event.end_date.map(|end| end + (day - local.date())),
        ..event.clone()
    }
}

/// The rule and the skipped days of an event whose start has moved that far. If the third was skipped, it still is.
pub fn follow_start(event: &mut Event, days: i64) -> Result<()> {
    let Some(rule) = rule_of(event).filter(|_| days != 0) else { return Ok(()) };
    let first = start_of(event).local.date();
    let old_first = validate::shifted("start_date", Some(first), -days)?.unwrap_or(first);
    let moved = rule.moved(days, first);
    let endless = |rule: &Rule, first| rule.with("UNTIL", None).days(Start::of_day(first));
    let last_skipped = event.skipped.iter().max().copied();
    let pairs = endless(&rule, old_first).take_while(|old| Some(*old) <= last_skipped).zip(endless(&moved, first));
    event.skipped = pairs.filter(|(old, _)| event.skipped.contains(old)).map(|(_, new)| new).collect();
    event.recurrence = Some(moved.to_string());
    Ok(())
}
