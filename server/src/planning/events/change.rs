//! Creating, changing and deleting events.

use tablo_formats::calendar::recurrence::Rule;
use tablo_formats::zone::Zone;
use tablo_model::event::{Event, EventChange};
use tablo_model::overview::Deed;
use tablo_model::refusal::Problem;
use tablo_model::task::BULK_LIMIT;
use tablo_model::{Refusal, validate};
use uuid::Uuid;

use super::whole_series::{self, Reach};
use super::{read_many, read_one, schedule, series, text_of, trash};
use crate::changes::deleted::Way;
use crate::changes::undo_steps::Replaced;
use crate::changes::{activity, mentions};
use crate::platform::error::require;
use crate::tenancy::tablos::{Workspace, require_version};
use crate::{Result, Staff};

pub async fn create(staff: &Staff, tablo: Uuid, input: EventChange) -> Result<Event> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let event = save(&mut workspace, Event { id: Uuid::now_v7(), ..Event::default() }, input).await?;
    activity::record(&mut workspace, Deed::AddedEvent, event.id).await?;
    workspace.commit().await?;
    Ok(event)
}

/// With all its occurrences, if it repeats.
pub async fn update(staff: &Staff, tablo: Uuid, id: Uuid, change: EventChange) -> Result<Event> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let current = read_one(&mut workspace, id).await?;
    require_version(change.version, current.version, &text_of(&current))?;
    let event = match series::is_part(&current) {
        true => whole_series::update(&mut workspace, current, change, Reach::All).await?,
        false => save(&mut workspace, current, change).await?,
    };
    workspace.commit().await?;
    Ok(event)
}

/// Moves it to the trash, with all its occurrences.
pub async fn delete(staff: &Staff, tablo: Uuid, id: Uuid) -> Result<()> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let id = trash::whole_of(&mut workspace, id).await?;
    require(trash::move_many(&mut workspace, &[id], Way::In).await? == 1, Refusal::NotFound)?;
    workspace.commit().await
}

pub(super) async fn save(workspace: &mut Workspace, current: Event, change: EventChange) -> Result<Event> {
    let event = apply(&current, &change, workspace.actor.zone())?;
    store(workspace, std::slice::from_ref(&event)).await?;
    notify_the_mentioned(workspace, &current, &event).await?;
    read_one(workspace, event.id).await
}

pub(super) async fn notify_the_mentioned(workspace: &mut Workspace, before: &Event, after: &Event) -> Result<()> {
    mentions::notify_readers(workspace, after.id, (&before.description, &after.description), after.internal).await
}

/// The event with the change made, if that is valid. One that has no zone yet takes `zone`.
pub(crate) fn apply(current: &Event, change: &EventChange, zone: Zone) -> Result<Event> {
    let location = change.location.as_ref().unwrap_or(&current.location).trim();
    let named_zone = change.time_zone.as_ref().or(current.time_zone.as_ref());
    let zone = named_zone.map_or(Ok(zone), |name| name.parse());
    let mut event = Event {
        title: validate::line("title", change.title.as_ref().unwrap_or(&current.title))?,
        description: validate::description(change.description.as_ref().unwrap_or(&current.description))?,
        location: validate::paragraphs("location", location, validate::TITLE_LIMIT)?,
        internal: change.internal.unwrap_or(current.internal),
        announced: current.announced || change.announce,
        time_zone: Some(zone.map_err(|_| Refusal::invalid("time_zone", Problem::Unknown))?.name().to_owned()),
        ..schedule::apply(current, change)?
    };
    event.is_plain &= event.description == current.description;
    event.version += i32::from(text_of(&event) != text_of(current));

    let start = series::start_of(&event);
    series::follow_start(&mut event, (start.local.date() - series::start_of(current).local.date()).num_days())?;
    if let Some(text) = change.recurrence.as_ref().filter(|text| **text != current.recurrence) {
        event.recurrence = Rule::parse(text.as_deref().unwrap_or_default(), start)?.map(|rule| rule.to_string());
    }
    let last_day = series::rule_of(&event).and_then(|rule| rule.last_day(start));
    let ends_in_time = last_day.is_none_or(|last| last >= start.local.date());
    require(ends_in_time, Refusal::invalid("recurrence", Problem::EndsBeforeStart))?;
    match event.recurrence {
        // An occurrence that gets a rule begins a series of its own.
        Some(_) => event.series_id = event.series_id.filter(|_| current.recurrence.is_some()),
        None => event.skipped.clear(),
    }
    event.original_day = event.original_day.filter(|_| event.series_id.is_some());
    Ok(event)
}

/// Inserts the events that are new, and overwrites the others.
pub(crate) async fn store(workspace: &mut Workspace, events: &[Event]) -> Result<()> {
    sqlx::query!(
        "insert into events (organization_id, tablo_id, id, title, description, location, starts_at, ends_at,
            start_date, end_date, internal, version, recurrence, time_zone, skipped, series_id, original_day,
            is_plain, announced)
        select actor_organization(), $1, id, title, description, location, starts_at, ends_at,
            start_date, end_date, internal, version, recurrence, time_zone, skipped, series_id, original_day,
            is_plain, announced
        from unnest($2::event[])
        on conflict (organization_id, tablo_id, id) do update
        set (title, description, location, starts_at, ends_at, start_date, end_date, internal, version, recurrence,
                time_zone, skipped, series_id, original_day, is_plain, announced)
            = (select title, description, location, starts_at, ends_at, start_date, end_date, internal, version,
                recurrence, time_zone, skipped, series_id, original_day, is_plain, announced
                from (select excluded.*) changed)",
        workspace.tablo,
        events as &[Event],
    )
    .execute(&mut *workspace.tx)
    .await?;
    Ok(())
}

/// An event that has been changed again since stays as it is, and one that the import hid stays hidden.
pub async fn revert(workspace: &mut Workspace, replaced: &[Replaced]) -> Result<()> {
    for batch in replaced.chunks(BULK_LIMIT) {
        let now = read_many(workspace, &batch.iter().map(|event| event.after.id).collect::<Vec<_>>()).await?;
        let untouched = batch.iter().filter(|event| now.get(&event.after.id) == Some(&event.after));
        let earlier = untouched.map(|Replaced { before, after }| Event {
            version: after.version + 1,
            internal: after.internal,
            ..before.clone()
        });
        store(workspace, &earlier.collect::<Vec<_>>()).await?;
    }
    Ok(())
}
