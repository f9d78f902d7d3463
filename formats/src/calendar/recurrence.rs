//! Rules of repetition (RFC 5545's RRULE), for events and tasks.
//!
//! Nothing repeats more than daily, so a day names an occurrence. The `rrule` crate finds the days; the clock time is
//! the caller's, and so is never lost to a change of the clocks.

use std::fmt;

use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Weekday};
use rrule::{RRule, RRuleSet, Unvalidated};
use tablo_model::refusal::Problem;
use tablo_model::{Refusal, validate};

use super::times::day_meant;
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

    /// Those of [`Self::days`] from `earliest` on. A rule that goes by days or weeks is the same in each cycle of
    /// weeks, so whole cycles are counted and not walked through.
    pub fn days_from(&self, start: Start, earliest: NaiveDate) -> impl Iterator<Item = NaiveDate> + use<> {
        let (rule, start) = self.skip_cycles(start, earliest).unwrap_or((self.clone(), start));
        rule.days(start).skip_while(move |day| *day < earliest)
    }

    /// What is left of it for a start that is some cycles later, and before `earliest`.
    fn skip_cycles(&self, start: Start, earliest: NaiveDate) -> Option<(Self, Start)> {
        let is_by_week = matches!(self.get("FREQ"), Some("DAILY" | "WEEKLY"))
            && self.with("BYDAY", None) == self.without_selection();
        let cycle = TimeDelta::weeks(self.get("INTERVAL").map_or(Ok(1), str::parse::<u16>).ok()?.into());
        let first = start.local.date();
        let cycles =
            ((earliest - first).num_days() - 1).checked_div(cycle.num_days()).filter(|n| is_by_week && *n > 0)?;
        let pattern = self.pattern(first)?;
        let later_days = (&pattern).into_iter().map(|at| at.date_naive()).filter(|day| *day > first);
        let in_a_cycle = later_days.take_while(|day| *day <= first + cycle).count();
        let left = self.count().unwrap_or(OCCURRENCE_LIMIT).saturating_sub(in_a_cycle * usize::try_from(cycles).ok()?);
        let local = start.local + cycle * i32::try_from(cycles).ok()?;
        Some((self.with("COUNT", Some(left.to_string())), Start { local, ..start }))
    }

    /// The rule without its end.
    fn pattern(&self, first: NaiveDate) -> Option<RRuleSet> {
        let endless: RRule<Unvalidated> = self.with("COUNT", None).with("UNTIL", None).to_string().parse().ok()?;
        let start = first.and_time(NaiveTime::MIN).and_local_timezone(rrule::Tz::UTC).single()?;
        Some(endless.build(start).ok()?.limit())
    }

    pub fn count(&self) -> Option<usize> {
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
            Some(name_of(day.weekday()))
        };
        let is_by_week = matches!(self.get("FREQ"), Some("DAILY" | "WEEKLY"));
        let weekdays = self.get("BYDAY").filter(|_| is_by_week);
        let weekdays = weekdays.and_then(|names| names.split(',').map(turn).collect::<Option<Vec<_>>>());
        self.without_selection().with("BYDAY", weekdays.map(|names| names.join(",")))
    }

    /// The day of a task's next round, and the rule for that round. By the standard, "monthly" from the 30th skips
    /// February. A task takes the last day of a shorter month, and its rule then names the day to return to.
    pub fn next_round(&self, day: NaiveDate) -> Option<(NaiveDate, Self)> {
        let displaced_from = self.get("BYMONTHDAY").and_then(|days| days.strip_suffix(",-1")?.parse().ok());
        let displaced_from =
            displaced_from.filter(|_| self.get("BYSETPOS") == Some("1") && self.get("BYDAY").is_none());
        let plain = if displaced_from.is_some() { self.without_selection() } else { self.clone() };
        // A round that someone has moved to another day stays on that.
        let wanted: u32 =
            displaced_from.filter(|_| day.day() == u32::from(day.num_days_in_month())).unwrap_or(day.day());
        let or_the_last = plain.with("BYMONTHDAY", Some(format!("{wanted},-1"))).with("BYSETPOS", Some("1".into()));
        let clamped = match plain.get("FREQ") {
            _ if wanted < 29 || plain != plain.without_selection() => plain.clone(),
            Some("MONTHLY") => or_the_last,
            Some("YEARLY") => or_the_last.with("BYMONTH", Some(day.month().to_string())),
            _ => plain.clone(),
        };
        let next = clamped.days(Start::of_day(day)).nth(1)?;
        Some((next, if next.day() == wanted { plain } else { clamped }.after(1)))
    }

    fn without_selection(&self) -> Self {
        Self(self.0.iter().filter(|(name, _)| !name.starts_with("BY")).cloned().collect())
    }

    /// The first day from `earliest` on that has one of the rule's weekdays. `None` for a rule that goes by none.
    pub fn first_on_its_weekdays(&self, old_first: NaiveDate, earliest: NaiveDate) -> Option<NaiveDate> {
        let own_weekday = (self.get("FREQ") == Some("WEEKLY")).then(|| name_of(old_first.weekday()));
        let weekdays = self.get("BYDAY").map(str::to_owned).or(own_weekday)?;
        let pattern = self.with("BYDAY", Some(weekdays)).with("INTERVAL", None).pattern(earliest)?;
        Some((&pattern).into_iter().next()?.date_naive())
    }

    pub fn with_end_of(&self, other: &Self) -> Self {
        let end = |name| other.get(name).map(str::to_owned);
        self.with("COUNT", end("COUNT")).with("UNTIL", end("UNTIL"))
    }

    pub fn ends_like(&self, other: &Self, start: Start) -> bool {
        (self.count(), self.last_day(start)) == (other.count(), other.last_day(start))
    }

    /// Takes what other programs write against the standard. One that ends before it starts is no rule.
    pub fn of_a_file(text: &str, start: Start, all_day_in: Option<Zone>) -> Result<Option<Self>, Refusal> {
        let mut rule = Self::stored(&text.trim().to_ascii_uppercase());
        // The clock time is the start's, so a rule that only says it again loses nothing without it.
        rule.0.retain(|(name, value)| {
            !["BYHOUR", "BYMINUTE", "BYSECOND"].contains(&name.as_str()) || value.contains(',')
        });
        let until = rule.get("UNTIL").and_then(|until| NaiveDateTime::parse_from_str(until, "%Y%m%dT%H%M%SZ").ok());
        if let Some((until, zone)) = until.zip(all_day_in) {
            rule = rule.with("UNTIL", Some(day_meant(until, zone).format("%Y%m%d").to_string()));
        }
        if rule.get("COUNT").is_some() && rule.last_day(start).is_some() {
            let until_its_last_day = rule.with("COUNT", None);
            let is_reached = |count: usize| count > 0 && until_its_last_day.days(start).nth(count - 1).is_some();
            rule = if rule.count().is_some_and(is_reached) { rule.with("UNTIL", None) } else { until_its_last_day };
        }
        let rule = Self::parse(&rule.to_string(), start)?;
        Ok(rule.filter(|rule| rule.last_day(start).is_none_or(|last| last >= start.local.date())))
    }

    pub fn with(&self, name: &str, value: Option<String>) -> Self {
        let others = self.0.iter().filter(|(other, _)| other != name).cloned();
        Self(others.chain(value.map(|value| (name.to_owned(), value))).collect())
    }

    fn get(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|(other, _)| other == name).map(|(_, value)| value.as_str())
    }
}

