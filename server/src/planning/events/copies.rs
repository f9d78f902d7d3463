//! The events of a copied tablo. A series keeps its weekdays and the number of its occurrences.

use std::collections::HashMap;

use chrono::NaiveDate;
use tablo_formats::calendar::recurrence::Rule;
use tablo_model::event::Event;
use uuid::Uuid;

use super::series::{self, day_of};
use crate::Result;

/// Each starts that many days later, or on the first of its weekdays after that. A part comes before what came from it.
pub fn of(mut events: Vec<Event>, days: i64) -> Result<Vec<Event>> {
    events.sort_by_cached_key(|event| (!series::is_part(event), event.series_id.is_some(), day_of(event)));
    let ids: HashMap<_, _> = events.iter().map(|event| (event.id, Uuid::now_v7())).collect();
    // By the old ids: each part with its copy, and the last day of each series so far.
    let (mut parts, mut ends) = (HashMap::<Uuid, (&Event, Event)>::new(), HashMap::new());
    let mut copies = Vec::new();
    for event in &events {
        let copy = match (series::rule_of(event), event.series_id.and_then(|id| parts.get(&id))) {
            (Some(rule), _) => {
                let copy = copy_part(event, &rule, days, ends.get(&series::first_id(event)).copied())?;
                let last_day = series::rule_of(&copy).and_then(|rule| rule.last_day(series::start_of(&copy)));
                ends.extend(last_day.map(|day| (series::first_id(event), day)));
                parts.insert(event.id, (event, copy.clone()));
                copy
            }
            (None, Some((part, its_copy))) => series::moved(event, days_moved(event, part, its_copy))?,
            (None, None) => series::moved(event, days)?,
        };
        let series_id = event.series_id.and_then(|id| ids.get(&id).copied());
        let original_day = event.original_day.map(|day| day + (day_of(&copy) - day_of(event)));
        copies.push(Event { id: ids[&event.id], series_id, original_day, version: 1, announced: false, ..copy });
    }
    Ok(copies)
}

/// `after` is the last day of the part before it.
fn copy_part(part: &Event, rule: &Rule, days: i64, after: Option<NaiveDate>) -> Result<Event> {
    if days == 0 {
        return Ok(part.clone());
    }
    let earliest =
        day_of(&series::moved(part, days)?).max(after.and_then(|day| day.succ_opt()).unwrap_or(NaiveDate::MIN));
    let on_its_weekdays = rule.first_on_its_weekdays(day_of(part), earliest);
    let first = on_its_weekdays.unwrap_or(earliest);
    let mut copy = series::moved(part, (first - day_of(part)).num_days())?;
    let pattern = if on_its_weekdays.is_some() { rule.clone() } else { rule.moved(days, first) }.with("UNTIL", None);

    let (old_start, last_skipped) = (series::start_of(part), part.skipped.iter().max().copied());
    let has_last_day = rule.last_day(old_start).is_some();
    let old_days = rule.days(old_start).take_while(|day| has_last_day || Some(*day) <= last_skipped);
    let pairs: Vec<_> = old_days.zip(pattern.days(series::start_of(&copy))).collect();
    copy.skipped = pairs.iter().filter(|(old, _)| part.skipped.contains(old)).map(|(_, new)| *new).collect();
    let ended = pairs.last().filter(|_| has_last_day).map(|(_, last)| pattern.ending_on(*last));
    copy.recurrence = Some(ended.unwrap_or(pattern).to_string());
    Ok(copy)
}

/// As many as the occurrence that it stands for.
fn days_moved(alone: &Event, part: &Event, copy: &Event) -> i64 {
    let replaced = series::day_replaced(alone, part);
    let all_days =
        |event: &Event| series::rule_of(event).map(|rule| rule.days(series::start_of(event))).into_iter().flatten();
    let pair = all_days(part).zip(all_days(copy)).find(|(old, _)| *old >= replaced);
    let (old, new) = pair.unwrap_or((day_of(part), day_of(copy)));
    (new - old).num_days()
}
