//! When an event happens: two instants, or two dates that mean the same in every time zone.

use chrono::{NaiveDate, NaiveDateTime, NaiveTime, TimeDelta};
use tablo_formats::zone::Zone;
use tablo_model::event::{Event, EventChange};
use tablo_model::refusal::Problem;
use tablo_model::{Moment, Refusal, validate};

use crate::platform::error::require;
use crate::{Actor, Result};

const DEFAULT_LENGTH: TimeDelta = TimeDelta::hours(1);

/// The event with its new dates or times. A start given without an end keeps the event's length.
pub(super) fn apply(current: &Event, change: &EventChange) -> Result<Event> {
    let sets_times = change.starts_at.is_some() || change.ends_at.flatten().is_some();
    let sets_dates = change.start_date.is_some() || change.end_date.flatten().is_some();
    require(!(sets_times && sets_dates), Refusal::invalid("starts_at", Problem::DatesAndTimesMixed))?;
    let blank = Event { starts_at: None, ends_at: None, start_date: None, end_date: None, ..current.clone() };

    if sets_dates || (!sets_times && current.start_date.is_some()) {
        let start =
            change.start_date.or(current.start_date).ok_or(Refusal::invalid("start_date", Problem::Required))?;
        validate::date_range(("start_date", Some(start)), ("end_date", None))?;
        let length = current.end_date.zip(current.start_date).map_or(TimeDelta::zero(), |(end, start)| end - start);
        let end = change.end_date.map_or(start + length, |end| end.unwrap_or(start));
        validate::date_range(("start_date", Some(start)), ("end_date", Some(end)))?;
        return Ok(Event { start_date: Some(start), end_date: Some(end), ..blank });
    }
    let start = change.starts_at.or(current.starts_at).ok_or(Refusal::invalid("starts_at", Problem::Required))?;
    require(validate::is_usual_date(start.to_utc().date_naive()), Refusal::invalid("starts_at", Problem::NotADate))?;
    let length = current.ends_at.zip(current.starts_at).map_or(DEFAULT_LENGTH, |(end, start)| end - start);
    let end = change.ends_at.map_or(start + length, |end| end.unwrap_or(start + DEFAULT_LENGTH));
    require(validate::is_usual_date(end.to_utc().date_naive()), Refusal::invalid("ends_at", Problem::NotADate))?;
    require(end >= start, Refusal::invalid("ends_at", Problem::EndsBeforeStart))?;
    Ok(Event { starts_at: Some(start), ends_at: Some(end), ..blank })
}

/// An event's time as a form gives it: dates, and clock times in the viewer's zone. With no times it lasts all day.
pub struct WallClock {
    pub start_date: NaiveDate,
    pub start_time: Option<NaiveTime>,
    pub end_date: Option<NaiveDate>,
    pub end_time: Option<NaiveTime>,
}

impl WallClock {
    /// The change that sets these times, read in the actor's zone.
    pub fn resolve(&self, actor: &Actor) -> Result<EventChange> {
        validate::date_range(("start_date", Some(self.start_date)), ("end_date", self.end_date))?;
        let Some(start_time) = self.start_time else {
            require(self.end_time.is_none(), Refusal::invalid("start_time", Problem::Required))?;
            return Ok(EventChange {
                start_date: Some(self.start_date),
                end_date: Some(self.end_date),
                ..EventChange::default()
            });
        };
        let end_date = self.end_date.unwrap_or(self.start_date);
        let starts_at = instant(actor.zone(), "start_time", self.start_date.and_time(start_time))?;
        let end_time = self.end_time.or((end_date > self.start_date).then_some(start_time));
        let ends_at = end_time.map(|time| instant(actor.zone(), "end_time", end_date.and_time(time))).transpose()?;
        require(ends_at.is_none_or(|end| end >= starts_at), Refusal::invalid("end_time", Problem::EndsBeforeStart))?;
        Ok(EventChange { starts_at: Some(starts_at), ends_at: Some(ends_at), ..EventChange::default() })
    }
}

/// When the clocks go back and a time happens twice, the first is meant.
fn instant(zone: Zone, field: &str, local: NaiveDateTime) -> Result<Moment> {
    let instant =
        local.and_local_timezone(zone).earliest().ok_or(Refusal::invalid(field, Problem::SkippedByClockChange))?;
    Ok(instant.fixed_offset())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clock_time_takes_the_offset_of_its_own_day() {
        let in_paris = |local: &str| {
            instant("Europe/Paris".parse().unwrap(), "start_time", local.parse().unwrap()).map(|at| at.to_rfc3339())
        };
        assert_eq!(in_paris("2027-03-27T09:00:00").unwrap(), "2027-03-27T09:00:00+01:00");
        assert_eq!(in_paris("2027-03-28T09:00:00").unwrap(), "2027-03-28T09:00:00+02:00");
        assert_eq!(in_paris("2027-10-31T02:30:00").unwrap(), "2027-10-31T02:30:00+02:00");
        assert!(in_paris("2027-03-28T02:30:00").unwrap_err().to_string().contains("clocks go forward"));
    }
}
