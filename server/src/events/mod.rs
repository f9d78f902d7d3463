//! A tablo's calendar.

pub(crate) mod api;
mod schedule;

use chrono::{DateTime, Days, NaiveDate, Utc};
pub use schedule::WallClock;
pub(crate) use schedule::start_of_day;
use serde::{Deserialize, Serialize};
use tablo_model::audit::AuditAction;
use tablo_model::event::{Event, EventChange};
use tablo_model::overview::Deed;
use tablo_model::page::{Page, Paging};
use tablo_model::{Refusal, validate};
use uuid::Uuid;

use crate::paging::Keyset;
use crate::tablos::{Workspace, require_version};
use crate::{Actor, Result, Staff, activity};

/// Days in the viewer's zone, both included. An event counts if any part of it falls within them.
#[derive(Default, Serialize, Deserialize)]
pub struct Period {
    pub from: Option<NaiveDate>,
    pub to: Option<NaiveDate>,
}

/// By start.
pub async fn list(actor: &Actor, tablo: Uuid, period: &Period, paging: &Paging) -> Result<Page<Event>> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    validate::date_range(("from", period.from), ("to", period.to))?;
    let not_over_by = period.from.map(|day| schedule::start_of_day(actor.zone(), day));
    page(&mut workspace, period, not_over_by, paging).await
}

pub(crate) async fn upcoming(workspace: &mut Workspace, count: u32) -> Result<Vec<Event>> {
    let (period, now) = (Period { from: Some(workspace.actor.today()), to: None }, workspace.actor.backend.now());
    Ok(page(workspace, &period, Some(now), &Paging::new(count, None)).await?.items)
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

pub async fn delete(staff: &Staff, tablo: Uuid, id: Uuid) -> Result<()> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let deleted = sqlx::query_scalar!("delete from events where (tablo_id, id) = ($1, $2) returning title", tablo, id);
    let title = deleted.fetch_one(&mut *workspace.tx).await?;
    workspace.audit(AuditAction::Deleted, None, &format!("event {title}")).await?;
    workspace.commit().await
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

async fn page(
    workspace: &mut Workspace,
    period: &Period,
    not_over_by: Option<DateTime<Utc>>,
    paging: &Paging,
) -> Result<Page<Event>> {
    let before_any_event = NaiveDate::from_yo_opt(1, 1).unwrap_or_default().and_time(chrono::NaiveTime::MIN).and_utc();
    let keyset = Keyset::new(paging, (before_any_event, Uuid::nil()))?;
    let rows = sqlx::query!(
        "select id, sorts_at from events
        where tablo_id = $1 and (sorts_at, id) > ($2, $3)
            and ($4::date is null or end_date >= $4 or ends_at > $5 or starts_at = $5)
            and ($6::date is null or start_date <= $6 or starts_at < $7)
        order by sorts_at, id limit $8",
        workspace.tablo,
        keyset.after.0,
        keyset.after.1,
        period.from,
        not_over_by,
        period.to,
        period.to.map(|day| schedule::start_of_day(workspace.actor.zone(), day + Days::new(1))),
        keyset.rows_to_fetch(),
    )
    .fetch_all(&mut *workspace.tx)
    .await?;
    let ids = keyset.page(rows, |row| (row.sorts_at, row.id)).map(|row| row.id);
    let mut events = read(workspace, &ids.items).await?;
    // Which day a timed event starts on depends on the viewer's zone. All-day events lead their day.
    events.sort_by_key(|event| (event.first_day(), event.starts_at, event.id));
    Ok(Page { items: events, next: ids.next })
}

async fn read_one(workspace: &mut Workspace, id: Uuid) -> Result<Event> {
    Ok(read(workspace, &[id]).await?.pop().ok_or(Refusal::NotFound)?)
}

async fn read(workspace: &mut Workspace, ids: &[Uuid]) -> Result<Vec<Event>> {
    let rows = sqlx::query!(
        "select id, title, description, location, starts_at, ends_at, start_date, end_date, internal, version
        from events where tablo_id = $1 and id = any ($2)",
        workspace.tablo,
        ids,
    )
    .fetch_all(&mut *workspace.tx)
    .await?;
    let events = rows.into_iter().map(|row| Event {
        id: row.id,
        title: row.title,
        description: row.description,
        location: row.location,
        starts_at: row.starts_at.map(|instant| workspace.actor.local(instant)),
        ends_at: row.ends_at.map(|instant| workspace.actor.local(instant)),
        start_date: row.start_date,
        end_date: row.end_date,
        internal: row.internal,
        version: row.version,
    });
    Ok(events.collect())
}
