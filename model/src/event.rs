use chrono::{Datelike, Days, NaiveDate, TimeDelta};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::Moment;
use crate::item::ItemKind;
use crate::page::Page;
use crate::patch::{Clearable, clearable};

/// A timed event has `starts_at` and `ends_at`. An all-day one has the two dates, which are inclusive.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema, sqlx::Type), sqlx(type_name = "event"))]
pub struct Event {
    pub id: Uuid,
    pub title: String,
    pub description: String,
    pub location: String,
    pub starts_at: Option<Moment>,
    pub ends_at: Option<Moment>,
    pub start_date: Option<NaiveDate>,
    pub end_date: Option<NaiveDate>,
    pub internal: bool,
    pub version: i32,
    /// An RRULE, such as `FREQ=WEEKLY;COUNT=3`.
    pub recurrence: Option<String>,
    /// Where it was made. Its occurrences keep their wall-clock time there.
    pub time_zone: Option<String>,
    /// The days, in that zone, on which it does not occur after all.
    #[serde(default)]
    pub skipped: Vec<NaiveDate>,
    /// For an occurrence that was changed alone, the event that it came from. For a later part of a series, the first.
    pub series_id: Option<Uuid>,
    /// Which occurrence this is, by its day in that zone. All occurrences of an event have its `id`.
    pub occurrence: Option<NaiveDate>,
    /// With a `series_id`: the day that it had in the series, or on which it took over, before it was changed.
    pub original_day: Option<NaiveDate>,
    /// The description is shown as typed, and not as Markdown. That holds for an imported one until it is edited.
    #[serde(default = "stored_before_markdown")]
    pub is_plain: bool,
    /// The people of its tablo are mailed an invitation, and each change to it.
    #[serde(default)]
    pub announced: bool,
}

fn stored_before_markdown() -> bool {
    true
}

impl Event {
    pub fn first_day(&self) -> NaiveDate {
        self.start_date.or(self.starts_at.map(|start| start.date_naive())).unwrap_or_default()
    }

    /// An event that ends at midnight does not reach into the next day.
    pub fn last_day(&self) -> NaiveDate {
        let timed = self.ends_at.map(|end| (end - TimeDelta::seconds(1)).date_naive());
        self.end_date.or(timed).unwrap_or_default().max(self.first_day())
    }

    pub fn covers(&self, day: NaiveDate) -> bool {
        (self.first_day()..=self.last_day()).contains(&day)
    }
}

#[derive(Debug, Clone, Default, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(default)]
pub struct EventChange {
    pub title: Option<String>,
    pub description: Option<String>,
    pub location: Option<String>,
    pub starts_at: Option<Moment>,
    #[serde(deserialize_with = "clearable")]
    pub ends_at: Clearable<Moment>,
    pub start_date: Option<NaiveDate>,
    #[serde(deserialize_with = "clearable")]
    pub end_date: Clearable<NaiveDate>,
    pub internal: Option<bool>,
    /// An RRULE that repeats daily at most.
    #[serde(deserialize_with = "clearable")]
    pub recurrence: Clearable<String>,
    /// By default that of the person who makes the event.
    pub time_zone: Option<String>,
    /// Mails an invitation to the people of the tablo who can see it. Once announced, an event stays so.
    pub announce: bool,
    pub version: Option<i32>,
}

/// When a task or an étape is due.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct DueDate {
    pub kind: ItemKind,
    pub id: Uuid,
    pub title: String,
    pub day: NaiveDate,
    pub internal: bool,
}

words! {
    /// The two sorts of [`CalendarEntry`].
    EntryKind {
        Events = "events",
        DueDates = "due",
    }
}

/// What a calendar shows.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum CalendarEntry {
    Event(Box<Event>),
    Due(DueDate),
}

impl CalendarEntry {
    pub fn first_day(&self) -> NaiveDate {
        match self {
            Self::Event(event) => event.first_day(),
            Self::Due(due) => due.day,
        }
    }

    pub fn covers(&self, day: NaiveDate) -> bool {
        match self {
            Self::Event(event) => event.covers(day),
            Self::Due(due) => due.day == day,
        }
    }

    pub fn key(&self) -> (Uuid, Option<NaiveDate>) {
        match self {
            Self::Event(event) => (event.id, event.occurrence),
            Self::Due(due) => (due.id, None),
        }
    }
}

/// The Events tab.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Agenda {
    /// By day. Events come before due dates.
    pub entries: Page<CalendarEntry>,
    /// So much is due on these days that the latest of it is left out.
    pub has_more_due: bool,
}

words! {
    /// Which occurrences a change is for: this one, this one and those after it, or all.
    #[derive(Default)]
    Scope { #[default] One = "one", Later = "later", All = "all" }
}

pub fn first_of_month(day: NaiveDate) -> NaiveDate {
    day.with_day(1).unwrap_or(day)
}

pub fn monday_of(day: NaiveDate) -> NaiveDate {
    day - Days::new(day.weekday().num_days_from_monday().into())
}

/// The first and last day of the whole weeks that show the month of `day`.
pub fn month_grid(day: NaiveDate) -> (NaiveDate, NaiveDate) {
    let first = first_of_month(day);
    let last = first + Days::new(u64::from(first.num_days_in_month()) - 1);
    (monday_of(first), monday_of(last) + Days::new(6))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_month_is_shown_in_whole_weeks() {
        let day = |text: &str| text.parse::<NaiveDate>().unwrap();
        assert_eq!(month_grid(day("2027-02-14")), (day("2027-02-01"), day("2027-02-28")));
        assert_eq!(month_grid(day("2026-11-30")), (day("2026-10-26"), day("2026-12-06")));
    }
}
