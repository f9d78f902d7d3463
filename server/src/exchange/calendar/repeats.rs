//! An event that repeats, in the iCalendar format. Its times are on the clocks of its zone, which the feed describes.

use chrono::{DateTime, Offset, TimeDelta, TimeZone, Utc};
use icalendar::{CalendarDateTime, Component, EventLike, Property};
use tablo_formats::calendar::times::instant;
use tablo_formats::zone::Zone;
use tablo_model::event::Event;

use crate::planning::events::series;

const LOCAL: &str = "%Y%m%dT%H%M%S";
/// Before now and after it. A calendar reads the feed again long before that runs out.
const ZONE_DESCRIBED: TimeDelta = TimeDelta::days(3653);

/// Returns the zone that the entry now names.
pub fn add_rule(entry: &mut icalendar::Event, event: &Event) -> Option<Zone> {
    let (mut rule, start) = (series::rule_of(event)?, series::start_of(event));
    let zone = event.starts_at.map(|_| start.zone);
    // The standard wants a date for what lasts all day, and otherwise an instant in UTC.
    if let Some(last) = rule.last_day(start) {
        let instant = instant(start.zone, last.and_time(start.local.time())).to_utc();
        let until =
            if zone.is_some() { format!("{}Z", instant.format(LOCAL)) } else { last.format("%Y%m%d").to_string() };
        rule = rule.with("UNTIL", Some(until));
    }
    entry.add_property("RRULE", rule.to_string());
    if let Some((zone, end)) = zone.zip(event.ends_at) {
        let local = |date_time| CalendarDateTime::WithTimezone { date_time, tzid: zone.name().to_owned() };
        entry.starts(local(start.local)).ends(local(end.with_timezone(&zone).naive_local()));
    }
    for day in &event.skipped {
        let (value, parameter) = match zone {
            Some(zone) => (day.and_time(start.local.time()).format(LOCAL), ("TZID", zone.name())),
            None => (day.format("%Y%m%d"), ("VALUE", "DATE")),
        };
        entry.append_multi_property(Property::new("EXDATE", value.to_string()).append_parameter(parameter).done());
    }
    zone
}

/// A VTIMEZONE, with each change of the clocks on its own.
pub fn describe_zone(zone: Zone, now: DateTime<Utc>) -> String {
    let offset_at = |instant: DateTime<Utc>| zone.offset_from_utc_datetime(&instant.naive_utc());
    let observance = |from: DateTime<Utc>, to: DateTime<Utc>| {
        let (before, after) = (offset_at(from), offset_at(to));
        let kind = if after.is_summer_time { "DAYLIGHT" } else { "STANDARD" };
        let (local, offset) = (to.with_timezone(&before.fix()), to.with_timezone(&after.fix()).format("%z"));
        format!(
            "BEGIN:{kind}\r\nDTSTART:{}\r\nTZOFFSETFROM:{}\r\nTZOFFSETTO:{offset}\r\nEND:{kind}\r\n",
            local.format(LOCAL),
            local.format("%z"),
        )
    };
    let first = (now - ZONE_DESCRIBED).date_naive().and_time(chrono::NaiveTime::MIN).and_utc();
    let mut text = format!("BEGIN:VTIMEZONE\r\nTZID:{}\r\n{}", zone.name(), observance(first, first));
    let steps = |from: DateTime<Utc>, step: TimeDelta| (0..).map(move |count| from + step * count);
    let changes_within = |from: DateTime<Utc>, step: TimeDelta| offset_at(from).fix() != offset_at(from + step).fix();
    let (day, quarter) = (TimeDelta::days(1), TimeDelta::minutes(15));
    for from in
        steps(first, day).take_while(|from| *from < now + ZONE_DESCRIBED).filter(|from| changes_within(*from, day))
    {
        let just_before = steps(from, quarter).find(|from| changes_within(*from, quarter)).unwrap_or(from);
        text += &observance(just_before, just_before + quarter);
    }
    text + "END:VTIMEZONE\r\n"
}
