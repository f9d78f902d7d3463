//! Rules of repetition (RFC 5545's RRULE), for events and tasks.
//!
//! Nothing repeats more than daily, so a day names an occurrence. The `rrule` crate finds the days; the clock time is
//! the caller's, and so is never lost to a change of the clocks.

use std::fmt;

use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Weekday};
use rrule::{RRule, RRuleSet, Unvalidated};
use tablo_model::refusal::Problem;
use tablo_model::{Refusal, validate};

use crate::zone::Zone;

/// A rule without an end stops here too, which is 27 years of every day.
const OCCURRENCE_LIMIT: usize = 10_000;
const PARTS: &str = "FREQ INTERVAL COUNT UNTIL WKST BYDAY BYMONTHDAY BYYEARDAY BYWEEKNO BYMONTH BYSETPOS";

/// The first occurrence, on the clocks of its zone. What lasts all day starts at midnight in UTC.
#[derive(Clone, Copy)]
pub struct Start {
    pub local: NaiveDateTime,
    pub zone: Zone,
}

impl Start {
    pub fn of_day(day: NaiveDate) -> Self {
        Self { local: day.and_time(NaiveTime::MIN), zone: Zone::UTC }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Rule(Vec<(String, String)>);

impl Rule {
    /// For a rule that was checked when it was stored.
    pub fn stored(text: &str) -> Self {
        let parts = text.split(';').filter(|part| !part.is_empty());
        let parts = parts.map(|part| part.split_once('=').unwrap_or((part, "")));
        Self(parts.map(|(name, value)| (name.to_owned(), value.to_owned())).collect())
    }

    /// An empty text is no rule.
    pub fn parse(text: &str, start: Start) -> Result<Option<Self>, Refusal> {
        let text = validate::paragraphs("recurrence", text.trim(), validate::TITLE_LIMIT)?.to_ascii_uppercase();
        if text.is_empty() {
            return Ok(None);
        }
        let rule = Self::stored(text.strip_prefix("RRULE:").unwrap_or(&text));
        let first = start.local.date();
        let repeats = || rule.pattern(first).is_some_and(|set| (&set).into_iter().nth(1).is_some());
        if rule.is_well_formed(start) && repeats() {
            Ok(Some(rule))
        } else {
            Err(Refusal::invalid("recurrence", Problem::NotARule))
        }
    }

    fn is_well_formed(&self, start: Start) -> bool {
        let is_known_once = |(name, value): &(String, String)| {
            let is_plain = value.bytes().all(|byte| byte.is_ascii_alphanumeric() || b",+-".contains(&byte));
            let times = self.0.iter().filter(|(other, _)| other == name).count();
            PARTS.split(' ').any(|known| known == name) && times == 1 && is_plain && !value.is_empty()
        };
        let is_within_limit = |text: &str| text.parse().is_ok_and(|number| (1..=OCCURRENCE_LIMIT).contains(&number));
        self.0.iter().all(is_known_once)
            && matches!(self.get("FREQ"), Some("DAILY" | "WEEKLY" | "MONTHLY" | "YEARLY"))
            && ["COUNT", "INTERVAL"].iter().all(|name| self.get(name).is_none_or(is_within_limit))
            && self.get("UNTIL").is_none_or(|_| self.get("COUNT").is_none() && self.last_day(start).is_some())
    }

    /// The first day always counts, as the standard says, whether or not it fits the pattern.
    pub fn days(&self, start: Start) -> impl Iterator<Item = NaiveDate> + use<> {
        let (first, last) = (start.local.date(), self.last_day(start).unwrap_or(NaiveDate::MAX));
        let pattern = self.pattern(first).into_iter().flat_map(|set| (&set).into_iter());
        let later = pattern.map(|at| at.date_naive()).filter(move |day| *day > first);
        let later = later.take_while(move |day| *day <= last && validate::is_usual_date(*day));
        std::iter::once(first).chain(later).take(self.count().unwrap_or(OCCURRENCE_LIMIT))
    }

    /// The rule without its end.
    fn pattern(&self, first: NaiveDate) -> Option<RRuleSet> {
        let endless: RRule<Unvalidated> = self.with("COUNT", None).with("UNTIL", None).to_string().parse().ok()?;
        let start = first.and_time(NaiveTime::MIN).and_local_timezone(rrule::Tz::UTC).single()?;
        Some(endless.build(start).ok()?.limit())
    }

    fn count(&self) -> Option<usize> {
        self.get("COUNT")?.parse().ok()
    }

    /// The last day that `UNTIL` admits.
    pub fn last_day(&self, start: Start) -> Option<NaiveDate> {
        let until = self.get("UNTIL")?;
        let (day, time) = until.split_once('T').unwrap_or((until, "235959"));
        let day = NaiveDate::parse_from_str(day, "%Y%m%d").ok().filter(|day| validate::is_usual_date(*day))?;
        let end = day.and_time(NaiveTime::parse_from_str(time.trim_end_matches('Z'), "%H%M%S").ok()?);
        let end = if time.ends_with('Z') { end.and_utc().with_timezone(&start.zone).naive_local() } else { end };
        if end.time() < start.local.time() { end.date().pred_opt() } else { Some(end.date()) }
    }

    /// With no occurrence after this day.
    pub fn ending_on(&self, day: NaiveDate) -> Self {
        self.with("COUNT", None).with("UNTIL", Some(day.format("%Y%m%d").to_string()))
    }

    /// What is left of it for a series that starts `passed` occurrences later.
    pub fn after(&self, passed: usize) -> Self {
        self.with("COUNT", self.count().map(|count| count.saturating_sub(passed).max(1).to_string()))
    }

    /// For a series whose start has moved to `first`. Weekdays move along. Days of the month cannot, so they give way
    /// to that of the new start.
    pub fn moved(&self, days: i64, first: NaiveDate) -> Self {
        let fits_as_it_is = || {
            let pattern = self.pattern(first).and_then(|set| (&set).into_iter().next());
            pattern.is_some_and(|at| at.date_naive() == first)
        };
        if days == 0 || fits_as_it_is() {
            return self.clone();
        }
        let turn = |name: &str| {
            let day = NaiveDate::from_isoywd_opt(first.year(), 2, weekday(name)?)? + TimeDelta::days(days % 7);
            Some(day.weekday().to_string()[..2].to_uppercase())
        };
        let is_by_week = matches!(self.get("FREQ"), Some("DAILY" | "WEEKLY"));
        let weekdays = self.get("BYDAY").filter(|_| is_by_week);
        let weekdays = weekdays.and_then(|names| names.split(',').map(turn).collect::<Option<Vec<_>>>());
        let plain = Self(self.0.iter().filter(|(name, _)| !name.starts_with("BY")).cloned().collect());
        plain.with("BYDAY", weekdays.map(|names| names.join(",")))
    }

    /// By the standard, "monthly" from the 30th skips February. This one takes the last day of a shorter month.
    pub fn clamped_to_month(&self, first: NaiveDate) -> Self {
        let is_plain = self.get("FREQ") == Some("MONTHLY") && self.0.iter().all(|(name, _)| !name.starts_with("BY"));
        match first.day() {
            31 if is_plain => self.with("BYMONTHDAY", Some("-1".into())),
            day @ (29 | 30) if is_plain => {
                self.with("BYMONTHDAY", Some(format!("{day},-1"))).with("BYSETPOS", Some("1".into()))
            }
            _ => self.clone(),
        }
    }

    pub fn with(&self, name: &str, value: Option<String>) -> Self {
        let others = self.0.iter().filter(|(other, _)| other != name).cloned();
        Self(others.chain(value.map(|value| (name.to_owned(), value))).collect())
    }

    fn get(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|(other, _)| other == name).map(|(_, value)| value.as_str())
    }
}

fn weekday(name: &str) -> Option<Weekday> {
    let number = ["MO", "TU", "WE", "TH", "FR", "SA", "SU"].iter().position(|known| *known == name)?;
    Weekday::try_from(number as u8).ok()
}

impl fmt::Display for Rule {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts: Vec<_> = self.0.iter().map(|(name, value)| format!("{name}={value}")).collect();
        formatter.write_str(&parts.join(";"))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn day(text: &str) -> NaiveDate {
        format!("2027-{text}").parse().unwrap()
    }

