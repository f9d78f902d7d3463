//! The time.

use std::sync::atomic::{AtomicI64, Ordering};

use chrono::{DateTime, NaiveDate, NaiveTime, TimeDelta, Utc};
use tablo_formats::zone::Zone;

/// The only source of the time, so that a test can reach an expiry without sleeping.
#[derive(Default)]
pub struct Clock {
    seconds_ahead: AtomicI64,
}

impl Clock {
    #[expect(clippy::disallowed_methods, reason = "this is the one place that reads the real time")]
    pub fn now(&self) -> DateTime<Utc> {
        Utc::now() + TimeDelta::seconds(self.seconds_ahead.load(Ordering::Relaxed))
    }

    pub fn advance(&self, by: TimeDelta) {
        self.seconds_ahead.fetch_add(by.num_seconds(), Ordering::Relaxed);
    }
}

/// In some zones the clocks go forward at midnight, and that day starts at one.
pub fn start_of_day(zone: Zone, day: NaiveDate) -> DateTime<Utc> {
    let midnight = day.and_time(NaiveTime::MIN);
    let first = (0..=24).find_map(|hours| (midnight + TimeDelta::hours(hours)).and_local_timezone(zone).earliest());
    first.map_or(midnight.and_utc(), |instant| instant.to_utc())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_day_without_a_midnight_still_starts() {
        assert_eq!(
            start_of_day("America/Santiago".parse().unwrap(), "2024-09-08".parse().unwrap()).to_rfc3339(),
            "2024-09-08T04:00:00+00:00"
        );
    }
}
