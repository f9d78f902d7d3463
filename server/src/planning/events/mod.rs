//! A tablo's calendar.

pub(crate) mod api;
pub(crate) mod change;
pub(crate) mod copies;
mod new_rule;
pub mod occurrences;
mod schedule;
pub(crate) mod series;
pub(crate) mod trash;
mod whole_series;

use std::collections::HashMap;

pub use change::{create, delete, update};
use chrono::{DateTime, Days, NaiveDate, NaiveTime, Utc};
pub use schedule::WallClock;
use serde::{Deserialize, Serialize};
use sqlx::types::Json;
use tablo_model::event::{DueDate, Event};
use tablo_model::page::{Page, Paging};
use tablo_model::validate;
use uuid::Uuid;

use crate::platform::clock::start_of_day;
use crate::platform::paging::Keyset;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result};

/// How far a list with no `to` follows an event that repeats, so that its pages come to an end.
pub(crate) const HORIZON: Days = Days::new(731);

/// Days in the viewer's zone, both included. An event counts if any part of it falls within them. With `from`, an
/// event that repeats is listed once for each occurrence.
#[derive(Default, Serialize, Deserialize, schemars::JsonSchema)]
pub struct Period {
    pub from: Option<NaiveDate>,
    pub to: Option<NaiveDate>,
    /// Text that the title contains.
    pub q: Option<String>,
}

/// By start.
pub async fn list(actor: &Actor, tablo: Uuid, period: &Period, paging: &Paging) -> Result<Page<Event>> {
    Ok(list_with_due_dates(actor, tablo, period, paging, 0).await?.0)
}

/// With that many of the period's due dates, from the day after the one on which the page before ended.
pub(crate) async fn list_with_due_dates(
    actor: &Actor,
    tablo: Uuid,
    period: &Period,
    paging: &Paging,
    due_dates: u32,
) -> Result<(Page<Event>, Vec<DueDate>)> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    validate::date_range(("from", period.from), ("to", period.to))?;
    let before_any_event = NaiveDate::from_yo_opt(1, 1).unwrap_or_default().and_time(NaiveTime::MIN).and_utc();
    let keyset = Keyset::new(paging, (before_any_event, Uuid::nil()))?.whole_if_printed(actor);
    let found = sqlx::query!(
        r#"select array(
               select event from event_cards
               where tablo_id = $1 and (sorts_at, id) > ($2, $3)
                   and ($4::date is null or (recurrence is null and (end_date >= $4 or ends_at > $5 or starts_at = $5)))
                   and ($6::date is null or start_date <= $6 or starts_at < $7)
                   and ($9::text is null or strpos(fold((event).title), fold($9)) > 0)
               order by sorts_at, id limit $8) as "events!: Vec<Event>",
           array(select event from event_cards where tablo_id = $1 and recurrence is not null and $4 is not null
                   and ($9 is null or strpos(fold((event).title), fold($9)) > 0))
               as "series!: Vec<Event>",
           array(select jsonb_build_object(
                   'kind', kind, 'id', id, 'title', title, 'day', due_date, 'internal', internal)
               from due_dates
               where tablo_id = $1 and due_date between greatest($4, $10::date + 1) and coalesce($6, 'infinity')
                   and ($9 is null or strpos(fold(title), fold($9)) > 0)
               order by due_date, kind, id limit $11) as "due!: Vec<Json<DueDate>>""#,
        tablo,
        keyset.after.0,
        keyset.after.1,
        period.from,
        period.from.map(|day| start_of_day(actor.zone(), day)),
        period.to,
        period.to.map(|day| start_of_day(actor.zone(), day + Days::new(1))),
        keyset.rows_to_fetch(),
        validate::search_text(period.q.as_deref())?,
        keyset.after.0.date_naive(),
        i64::from(due_dates),
    )
    .fetch_one(&mut *workspace.tx)
    .await?;
    let (mut events, wanted) = (found.events, keyset.rows_to_fetch() as usize);
    if let Some(from) = period.from {
        for event in &found.series {
            let occurrences = series::between(actor, event, from, period.to.unwrap_or(from + HORIZON));
            events.extend(occurrences.filter(|occurrence| sort_key(occurrence) > keyset.after).take(wanted));
            events.sort_by_key(sort_key);
            events.truncate(wanted);
        }
    }
    let Page { items, next } = keyset.page(events, sort_key);
    Ok((Page { items: by_local_start(actor, items), next }, found.due.into_iter().map(|due| due.0).collect()))
}

/// As the column `sorts_at` has it.
fn sort_key(event: &Event) -> (DateTime<Utc>, Uuid) {
    let all_day = || event.first_day().and_time(NaiveTime::MIN).and_utc();
    (event.starts_at.map_or_else(all_day, |start| start.to_utc()), event.id)
}

/// The first `count` that are not over yet, of these single events and of the occurrences of those that repeat.
pub(crate) fn upcoming(actor: &Actor, events: Vec<Event>, count: usize) -> Vec<Event> {
    let (today, now) = (actor.today(), actor.now());
    let (series, mut events): (Vec<_>, Vec<_>) = events.into_iter().partition(|event| event.recurrence.is_some());
    for event in &series {
        let occurrences = series::between(actor, event, today, today + HORIZON);
        events.extend(occurrences.filter(|occurrence| occurrence.ends_at.is_none_or(|end| end >= now)).take(count));
    }
    by_local_start(actor, events).into_iter().take(count).collect()
}

/// Which day a timed event starts on depends on the viewer's zone. All-day events lead their day.
fn by_local_start(actor: &Actor, events: Vec<Event>) -> Vec<Event> {
    let mut events: Vec<_> = events.into_iter().map(|event| seen_by(actor, event)).collect();
    events.sort_by_key(|event| (event.first_day(), event.starts_at, event.id));
    events
}

pub async fn get(actor: &Actor, tablo: Uuid, id: Uuid) -> Result<Event> {
    read_one(&mut Workspace::to_read(actor, tablo).await?, id).await
}

pub(crate) fn text_of(event: &Event) -> [&str; 3] {
    [&event.title, &event.location, &event.description]
}

async fn read_one(workspace: &mut Workspace, id: Uuid) -> Result<Event> {
    let event = sqlx::query_scalar!(
        r#"select event as "event!: Event" from event_cards where (tablo_id, id) = ($1, $2)"#,
        workspace.tablo,
        id
    );
    Ok(seen_by(&workspace.actor, event.fetch_one(&mut *workspace.tx).await?))
}

pub(crate) fn seen_by(actor: &Actor, event: Event) -> Event {
    let local = |instant| actor.local(instant);
    Event { starts_at: event.starts_at.map(local), ends_at: event.ends_at.map(local), ..event }
}

pub(crate) async fn read_many(workspace: &mut Workspace, ids: &[Uuid]) -> Result<HashMap<Uuid, Event>> {
    let events = sqlx::query_scalar!(
        r#"select event as "event!: Event" from event_cards where tablo_id = $1 and (event).id = any ($2)"#,
        workspace.tablo,
        ids,
    );
    Ok(events.fetch_all(&mut *workspace.tx).await?.into_iter().map(|event| (event.id, event)).collect())
}