    #[test]
    fn days_follow_the_rule_from_a_start_that_always_counts() {
        let start =
            Start { local: day("01-05").and_hms_opt(20, 0, 0).unwrap(), zone: "America/New_York".parse().unwrap() };
        for (rule, days) in [
            ("rrule:freq=weekly;count=2;", "01-05 01-12"),
            ("FREQ=WEEKLY;BYDAY=MO,FR;COUNT=3", "01-05 01-08 01-11"),
            ("FREQ=MONTHLY;BYMONTHDAY=-1;UNTIL=20270228", "01-05 01-31 02-28"),
            ("FREQ=DAILY;UNTIL=20270107T010000Z", "01-05 01-06"),
            ("FREQ=DAILY;UNTIL=20270107T005959Z", "01-05"),
        ] {
            let found: Vec<_> = Rule::parse(rule, start).unwrap().unwrap().days(start).collect();
            assert_eq!(found, days.split(' ').map(day).collect::<Vec<_>>(), "{rule}");
        }
    }

    #[test]
    fn what_repeats_too_often_or_never_is_refused() {
        let ends = ["INTERVAL=0", "COUNT=0", "COUNT=10001", "COUNT=2;UNTIL=20280101", "UNTIL=soon", "FREQ=DAILY"];
        let endings = ends.into_iter().chain(["BYHOUR=9,10", "BYMONTH=2;BYMONTHDAY=30", "BYDAY=MO\nX:y"]);
        for rule in endings.map(|end| format!("FREQ=YEARLY;{end}")).chain(["FREQ=HOURLY".into(), "weekly".into()]) {
            assert!(Rule::parse(&rule, Start::of_day(day("01-05"))).is_err(), "{rule}");
        }
    }

