use chrono::{Datelike, Days, Months, NaiveDate};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::event::{first_of_month, monday_of};
use crate::page::Page;

words! {
    /// The period that one column of the chart stands for.
    #[derive(Default)]
    Scale { Week = "week", #[default] Month = "month", Quarter = "quarter" }
}

impl Scale {
    /// The first day of the period `periods` away from the one that holds `day`.
    pub fn period_start(self, day: NaiveDate, periods: i32) -> NaiveDate {
        let add_months = |day: NaiveDate, months: i32| match Months::new(months.unsigned_abs()) {
            distance if months < 0 => day - distance,
            distance => day + distance,
        };
        match self {
            Self::Week => monday_of(day) + chrono::TimeDelta::weeks(periods.into()),
            Self::Month => add_months(first_of_month(day), periods),
            Self::Quarter => add_months(first_of_month(day), periods * 3 - (day.month0() % 3).cast_signed()),
        }
    }

    pub fn columns(self) -> i32 {
        match self {
            Self::Week => 6,
            Self::Month | Self::Quarter => 5,
        }
    }
}

/// The days that the chart shows.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Window {
    pub first: NaiveDate,
    pub last: NaiveDate,
}

impl Window {
    /// Starts one period before `day`, so that the recent past stays in view.
    pub fn around(day: NaiveDate, scale: Scale) -> Self {
        Self { first: scale.period_start(day, -1), last: scale.period_start(day, scale.columns() - 1) - Days::new(1) }
    }

    pub fn days(self) -> i64 {
        (self.last - self.first).num_days() + 1
    }

    /// How far across the chart the start of `day` lies, from 0 to 100.
    pub fn percent(self, day: NaiveDate) -> f64 {
        ((day - self.first).num_days() as f64 * 100.0 / self.days() as f64).clamp(0.0, 100.0)
    }
}

words! {
    BarKind { Etape = "etape", Task = "task" }
}

/// An étape or a task on the roadmap.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Bar {
    pub id: Uuid,
    pub kind: BarKind,
    pub title: String,
    pub start_date: Option<NaiveDate>,
    pub due_date: Option<NaiveDate>,
    pub percent_done: i64,
    pub internal: bool,
}

words! {
    /// Where a bar is held while it is dragged.
    Grip { Whole = "whole", Start = "start", End = "end" }
}

impl Bar {
    /// Neither end can be dragged past the other.
    #[must_use]
    pub fn shifted(&self, grip: Grip, days: i64) -> Self {
        let shift = |date: NaiveDate| date + chrono::TimeDelta::days(days);
        let (start_date, due_date) = match (grip, self.span()) {
            (Grip::Start, Some((first, last))) => (Some(shift(first).min(last)), Some(last)),
            (Grip::End, Some((first, last))) => (Some(first), Some(shift(last).max(first))),
            _ => (self.start_date.map(shift), self.due_date.map(shift)),
        };
        Self { start_date, due_date, ..self.clone() }
    }

    /// With only one of its dates, a bar covers that day.
    pub fn span(&self) -> Option<(NaiveDate, NaiveDate)> {
        Some((self.start_date.or(self.due_date)?, self.due_date.or(self.start_date)?))
    }
}

/// The Roadmap tab.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Roadmap {
    /// Each étape is followed by its tasks. Tasks of no étape come first.
    pub rows: Page<Bar>,
    pub undated: Page<Bar>,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_window_holds_whole_periods_around_the_day() {
        let day = |text: &str| text.parse::<NaiveDate>().unwrap();
        for (scale, first, last) in [
            (Scale::Week, "2027-02-01", "2027-03-14"),
            (Scale::Month, "2027-01-01", "2027-05-31"),
            (Scale::Quarter, "2026-10-01", "2027-12-31"),
        ] {
            assert_eq!(Window::around(day("2027-02-14"), scale), Window { first: day(first), last: day(last) });
        }
    }
}
