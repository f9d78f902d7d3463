//! An import replaces all of a series. What staff had hidden of that must not show again.

use std::collections::HashMap;

use chrono::{NaiveDate, TimeDelta};
use tablo_model::event::Event;
use uuid::Uuid;

use super::events::EventPlan;
use crate::planning::events::series::{self, day_of};

const NEAR: TimeDelta = TimeDelta::days(6);

/// `stored` has all the events that the plan's series have now.
pub fn keep_hidden(plan: &mut EventPlan, stored: &HashMap<Uuid, Event>) {
    for event in &mut plan.events {
        event.internal |= stored.get(&event.id).is_some_and(|stored| stored.internal);
    }
    let parent = |event: &Event| stored.get(&event.series_id?);
    let mut hidden: Vec<_> =
        stored.values().filter(|event| event.internal && parent(event).is_some_and(|part| !part.internal)).collect();
    hidden.sort_by_key(|event| (!series::is_part(event), day_of(event)));
    for event in hidden {
        let Some(part) = parent(event).filter(|_| plan.events.iter().all(|planned| planned.id != event.id)) else {
            continue;
        };
        match series::is_part(event) {
            true => hide_from(plan, part.id, event.original_day.unwrap_or(NaiveDate::MAX).min(day_of(event)), event.id),
            false => hide_one(plan, series::first_id(part), series::day_replaced(event, part), event.id),
        }
    }
    let mut is_internal: HashMap<_, _> = stored.iter().map(|(id, event)| (*id, event.internal)).collect();
    for event in &mut plan.events {
        event.internal |= event.series_id.is_some_and(|part| is_internal.get(&part) == Some(&true));
        is_internal.insert(event.id, event.internal);
    }
}

fn is_part_of(first: Uuid, event: &Event) -> bool {
    event.recurrence.is_some() && series::first_id(event) == first
}

/// A part that has to be split off for it gets this id.
fn hide_from(plan: &mut EventPlan, first: Uuid, day: NaiveDate, id: Uuid) {
    let parts: Vec<_> = (0..plan.events.len()).filter(|at| is_part_of(first, &plan.events[*at])).collect();
    for &at in parts.iter().rev() {
        let part = &mut plan.events[at];
        if day_of(part) >= day {
            part.internal = true;
            continue;
        }
        let (earlier, Some(later)) = (part.id, series::split(part, day, id)) else { return };
        let is_later = |alone: &&mut Event| {
            !series::is_part(alone) && alone.series_id == Some(earlier) && alone.original_day >= Some(day)
        };
        plan.events.iter_mut().filter(is_later).for_each(|alone| alone.series_id = Some(id));
        return plan.events.insert(at + 1, Event { internal: true, ..later });
    }
}

/// An occurrence that has to be taken out of its part for it gets this id.
fn hide_one(plan: &mut EventPlan, first: Uuid, day: NaiveDate, id: Uuid) {
    let parts: Vec<_> = plan.events.iter().filter(|event| is_part_of(first, event)).cloned().collect();
    // The whole series may have been moved by some days, in Tablo or in the file.
    let near = parts.iter().flat_map(|part| {
        let days = series::rule_of(part).map(|rule| rule.days_from(series::start_of(part), day - NEAR));
        days.into_iter().flatten().take_while(|occurs| *occurs <= day + NEAR).map(move |occurs| (occurs, part))
    });
    let nearest = near.min_by_key(|(occurs, _)| (*occurs - day).abs());
    for event in &mut plan.events {
        let is_of_the_series = !series::is_part(event) && parts.iter().any(|part| Some(part.id) == event.series_id);
        event.internal |= is_of_the_series && [Some(day), nearest.map(|(day, _)| day)].contains(&event.original_day);
    }
    let Some((day, part)) = nearest.filter(|(day, part)| !part.skipped.contains(day)) else { return };
    for planned in plan.events.iter_mut().filter(|planned| planned.id == part.id) {
        planned.skipped.push(day);
        planned.skipped.sort_unstable();
    }
    plan.events.push(Event { id, internal: true, ..series::alone_in(part, day) });
}
