//! The dates, times, lengths and zones of a calendar.

use std::collections::HashMap;

use chrono::{NaiveDate, NaiveDateTime, NaiveTime, Offset, TimeDelta, TimeZone, Timelike};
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

    /// As it names an occurrence of an event that starts at `start`, in a calendar whose own zone is `usual`.
    pub fn day_in_series(self, start: Self, usual: Zone) -> NaiveDate {
        match (self, start) {
            (Self::At(local, own), Self::At(_, zone)) => instant(own, local).with_timezone(&zone).date_naive(),
            (Self::At(utc, Zone::UTC), Self::Day(_)) => day_meant(utc, usual),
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

    /// A line of exceptions or of extra dates may have several. One that is a period has its end too.
    pub fn periods(&mut self, line: &Line) -> Option<Vec<(Time, Option<Moment>)>> {
        let zone = line.zone.as_deref().map_or(Some(self.default), |name| self.zone(name))?;
        let time = |text: &str| {
            let text = text.trim().replace(['-', ':'], "").to_ascii_uppercase();
            let local = |text| NaiveDateTime::parse_from_str(text, "%Y%m%dT%H%M%S").ok();
            let time = match text.strip_suffix('Z') {
                Some(utc) if utc.contains('T') => Time::At(local(utc)?, Zone::UTC),
                None if text.contains('T') => Time::At(local(&text)?, zone),
                _ => Time::Day(NaiveDate::parse_from_str(text.trim_end_matches('Z'), "%Y%m%d").ok()?),
            };
            validate::is_usual_date(time.written_day()).then_some(time)
        };
        let period = |text: &str| {
            let (start, end) = text.split_once('/').unwrap_or((text, ""));
            let start = time(start)?;
            let by_its_length = || Some(start.instant()? + length(end.trim())?);
            Some((start, time(end).and_then(Time::instant).or_else(by_its_length)))
        };
        line.value.split(',').filter(|text| !text.trim().is_empty()).map(period).collect()
    }

    pub fn time(&mut self, line: &Line) -> Option<Time> {
        self.periods(line)?.first().map(|(start, _)| *start)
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

/// For an all-day event, Exchange names a day by its local midnight, in UTC. Others write the day's last second.
pub fn day_meant(utc: NaiveDateTime, usual: Zone) -> NaiveDate {
    let local = usual.from_utc_datetime(&utc);
    if local.time() == NaiveTime::MIN {
        return local.date_naive();
    }
    // No zone that people live in is more than 13 hours ahead.
    let is_midnight_further_east = utc.second() == 0 && utc.minute().is_multiple_of(15) && utc.hour() >= 11;
    if is_midnight_further_east { utc.date().succ_opt().unwrap_or(utc.date()) } else { utc.date() }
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
