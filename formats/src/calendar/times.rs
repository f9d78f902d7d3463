//! The dates, times, lengths and zones of a calendar.

use std::collections::HashMap;

use chrono::{NaiveDate, NaiveDateTime, Offset, TimeDelta, TimeZone};
use strum::IntoEnumIterator;
use tablo_model::{Moment, validate};
use windows_timezones::WindowsTimezone;

use super::{Calendar, Line};
use crate::zone::Zone;

/// A name is compared with every known zone's, so no more than this many are looked up.
const ZONE_LIMIT: usize = 500;

#[derive(Clone, Copy)]
pub enum Time {
    Day(NaiveDate),
    At(NaiveDateTime, Zone),
}

impl Time {
    pub fn instant(self) -> Option<Moment> {
        if let Self::At(local, zone) = self { Some(instant(zone, local)) } else { None }
    }

    pub fn written_day(self) -> NaiveDate {
        match self {
            Self::Day(day) => day,
            Self::At(local, _) => local.date(),
        }
    }

    /// As it names an occurrence of an event that starts at `start`.
    pub fn day_in_series(self, start: Self) -> NaiveDate {
        match (self.instant(), start) {
            (Some(instant), Self::At(_, zone)) => instant.with_timezone(&zone).date_naive(),
            _ => self.written_day(),
        }
    }
}

pub struct Zones<'a> {
    calendar: &'a Calendar,
    pub default: Zone,
    found: HashMap<String, Zone>,
    /// The names that mean nothing to us.
    pub guessed: Vec<String>,
}

impl<'a> Zones<'a> {
    pub fn new(calendar: &'a Calendar, importers: Zone) -> Self {
        let default = calendar.zone.as_deref().and_then(by_name).unwrap_or(importers);
        Self { calendar, default, found: HashMap::new(), guessed: Vec::new() }
    }

    /// A line of exceptions or of extra dates may have several.
    pub fn times(&mut self, line: &Line) -> Option<Vec<Time>> {
        let zone = line.zone.as_deref().map_or(Some(self.default), |name| self.zone(name))?;
        let time = |text: &str| {
            // What follows a slash is the end of a period.
            let text = text.trim().split('/').next()?.replace(['-', ':'], "").to_ascii_uppercase();
            let local = |text| NaiveDateTime::parse_from_str(text, "%Y%m%dT%H%M%S").ok();
            let time = match text.strip_suffix('Z') {
                Some(utc) if utc.contains('T') => Time::At(local(utc)?, Zone::UTC),
                None if text.contains('T') => Time::At(local(&text)?, zone),
                _ => Time::Day(NaiveDate::parse_from_str(text.trim_end_matches('Z'), "%Y%m%d").ok()?),
            };
            validate::is_usual_date(time.written_day()).then_some(time)
        };
        line.value.split(',').filter(|text| !text.trim().is_empty()).map(time).collect()
    }

    pub fn time(&mut self, line: &Line) -> Option<Time> {
        self.times(line)?.first().copied()
    }

    fn zone(&mut self, name: &str) -> Option<Zone> {
        if !self.found.contains_key(name) && self.found.len() < ZONE_LIMIT {
            let zone = by_name(name).unwrap_or_else(|| {
                self.guessed.push(name.to_owned());
                self.by_offsets(name).unwrap_or(self.default)
            });
            self.found.insert(name.to_owned(), zone);
        }
        self.found.get(name).copied()
    }

    /// A zone that has the offsets which the file gives for this one: the default if it does.
    fn by_offsets(&self, name: &str) -> Option<Zone> {
        let [standard, summer] = self.calendar.offsets.get(name)?.clone().map(|text| text?.parse().ok());
        let (standard, summer): (chrono::FixedOffset, _) = (standard.or(summer)?, summer.or(standard)?);
        let offset_in =
            |zone: Zone, month| Some(zone.offset_from_utc_date(&NaiveDate::from_ymd_opt(2026, month, 15)?).fix());
        let has = |zone: &Zone, winter, july| (offset_in(*zone, 1), offset_in(*zone, 7)) == (Some(winter), Some(july));
        // Those that Windows knows are the ones that most people live in.
        let usual = WindowsTimezone::iter().filter_map(|zone| zone.tzdb_id().parse().ok());
        [self.default].into_iter().chain(usual).find(|zone| has(zone, standard, summer) || has(zone, summer, standard))
    }
}

/// `Europe/Paris`, also at the end of a path; `Romance Standard Time`; or Outlook's list of cities for that.
fn by_name(name: &str) -> Option<Zone> {
    let name = tablo_model::text::cut(name.trim(), 200);
    let mut endings = [name].into_iter().chain(name.match_indices('/').map(|(at, _)| &name[at + 1..]));
    let by_cities = || {
        let cities = |description: &str| Some(description.split_once(')')?.1.trim().to_owned());
        let wanted = cities(name)?;
        WindowsTimezone::iter().find(|zone| cities(zone.description()).as_ref() == Some(&wanted))
    };
    let of_windows = || name.parse::<WindowsTimezone>().ok().or_else(by_cities)?.tzdb_id().parse().ok();
    endings.find_map(|ending| ending.parse().ok()).or_else(of_windows)
}

pub fn length(text: &str) -> Option<TimeDelta> {
    let length: std::time::Duration = iso8601::duration(text.trim_start_matches('+')).ok()?.into();
    TimeDelta::from_std(length).ok().filter(|length| length.num_days() < 100_000)
}

/// Of a time that happens twice, the first. One that the clocks skip keeps the offset from before they changed.
pub fn instant(zone: Zone, local: NaiveDateTime) -> Moment {
    local.and_local_timezone(zone).earliest().map(|instant| instant.fixed_offset()).unwrap_or_else(|| {
        let offset = zone.offset_from_utc_datetime(&(local - TimeDelta::days(1))).fix();
        (local - offset).and_utc().fixed_offset()
    })
}
