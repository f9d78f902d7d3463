//! Time zones, by the rules that the system has. They are read again within minutes of an upgrade of `tzdata`.

use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;
use std::sync::{Mutex, PoisonError};

use chrono::{FixedOffset, MappedLocalTime, NaiveDate, NaiveDateTime, NaiveTime, Offset, TimeDelta};
use jiff::Timestamp;
use jiff::tz::{TimeZone, TimeZoneDatabase};

/// A zone such as `Europe/Paris`, for `chrono`'s dates.
#[doc(alias("Tz", "TimeZone"))]
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Zone(&'static str);

#[derive(Debug, Clone, Copy)]
pub struct ZoneOffset {
    zone: Zone,
    fixed: FixedOffset,
    pub is_summer_time: bool,
}

#[derive(Debug)]
pub struct UnknownZone;

impl Zone {
    pub const UTC: Self = Self("UTC");

    pub fn name(self) -> &'static str {
        self.0
    }

    /// In alphabetical order.
    pub fn all_names() -> Vec<String> {
        let names = jiff::tz::db().available().map(|name| name.to_string());
        names.collect::<BTreeSet<_>>().into_iter().collect()
    }
}

/// Some systems leave out old names that browsers still give, such as `Asia/Calcutta`. Those come from `jiff`'s copy.
fn rules_of(name: &str) -> Option<TimeZone> {
    jiff::tz::db().get(name).or_else(|_| TimeZoneDatabase::bundled().get(name)).ok()
}

impl FromStr for Zone {
    type Err = UnknownZone;

    fn from_str(name: &str) -> Result<Self, UnknownZone> {
        /// Each name is kept once and for good, so that a zone can be copied. There are some 600.
        static NAMES: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
        let rules = rules_of(name).ok_or(UnknownZone)?;
        let (name, mut names) =
            (rules.iana_name().ok_or(UnknownZone)?, NAMES.lock().unwrap_or_else(PoisonError::into_inner));
        let name = names.get(name).copied().unwrap_or_else(|| name.to_owned().leak());
        names.insert(name);
        Ok(Self(name))
    }
}

impl chrono::TimeZone for Zone {
    type Offset = ZoneOffset;

    fn from_offset(offset: &ZoneOffset) -> Self {
        offset.zone
    }

    fn offset_from_utc_datetime(&self, utc: &NaiveDateTime) -> ZoneOffset {
        let second = utc.and_utc().timestamp().clamp(Timestamp::MIN.as_second(), Timestamp::MAX.as_second());
        let rules = rules_of(self.0).unwrap_or(TimeZone::UTC);
        let found = rules.to_offset_info(Timestamp::from_second(second).unwrap_or_default());
        let fixed = FixedOffset::east_opt(found.offset().seconds()).unwrap_or(chrono::Utc.fix());
        ZoneOffset { zone: *self, fixed, is_summer_time: found.dst().is_dst() }
    }

    /// It has the offset of the day before, that of the day after, both, or neither.
    fn offset_from_local_datetime(&self, local: &NaiveDateTime) -> MappedLocalTime<ZoneOffset> {
        let fitting = |days: i64| {
            let guess = self.offset_from_utc_datetime(&local.checked_add_signed(TimeDelta::days(days))?).fixed;
            Some(self.offset_from_utc_datetime(&local.checked_sub_offset(guess)?)).filter(|found| found.fixed == guess)
        };
        match (fitting(-1), fitting(1)) {
            (Some(before), Some(after)) if before.fixed != after.fixed => MappedLocalTime::Ambiguous(before, after),
            (before, after) => before.or(after).map_or(MappedLocalTime::None, MappedLocalTime::Single),
        }
    }

    fn offset_from_utc_date(&self, utc: &NaiveDate) -> ZoneOffset {
        self.offset_from_utc_datetime(&utc.and_time(NaiveTime::MIN))
    }

    fn offset_from_local_date(&self, local: &NaiveDate) -> MappedLocalTime<ZoneOffset> {
        self.offset_from_local_datetime(&local.and_time(NaiveTime::MIN))
    }
}

impl Offset for ZoneOffset {
    fn fix(&self) -> FixedOffset {
        self.fixed
    }
}

impl fmt::Display for ZoneOffset {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.fixed.fmt(formatter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offsets_are_those_that_the_system_gives() {
        for name in ["America/Edmonton", "America/Winnipeg", "America/Vancouver", "Africa/Casablanca", "Europe/Paris"] {
            for instant in ["2027-01-15T12:00:00Z", "2027-07-15T12:00:00Z", "2050-07-15T12:00:00Z"] {
                let instant: chrono::DateTime<chrono::Utc> = instant.parse().unwrap();
                let mut date = std::process::Command::new("date");
                let flag = if cfg!(target_os = "linux") { "-d@" } else { "-r" };
                let printed = date.env("TZ", name).args([&format!("{flag}{}", instant.timestamp()), "+%z"]).output();
                let found = instant.with_timezone(&name.parse::<Zone>().unwrap()).format("%z\n").to_string();
                assert_eq!(found.as_bytes(), printed.unwrap().stdout, "{name} at {instant}");
            }
        }
    }

    #[test]
    fn only_the_name_of_a_zone_is_one() {
        assert_eq!("asia/calcutta".parse::<Zone>().unwrap().name(), "Asia/Calcutta");
        for name in ["", "Mars/Olympus", "../../etc/passwd", "Etc/Unknown", "+01:00"] {
            assert!(name.parse::<Zone>().is_err(), "{name}");
        }
    }
}
