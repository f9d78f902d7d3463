//! When a nightly backup is due, and which ones are kept.

use std::collections::{HashMap, HashSet};

use chrono::{DateTime, Datelike, TimeDelta, Timelike, Utc};

use super::shelf::{Backup, Kind};

/// In UTC.
const NIGHTLY_HOUR: u32 = 3;
const DAILY: usize = 7;
const WEEKLY: usize = 4;
const BEFORE_UPGRADES: usize = 3;

pub fn is_due(backups: &[Backup], now: DateTime<Utc>) -> bool {
    let nightly = backups.iter().filter(|backup| !matches!(backup.kind, Kind::BeforeUpgrade { .. }));
    let Some(last) = nightly.map(|backup| backup.taken_at).max() else { return true };
    let is_before_this_hour = (last.date_naive(), last.hour()) < (now.date_naive(), now.hour());
    now - last >= TimeDelta::days(1) || (now.hour() == NIGHTLY_HOUR && is_before_this_hour)
}

/// Those that can go, of backups that are sorted newest first. Each kind is counted apart, so that incomplete ones
/// never push whole ones out.
pub fn surplus(backups: &[Backup]) -> Vec<&Backup> {
    let mut series: HashMap<_, Vec<&Backup>> = HashMap::new();
    for backup in backups {
        series.entry(std::mem::discriminant(&backup.kind)).or_default().push(backup);
    }
    let kept: Vec<&Backup> = series.values().flat_map(|series| kept_of(series)).collect();
    backups.iter().filter(|backup| !kept.contains(backup)).collect()
}

fn kept_of<'a>(series: &[&'a Backup]) -> Vec<&'a Backup> {
    if series.iter().any(|backup| matches!(backup.kind, Kind::BeforeUpgrade { .. })) {
        return newest_of_each(series, |backup| backup.kind).take(BEFORE_UPGRADES).collect();
    }
    let daily: Vec<_> = newest_of_each(series, |backup| backup.taken_at.date_naive()).take(DAILY).collect();
    let weekly = newest_of_each(series, |backup| backup.taken_at.iso_week()).filter(|backup| !daily.contains(backup));
    weekly.take(WEEKLY).chain(daily.iter().copied()).collect()
}

fn newest_of_each<'a, Group: Eq + std::hash::Hash>(
    series: &[&'a Backup],
    group: impl Fn(&Backup) -> Group,
) -> impl Iterator<Item = &'a Backup> {
    let mut seen = HashSet::new();
    series.iter().copied().filter(move |backup| seen.insert(group(backup)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(time: &str) -> DateTime<Utc> {
        format!("2027-{time}:00Z").parse().unwrap()
    }

    fn backup(taken_at: DateTime<Utc>, kind: Kind) -> Backup {
        Backup { taken_at, kind, is_encrypted: false }
    }

    /// Takes one each night from the first of January, and prunes after each.
    fn after_nights(kinds: impl IntoIterator<Item = Kind>) -> Vec<Backup> {
        let mut backups = Vec::new();
        for (night, kind) in (0..).zip(kinds) {
            backups.insert(0, backup(at("01-01T03:00") + TimeDelta::days(night), kind));
            let gone: Vec<_> = surplus(&backups).into_iter().copied().collect();
            backups.retain(|backup| !gone.contains(backup));
        }
        backups
    }

    #[test]
    fn one_is_due_each_night_and_after_a_day_without() {
        assert!(is_due(&[], at("03-10T15:00")));
        for (last, now, expected) in [
            ("03-10T15:00", "03-11T02:59", false),
            ("03-10T15:00", "03-11T03:00", true),
            ("03-10T03:30", "03-11T03:00", true),
            ("03-11T03:00", "03-11T03:59", false),
            ("03-11T03:00", "03-11T23:00", false),
            ("03-10T03:00", "03-11T09:00", true),
        ] {
            assert_eq!(is_due(&[backup(at(last), Kind::Whole)], at(now)), expected, "{last}, {now}");
        }
    }

    #[test]
    fn seven_days_and_the_four_sundays_before_them_are_kept() {
        let days: Vec<_> =
            after_nights([Kind::Whole; 90]).iter().map(|backup| backup.taken_at.format("%m-%d").to_string()).collect();
        assert_eq!(days.join(" "), "03-31 03-30 03-29 03-28 03-27 03-26 03-25 03-21 03-14 03-07 02-28");
    }

    #[test]
    fn incomplete_ones_never_push_out_a_whole_one() {
        let kept = after_nights([Kind::Whole].into_iter().chain([Kind::Incomplete; 90]));
        assert_eq!((kept.len(), kept[11].kind), (12, Kind::Whole));
    }

    #[test]
    fn an_upgrade_that_keeps_failing_does_not_push_out_the_backup_from_before_it() {
        let kept = after_nights([5, 9, 13, 20, 20, 20, 20].map(|schema| Kind::BeforeUpgrade { schema }));
        let kinds: Vec<_> = kept.iter().map(|backup| backup.kind).collect();
        assert_eq!(kinds, [20, 13, 9].map(|schema| Kind::BeforeUpgrade { schema }));
    }
}
