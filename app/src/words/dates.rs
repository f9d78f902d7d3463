//! Dates, times and sizes. They use no clock or locale of the browser's, so both renders agree.

use chrono::{Datelike, NaiveDate, Timelike};
use tablo_model::Moment;
use tablo_model::event::Event;

use super::Words;
use crate::boot::today;

fn nth(list: &'static str, index: u32) -> &'static str {
    list.split(' ').nth(index as usize).unwrap_or_default()
}

impl Words {
    /// When an event takes place.
    pub fn schedule(self, event: &Event) -> String {
        let day = |date: NaiveDate| format!("{} {}", self.weekday(date), self.date(date));
        let (first, last) = (event.first_day(), event.last_day());
        match event.starts_at.zip(event.ends_at) {
            Some((start, end)) if first == last => format!("{}, {} – {}", day(first), self.time(start), self.time(end)),
            Some((start, end)) => {
                format!("{}, {} – {}, {}", day(first), self.time(start), day(end.date_naive()), self.time(end))
            }
            None if first == last => format!("{}, {}", day(first), self.all_day()),
            None => format!("{} – {}", day(first), day(last)),
        }
    }

    pub fn short_month(self, date: NaiveDate) -> &'static str {
        nth(self.short_month_names(), date.month0())
    }

    pub fn month_and_year(self, date: NaiveDate) -> String {
        format!("{} {}", nth(self.month_names(), date.month0()), date.year())
    }

    pub fn weekday(self, date: NaiveDate) -> &'static str {
        nth(self.short_weekday_names(), date.weekday().num_days_from_monday())
    }

    /// Without the year, if it is this one.
    pub fn date(self, date: NaiveDate) -> String {
        if date.year() == today().year() {
            format!("{} {}", date.day(), self.short_month(date))
        } else {
            self.full_date(date)
        }
    }

    pub fn full_date(self, date: NaiveDate) -> String {
        format!("{} {} {}", date.day(), self.short_month(date), date.year())
    }

    /// "Today", where that is true.
    pub fn day(self, date: NaiveDate) -> String {
        match (date - today()).num_days() {
            -1 => self.yesterday().to_owned(),
            0 => self.today().to_owned(),
            1 => self.tomorrow().to_owned(),
            _ => self.date(date),
        }
    }

    pub fn date_range(self, first: Option<NaiveDate>, last: Option<NaiveDate>) -> Option<String> {
        match (first, last) {
            (Some(first), Some(last)) if first.year() != last.year() => {
                Some(format!("{} – {}", self.full_date(first), self.full_date(last)))
            }
            (Some(first), Some(last)) if first != last => Some(format!("{} – {}", self.date(first), self.date(last))),
            (_, Some(last)) => Some(self.date(last)),
            (first, None) => first.map(|first| self.from_date(self.date(first))),
        }
    }

    pub fn time(self, moment: Moment) -> String {
        format!("{:02}:{:02}", moment.hour(), moment.minute())
    }

    pub fn moment(self, moment: Moment) -> String {
        format!("{}, {}", self.day(moment.date_naive()), self.time(moment))
    }

    pub fn size(self, bytes: u64) -> String {
        let power = (bytes.max(1).ilog2() / 10).min(4);
        let (tenths, unit) = ((bytes.saturating_mul(10)) >> (10 * power), nth(self.size_units(), power));
        match tenths % 10 {
            decimal if decimal > 0 && tenths < 100 => format!("{}{}{decimal} {unit}", tenths / 10, self.decimal_mark()),
            _ => format!("{} {unit}", tenths / 10),
        }
    }
}
