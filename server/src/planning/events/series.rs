//! The occurrences of an event that repeats, and the parts of its series.

use chrono::{NaiveDate, TimeDelta};
use tablo_formats::calendar::recurrence::{Rule, Start};
use tablo_formats::calendar::times::instant;
use tablo_formats::zone::Zone;
use tablo_model::event::{Event, EventChange};
use tablo_model::validate;
use uuid::Uuid;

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
    days_from(event, day_of(event))
}

pub fn days_from(event: &Event, earliest: NaiveDate) -> impl Iterator<Item = NaiveDate> {
    let days = rule_of(event).into_iter().flat_map(move |rule| rule.days_from(start_of(event), earliest));
    days.filter(|day| !event.skipped.contains(day))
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
    let near = days_from(event, earliest).take_while(move |day| *day <= to + margin);
    let occurrences = near.map(|day| super::seen_by(actor, occurrence(event, day)));
    occurrences.filter(move |occurrence| occurrence.last_day() >= from && occurrence.first_day() <= to)
}

pub fn occurrence(event: &Event, day: NaiveDate) -> Event {
    Event { occurrence: Some(day), ..starting_on(event, day) }
}

/// The day on which it starts, in its own zone.
pub fn day_of(event: &Event) -> NaiveDate {
    start_of(event).local.date()
}

/// A series has a first part, a later part for each change to "this and all later", and occurrences that were changed
/// alone. Any other event is a series of one part.
pub fn is_part(event: &Event) -> bool {
    event.recurrence.is_some() || event.series_id.is_none()
}

/// The id of the first part of a part's series.
pub fn first_id(part: &Event) -> Uuid {
    part.series_id.unwrap_or(part.id)
}

/// All the events of a part's series, by start.
pub async fn members(workspace: &mut Workspace, part: &Event) -> Result<Vec<Event>> {
    let events = sqlx::query_scalar!(
        r#"select event as "event!: Event" from event_cards where tablo_id = $1 and id = any (
               $2::uuid || array(select id from events where (tablo_id, first_id) = ($1, $2)))
           order by sorts_at, id"#,
        workspace.tablo,
        first_id(part),
    );
    Ok(events.fetch_all(&mut *workspace.tx).await?)
}

/// Ends the part before `day`, and returns the rest as a part with this id. `None` unless both would have a day.
pub fn split(part: &mut Event, day: NaiveDate, id: Uuid) -> Option<Event> {
    let rule = rule_of(part)?;
    let (passed, first) = rule.days(start_of(part)).enumerate().find(|(_, occurs)| *occurs >= day)?;
    let eve = first.pred_opt().filter(|_| passed > 0)?;
    let later = Event {
        id,
        series_id: Some(first_id(part)),
        original_day: Some(first),
        recurrence: Some(rule.after(passed).to_string()),
        skipped: part.skipped.extract_if(.., |skipped| *skipped >= first).collect(),
        ..starting_on(part, first)
    };
    part.recurrence = Some(rule.ending_on(eve).to_string());
    Some(later)
}

/// The day that an occurrence had in its part before it was changed alone. Where an earlier release did not keep that,
/// it is the nearest of the skipped days.
pub fn day_replaced(alone: &Event, part: &Event) -> NaiveDate {
    let day = day_of(alone);
    alone.original_day.or(part.skipped.iter().copied().min_by_key(|skipped| (*skipped - day).abs())).unwrap_or(day)
}

/// For a part that is about to move, if its rule has a last day.
pub fn with_end_moved(part: &Event, days: i64) -> Result<Event> {
    let rule = rule_of(part).filter(|_| days != 0);
    let last = validate::shifted("start_date", rule.as_ref().and_then(|rule| rule.last_day(start_of(part))), days)?;
    let moved = rule.zip(last).map(|(rule, last)| rule.ending_on(last).to_string());
    Ok(Event { recurrence: moved.or(part.recurrence.clone()), ..part.clone() })
}

/// That many days later, at the same time on the clocks.
pub fn moved(event: &Event, days: i64) -> Result<Event> {
    validate::shifted("start_date", Some(event.last_day()), days)?;
    Ok(starting_on(event, validate::shifted("start_date", Some(day_of(event)), days)?.unwrap_or_default()))
}

/// The change that gives an event the dates or the times of this one.
pub fn times_of(event: &Event) -> EventChange {
    EventChange {
        starts_at: event.starts_at,
        ends_at: event.ends_at.map(Some),
        start_date: event.start_date,
        end_date: event.end_date.map(Some),
        ..EventChange::default()
    }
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

/// The part's occurrence of that day, as an event of its own. It still has the part's id.
pub fn alone_in(part: &Event, day: NaiveDate) -> Event {
    Event {
        series_id: Some(part.id),
        original_day: Some(day),
        recurrence: None,
        skipped: Vec::new(),
        ..starting_on(part, day)
    }
}