fn name_of(weekday: Weekday) -> String {
    weekday.to_string()[..2].to_uppercase()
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
    fn a_series_of_decades_is_begun_near_the_day_that_is_asked_for() {
        let (rule, start) = (Rule::stored("FREQ=DAILY"), Start::of_day("2000-01-01".parse().unwrap()));
        assert!(day("05-01") - rule.skip_cycles(start, day("05-01")).unwrap().1.local.date() <= TimeDelta::weeks(1));
        assert_eq!(rule.days_from(start, day("05-01")).last(), rule.days(start).last());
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

    #[test]
    fn a_task_returns_to_its_day_after_a_short_month() {
        for (rule, days) in [
            ("FREQ=MONTHLY", "2027-01-29 2027-02-28 2027-03-29 2027-04-29"),
            ("FREQ=MONTHLY", "2027-01-30 2027-02-28 2027-03-30 2027-04-30 2027-05-30"),
            ("FREQ=MONTHLY", "2027-01-31 2027-02-28 2027-03-31 2027-04-30 2027-05-31"),
            ("FREQ=MONTHLY", "2027-02-28 2027-03-28"),
            ("FREQ=MONTHLY;INTERVAL=3", "2027-11-30 2028-02-29 2028-05-30"),
            ("FREQ=YEARLY", "2028-02-29 2029-02-28 2030-02-28 2031-02-28 2032-02-29"),
        ] {
            let days: Vec<NaiveDate> = days.split(' ').map(|day| day.parse().unwrap()).collect();
            let rounds =
                std::iter::successors(Some((days[0], Rule::stored(rule))), |(day, rule)| rule.next_round(*day));
            let (found, rules): (Vec<_>, Vec<_>) = rounds.take(days.len()).unzip();
            assert_eq!((found, rules.last().unwrap().to_string()), (days, rule.to_owned()));
        }
        let (_, in_february) = Rule::stored("FREQ=MONTHLY").next_round(day("01-30")).unwrap();
        assert_eq!(in_february.next_round(day("02-20")).unwrap().0, day("03-20"));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 200, ..ProptestConfig::default() })]
        #[test]
        fn skipping_ahead_finds_the_same_days(
            text in "FREQ=(DAILY|WEEKLY)(;INTERVAL=[1-4])?(;BYDAY=(MO|SU|MO,FR|TU,SA,SU))?(;WKST=SU)?\
                     (;COUNT=[1-9][0-9]?|;UNTIL=20270601)?",
            weekday in 1..8_u64,
            ahead in 0..200_u64,
        ) {
            let start = Start::of_day(day("01-01") + chrono::Days::new(weekday));
            let earliest = start.local.date() + chrono::Days::new(ahead);
            if let Ok(Some(rule)) = Rule::parse(&text, start) {
                let walked = rule.days(start).filter(|day| *day >= earliest).take(9);
                let found = rule.days_from(start, earliest).take(9);
                prop_assert_eq!(found.collect::<Vec<_>>(), walked.collect::<Vec<_>>());
            }
        }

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
