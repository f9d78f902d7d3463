//! A change to all of a series, or to all of it from one part on.

use chrono::{NaiveDate, TimeDelta};
use tablo_model::event::{Event, EventChange};
use uuid::Uuid;

use super::change::{apply, notify_the_mentioned, store};
use super::new_rule::NewRule;
use super::series::{self, day_of};
use super::{read_one, trash};
use crate::Result;
use crate::changes::deleted::{self, Way};
use crate::tenancy::tablos::Workspace;

#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    All,
    FromThisPart,
}

/// `change` is given for the part `edited`. Returns that part, or the one that has taken its place.
pub async fn update(workspace: &mut Workspace, edited: Event, change: EventChange, reach: Reach) -> Result<Event> {
    let (zone, members) = (workspace.actor.zone(), series::members(workspace, &edited).await?);
    let is_reached = |part: &&Event| series::is_part(part) && (reach == Reach::All || day_of(part) >= day_of(&edited));
    let mut parts: Vec<_> = members.iter().filter(is_reached).collect();
    let without_rule = Event { recurrence: None, ..edited.clone() };
    let after = apply(&without_rule, &EventChange { recurrence: None, ..change.clone() }, zone)?;
    let step = Step::between(&edited, after);

    let new_rule = change.recurrence.clone().filter(|rule| *rule != edited.recurrence);
    let new_rule = new_rule.map(|text| NewRule::of(&edited, text, &parts, step.days)).transpose()?;
    let replaced = parts.split_off(new_rule.as_ref().map_or(parts.len(), |rule| rule.parts_kept));
    let internal = change.internal.filter(|internal| *internal || edited.internal);
    let words = EventChange {
        title: change.title,
        description: change.description,
        location: change.location,
        time_zone: change.time_zone,
        announce: change.announce,
        ..EventChange::default()
    };

    let mut changed = Vec::new();
    for (index, &part) in parts.iter().enumerate() {
        // A part that another follows ends where that begins.
        let is_last = index + 1 == parts.len() && replaced.is_empty();
        let current = series::with_end_moved(part, if is_last { 0 } else { step.days })?;
        let change = EventChange { internal, ..step.for_event(part, true, &words)? };
        let mut moved = match &new_rule {
            Some(rule) => rule.apply(&current, change, index, zone)?,
            None => apply(&current, &change, zone)?,
        };
        let has_moved_with_the_earlier = index > 0 || reach == Reach::All;
        moved.original_day = if has_moved_with_the_earlier { step.day(part.original_day) } else { part.original_day };
        for alone in members.iter().filter(|event| !series::is_part(event) && event.series_id == Some(part.id)) {
            let is_at_the_usual_time = has_times_of(alone, &series::starting_on(part, day_of(alone)));
            let mut change = step.for_event(alone, is_at_the_usual_time, &words)?;
            // Notes that were written for this one occurrence would be lost for good.
            change.description.take_if(|_| !alone.description.is_empty() && alone.description != part.description);
            let place = part.skipped.iter().position(|skipped| Some(*skipped) == alone.original_day);
            let original_day = place.and_then(|at| moved.skipped.get(at).copied()).or(step.day(alone.original_day));
            changed.push(Event { original_day, ..apply(alone, &change, zone)? });
        }
        changed.push(moved);
    }
    store(workspace, &changed).await?;
    let ids = |parts: &[&Event]| parts.iter().map(|part| part.id).collect::<Vec<_>>();
    match internal {
        Some(true) => hide_the_rest(workspace, &edited, reach).await?,
        Some(false) => share_occurrences(workspace, &ids(&parts)).await?,
        None => {}
    }
    trash::move_many(workspace, &ids(&replaced), Way::In).await?;
    let kept = parts.iter().find(|part| part.id == edited.id).or(parts.first());
    let saved = read_one(workspace, kept.map_or(edited.id, |part| part.id)).await?;
    notify_the_mentioned(workspace, &edited, &saved).await?;
    Ok(saved)
}

/// What has become of the edited part's times.
struct Step {
    days: i64,
    /// If it has another clock time or length too.
    retimed: Option<Event>,
}

impl Step {
    fn between(before: &Event, after: Event) -> Self {
        let has_only_moved = has_times_of(&after, &series::starting_on(before, day_of(&after)));
        Self { days: (day_of(&after) - day_of(before)).num_days(), retimed: (!has_only_moved).then_some(after) }
    }

    fn day(&self, day: Option<NaiveDate>) -> Option<NaiveDate> {
        day?.checked_add_signed(TimeDelta::days(self.days))
    }

    fn for_event(&self, event: &Event, takes_the_time: bool, words: &EventChange) -> Result<EventChange> {
        let moved = series::moved(event, self.days)?;
        let times = match self.retimed.as_ref().filter(|_| takes_the_time) {
            Some(retimed) => series::times_of(&series::starting_on(retimed, day_of(&moved))),
            None if self.days != 0 => series::times_of(&moved),
            None => EventChange::default(),
        };
        let EventChange { starts_at, ends_at, start_date, end_date, .. } = times;
        Ok(EventChange { starts_at, ends_at, start_date, end_date, ..words.clone() })
    }
}

fn has_times_of(one: &Event, other: &Event) -> bool {
    let times = |event: &Event| (event.starts_at, event.ends_at, event.start_date, event.end_date);
    times(one) == times(other)
}

/// Also what is in the trash, so that restoring shows nothing.
async fn hide_the_rest(workspace: &mut Workspace, edited: &Event, reach: Reach) -> Result<()> {
    deleted::show(workspace, true).await?;
    sqlx::query!(
        "with parts as (
             select id from events where tablo_id = $1 and (id = $2 or (first_id = $2 and recurrence is not null))
                 and ($4 or sorts_at >= (select sorts_at from events where (tablo_id, id) = ($1, $3))))
         update events set internal = true
         where tablo_id = $1 and (id = $2 or first_id = $2) and not internal
             and (id in (table parts) or (recurrence is null and series_id in (table parts)))",
        workspace.tablo,
        series::first_id(edited),
        edited.id,
        reach == Reach::All,
    )
    .execute(&mut *workspace.tx)
    .await?;
    deleted::show(workspace, false).await
}

async fn share_occurrences(workspace: &mut Workspace, parts: &[Uuid]) -> Result<()> {
    sqlx::query!(
        "update events set internal = false
         where tablo_id = $1 and series_id = any ($2) and recurrence is null and internal and not hidden_alone",
        workspace.tablo,
        parts,
    )
    .execute(&mut *workspace.tx)
    .await?;
    Ok(())
}
