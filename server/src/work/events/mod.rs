//! A tablo's calendar.

pub(crate) mod api;
mod schedule;

use chrono::{Days, NaiveDate};
pub use schedule::WallClock;
use serde::{Deserialize, Serialize};
use tablo_model::event::{Event, EventChange};
use tablo_model::item::ItemKind;
use tablo_model::overview::Deed;
use tablo_model::page::{Page, Paging};
use tablo_model::validate;
use uuid::Uuid;

use crate::platform::clock::start_of_day;
use crate::platform::paging::Keyset;
use crate::tenancy::tablos::{Workspace, require_version};
use crate::work::{activity, trash};
use crate::{Actor, Result, Staff};

/// Days in the viewer's zone, both included. An event counts if any part of it falls within them.
#[derive(Default, Serialize, Deserialize, schemars::JsonSchema)]
pub struct Period {
    pub from: Option<NaiveDate>,
    pub to: Option<NaiveDate>,
}

/// By start.
pub async fn list(actor: &Actor, tablo: Uuid, period: &Period, paging: &Paging) -> Result<Page<Event>> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    validate::date_range(("from", period.from), ("to", period.to))?;
    let before_any_event = NaiveDate::from_yo_opt(1, 1).unwrap_or_default().and_time(chrono::NaiveTime::MIN).and_utc();
    let keyset = Keyset::new(paging, (before_any_event, Uuid::nil()))?.whole_if_printed(actor);
    let rows = sqlx::query!(
        r#"select event as "event!: Event", sorts_at as "sorts_at!" from event_cards
           where tablo_id = $1 and (sorts_at, id) > ($2, $3)
               and ($4::date is null or end_date >= $4 or ends_at > $5 or starts_at = $5)
               and ($6::date is null or start_date <= $6 or starts_at < $7)
           order by sorts_at, id limit $8"#,
        tablo,
        keyset.after.0,
        keyset.after.1,
        period.from,
        period.from.map(|day| start_of_day(actor.zone(), day)),
        period.to,
        period.to.map(|day| start_of_day(actor.zone(), day + Days::new(1))),
        keyset.rows_to_fetch(),
    )
    .fetch_all(&mut *workspace.tx)
    .await?;
    let Page { items, next } = keyset.page(rows, |row| (row.sorts_at, row.event.id)).map(|row| row.event);
    Ok(Page { items: by_local_start(actor, items), next })
}

/// Which day a timed event starts on depends on the viewer's zone. All-day events lead their day.
pub(crate) fn by_local_start(actor: &Actor, events: Vec<Event>) -> Vec<Event> {
    let mut events: Vec<_> = events.into_iter().map(|event| seen_by(actor, event)).collect();
    events.sort_by_key(|event| (event.first_day(), event.starts_at, event.id));
    events
}

pub async fn get(actor: &Actor, tablo: Uuid, id: Uuid) -> Result<Event> {
    read_one(&mut Workspace::to_read(actor, tablo).await?, id).await
}

pub async fn create(staff: &Staff, tablo: Uuid, input: EventChange) -> Result<Event> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let event = save(&mut workspace, Event { id: Uuid::now_v7(), ..Event::default() }, input).await?;
    activity::record(&mut workspace, Deed::AddedEvent, event.id).await?;
    workspace.commit().await?;
    Ok(event)
}

pub async fn update(staff: &Staff, tablo: Uuid, id: Uuid, change: EventChange) -> Result<Event> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let current = read_one(&mut workspace, id).await?;
    require_version(change.version, current.version, &text_of(&current))?;
    let event = save(&mut workspace, current, change).await?;
    workspace.commit().await?;
    Ok(event)
}

/// Moves it to the trash.
pub async fn delete(staff: &Staff, tablo: Uuid, id: Uuid) -> Result<()> {
    trash::delete(staff, tablo, ItemKind::Event, id).await.map(drop)
}

fn text_of(event: &Event) -> [&str; 3] {
    [&event.title, &event.location, &event.description]
}

async fn save(workspace: &mut Workspace, current: Event, change: EventChange) -> Result<Event> {
    let location = change.location.as_ref().unwrap_or(&current.location).trim();
    let event = Event {
        title: validate::line("title", change.title.as_ref().unwrap_or(&current.title))?,
        description: validate::description(change.description.as_ref().unwrap_or(&current.description))?,
        location: validate::paragraphs("location", location, validate::TITLE_LIMIT)?,
        internal: change.internal.unwrap_or(current.internal),
        ..schedule::apply(&current, &change)?
    };
    sqlx::query!(
        "insert into events (organization_id, tablo_id, id, title, description, location, starts_at, ends_at,
            start_date, end_date, internal, version)
        values (actor_organization(), $1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)
        on conflict (organization_id, tablo_id, id) do update
        set (title, description, location, starts_at, ends_at, start_date, end_date, internal, version)
            = ($3, $4, $5, $6, $7, $8, $9, $10, $11)",
        workspace.tablo,
        event.id,
        event.title,
        event.description,
        event.location,
        event.starts_at.map(|at| at.to_utc()),
        event.ends_at.map(|at| at.to_utc()),
        event.start_date,
        event.end_date,
        event.internal,
        event.version + i32::from(text_of(&event) != text_of(&current)),
    )
    .execute(&mut *workspace.tx)
    .await?;
    read_one(workspace, event.id).await
}

async fn read_one(workspace: &mut Workspace, id: Uuid) -> Result<Event> {
    let event = sqlx::query_scalar!(
        r#"select event as "event!: Event" from event_cards where (tablo_id, id) = ($1, $2)"#,
        workspace.tablo,
        id
    );
    Ok(seen_by(&workspace.actor, event.fetch_one(&mut *workspace.tx).await?))
}

fn seen_by(actor: &Actor, event: Event) -> Event {
    let local = |instant| actor.local(instant);
    Event { starts_at: event.starts_at.map(local), ends_at: event.ends_at.map(local), ..event }
}
