//! The Events tab: events, with the due dates of étapes and open tasks among them.

use chrono::{DateTime, NaiveDate, Utc};
use tablo_model::event::{Agenda, CalendarEntry, DueDate, Event};
use tablo_model::item::ItemKind;
use tablo_model::page::{Digest, Page, Paging};
use tablo_model::validate;
use uuid::Uuid;

use crate::planning::events::{self, Period};
use crate::platform::paging::Keyset;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result};

/// Of events on a page, and of due dates: for a month, and for a list with no end.
const LIMITS: (u32, u32) = (500, 50);

/// It is paged by its events. Each page has the due dates after the day on which the page before ended.
pub async fn page(actor: &Actor, tablo: Uuid, period: &Period, cursor: Option<String>) -> Result<Agenda> {
    let limit = if period.to.is_some() { LIMITS.0 } else { LIMITS.1 };
    let Page { items: events, next } = events::list(actor, tablo, period, &Paging::new(limit, cursor.clone())).await?;
    let due = sqlx::query_as!(
        DueDate,
        r#"select kind as "kind!: ItemKind", id as "id!", title as "title!", due_date as "day!", internal as "internal!"
           from due_dates
           where tablo_id = $1 and due_date between coalesce($2::date, '-infinity') and coalesce($3::date, 'infinity')
               and ($4::text is null or strpos(fold(title), fold($4)) > 0)
           order by due_date, kind, id limit $5"#,
        tablo,
        day_of(cursor)?.and_then(|day| day.succ_opt()).max(period.from),
        day_of(next.clone())?.or(period.to),
        validate::search_text(period.q.as_deref())?,
        i64::from(limit) + 1,
    );
    let due = Digest::of(due.fetch_all(&mut *Workspace::to_read(actor, tablo).await?.tx).await?, limit as usize);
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
