//! The Events tab: events, with the due dates of étapes and open tasks among them.

use chrono::{DateTime, NaiveDate, Utc};
use tablo_model::event::{Agenda, CalendarEntry, DueDate, EntryKind, Event};
use tablo_model::page::{Digest, Page, Paging};
use uuid::Uuid;

use crate::planning::events::{self, Period};
use crate::platform::paging::Keyset;
use crate::{Actor, Result};

/// Of events on a page, and of due dates: for a month, and for a list with no end.
const LIMITS: (u32, u32) = (500, 50);

/// It is paged by its events. Each page has the due dates after the day on which the page before ended.
pub async fn page(
    actor: &Actor,
    tablo: Uuid,
    period: &Period,
    only: Option<EntryKind>,
    cursor: Option<String>,
) -> Result<Agenda> {
    let limit = if period.to.is_some() { LIMITS.0 } else { LIMITS.1 };
    let due_dates = if only == Some(EntryKind::Events) { 0 } else { limit + 1 };
    let (events, mut due) =
        events::list_with_due_dates(actor, tablo, period, &Paging::new(limit, cursor), due_dates).await?;
    let Page { items: events, next } = if only == Some(EntryKind::DueDates) { Page::default() } else { events };
    if let Some(last_day) = day_of(next.clone())? {
        due.retain(|due| due.day <= last_day);
    }
    let due = Digest::of(due, limit as usize);
    Ok(Agenda { entries: Page { items: by_day(events, due.items), next }, has_more_due: due.is_cut })
}

pub(super) fn by_day(events: Vec<Event>, due: Vec<DueDate>) -> Vec<CalendarEntry> {
    let events = events.into_iter().map(|event| Box::new(Event { description: String::new(), ..event }));
    let mut entries: Vec<_> = events.map(CalendarEntry::Event).chain(due.into_iter().map(CalendarEntry::Due)).collect();
    entries.sort_by_key(CalendarEntry::first_day);
    entries
}

/// Of the last event before this cursor.
fn day_of(cursor: Option<String>) -> Result<Option<NaiveDate>> {
    let keyset = Keyset::<Option<(DateTime<Utc>, Uuid)>>::new(&Paging { limit: None, cursor }, None)?;
    Ok(keyset.after.map(|(start, _)| start.date_naive()))
}
