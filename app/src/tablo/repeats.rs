//! The ways of repeating that the screens offer. The API takes any RRULE, and a form keeps one that it does not offer.

use crate::prelude::*;

fn presets(t: Words) -> [(&'static str, &'static str); 8] {
    [
        ("FREQ=DAILY", t.every_day()),
        ("FREQ=WEEKLY;BYDAY=MO,TU,WE,TH,FR", t.every_weekday()),
        ("FREQ=WEEKLY", t.every_week()),
        ("FREQ=WEEKLY;INTERVAL=2", t.every_two_weeks()),
        ("FREQ=WEEKLY;INTERVAL=4", t.every_four_weeks()),
        ("FREQ=MONTHLY", t.every_month()),
        ("FREQ=MONTHLY;BYMONTHDAY=-1", t.every_end_of_month()),
        ("FREQ=YEARLY", t.every_year()),
    ]
}

pub fn repeat_options(t: Words, current: Option<&str>) -> Vec<(String, String)> {
    let own = current.filter(|rule| presets(t).iter().all(|(preset, _)| preset != rule));
    options(presets(t)).into_iter().chain(own.map(|rule| (rule.to_owned(), describe(t, rule)))).collect()
}

pub fn describe(t: Words, rule: &str) -> String {
    let (rule, until) = without_until(rule);
    let (rule, count) = without(&rule, "COUNT=");
    // A task that a short month has moved has the day to return to in its rule.
    let is_displaced = rule.contains(",-1;BYSETPOS=1");
    let rule = if is_displaced { rule.split(";BY").next().unwrap_or_default().to_owned() } else { rule };
    let pattern =
        presets(t).iter().find(|(preset, _)| *preset == rule).map_or(rule.clone(), |(_, name)| (*name).to_owned());
    let end = until.map(|day| t.until_date(t.date(day))).or(count.map(|count| t.n_times(count)));
    [pattern].into_iter().chain(end).collect::<Vec<_>>().join(", ")
}

/// And the last day that it had.
pub fn without_until(rule: &str) -> (String, Option<NaiveDate>) {
    let (rest, until) = without(rule, "UNTIL=");
    let day = |until: String| format!("{}-{}-{}", until.get(..4)?, until.get(4..6)?, until.get(6..8)?).parse().ok();
    (rest, until.and_then(day))
}

/// A last day takes the place of a count.
#[cfg(feature = "ssr")]
pub fn with_until(rule: &str, until: Option<NaiveDate>) -> Option<String> {
    let ended = |day: NaiveDate| format!("{};UNTIL={}", without(rule, "COUNT=").0, day.format("%Y%m%d"));
    (!rule.is_empty()).then(|| until.map_or_else(|| rule.to_owned(), ended))
}

fn without(rule: &str, prefix: &str) -> (String, Option<String>) {
    let rest: Vec<_> = rule.split(';').filter(|part| !part.starts_with(prefix)).collect();
    (rest.join(";"), rule.split(';').find_map(|part| part.strip_prefix(prefix)).map(str::to_owned))
}