    #[test]
    fn a_rule_moves_with_its_start() {
        for (rule, days, first, moved) in [
            ("FREQ=WEEKLY;BYDAY=MO,SU", 2, "01-06", "FREQ=WEEKLY;BYDAY=WE,TU"),
            ("FREQ=WEEKLY;BYDAY=MO,TU,WE,TH,FR", 2, "01-06", "FREQ=WEEKLY;BYDAY=MO,TU,WE,TH,FR"),
            ("FREQ=MONTHLY;BYDAY=1MO;COUNT=3", 2, "01-06", "FREQ=MONTHLY;COUNT=3"),
        ] {
            assert_eq!(Rule::stored(rule).moved(days, day(first)).to_string(), moved);
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 200, ..ProptestConfig::default() })]
        #[test]
        fn any_rule_is_refused_or_gives_rising_days(
            text in "FREQ=(DAILY|WEEKLY|MONTHLY|YEARLY)(;(INTERVAL|BYMONTHDAY|BYYEARDAY|BYWEEKNO|BYMONTH|BYSETPOS)=\
                     -?[0-9]{1,3}|;BYDAY=(-?[0-9]{1,2})?(MO|SU)){0,3}",
            year in 9900..=9999,
        ) {
            let start = Start::of_day(NaiveDate::from_ymd_opt(year, 1, 31).unwrap());
            if let Ok(Some(rule)) = Rule::parse(&text, start) {
                prop_assert!(rule.days(start).take(20).is_sorted_by(|one, next| one < next));
            }
        }
    }
}
