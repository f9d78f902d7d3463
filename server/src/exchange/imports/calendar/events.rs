//! Works out the events that a calendar describes. It touches no database.

use std::collections::HashMap;

use chrono::NaiveDate;
use tablo_formats::calendar::times::Zones;
use tablo_formats::calendar::{Calendar, Entry};
use tablo_formats::sheets::cells::warning;
use tablo_formats::zone::Zone;
use tablo_model::account::Locale;
use tablo_model::event::Event;
use tablo_model::import::{Concern, IMPORT_ROWS, ImportPreview, ImportWarning};
use tablo_model::refusal::Problem;
use uuid::Uuid;

use super::entry::EntryReader;
use super::series::SeriesPlanner;
use crate::exchange::imports::plan::FIRST_SHOWN;

/// Each view of a month works through every rule of its tablo.
const RULE_LIMIT: usize = 1000;
/// Finding that a rule never repeats takes long.
const BAD_RULE_LIMIT: usize = 50;

#[derive(Default)]
pub struct EventPlan {
    /// The parts of a series come before its other events.
    pub events: Vec<Event>,
    /// Those that go, if an earlier import brought them.
    pub cancelled: Vec<Uuid>,
    /// Changes to an event that is not in this file, as an updated invitation has them.
    pub exceptions: Vec<Exception>,
    pub warnings: Vec<ImportWarning>,
}

pub struct Exception {
    pub series: Uuid,
    pub day: NaiveDate,
    pub replacement: Uuid,
}

impl EventPlan {
    pub(super) fn warn(&mut self, concern: Concern, entry: &Entry) {
        let name = [entry.text("SUMMARY"), entry.text("DTSTART")].into_iter().find(|text| !text.is_empty());
        self.warnings.push(warning(concern, None, name.unwrap_or_default()));
    }
}

pub fn plan(
    calendar: &Calendar,
    tablo: Uuid,
    zone: Zone,
    locale: Locale,
) -> Result<(EventPlan, ImportPreview), Problem> {
    if calendar.entries.is_empty() {
        return Err(Problem::NoEvents);
    }
    let begins_a_part = |entry: &&Entry| {
        entry.line("RRULE").is_some() || entry.line("RECURRENCE-ID").is_some_and(|line| line.has_range)
    };
    if calendar.entries.iter().filter(begins_a_part).count() > RULE_LIMIT {
        return Err(Problem::TooManyRepeats(RULE_LIMIT));
    }
    let untitled = if locale == Locale::French { "(Sans titre)" } else { "(No title)" };
    let mut reader = EntryReader { zones: Zones::new(calendar, zone), untitled };
    let mut plan = EventPlan { warnings: calendar.warnings.clone(), ..EventPlan::default() };
    let (mut bad_rules, others) = (0, calendar.entries.iter().filter(|entry| !entry.is_event));
    others.for_each(|entry| plan.warn(Concern::OtherKind, entry));
    for (uid, entries) in by_uid(calendar) {
        let earlier = plan.warnings.len();
        SeriesPlanner { tablo, uid, reader: &mut reader, plan: &mut plan }.add(entries);
        bad_rules += plan.warnings[earlier..].iter().filter(|new| new.concern == Concern::RepeatDropped).count();
        if bad_rules > BAD_RULE_LIMIT {
            return Err(Problem::TooManyRepeats(BAD_RULE_LIMIT));
        }
        if plan.events.len() > IMPORT_ROWS {
            return Err(Problem::TooMany(IMPORT_ROWS));
        }
    }
    let mut warnings = std::mem::take(&mut plan.warnings);
    warnings.extend(reader.zones.guessed.iter().map(|name| warning(Concern::GuessedZone, None, name)));
    warnings.extend(calendar.unused.iter().map(|name| warning(Concern::UnusedColumn, None, name)));
    let summary = |event: &Event| Event {
        description: String::new(),
        starts_at: event.starts_at.map(|at| at.with_timezone(&zone).fixed_offset()),
        ends_at: event.ends_at.map(|at| at.with_timezone(&zone).fixed_offset()),
        ..event.clone()
    };
    let preview = ImportPreview {
        product: Some("iCalendar".to_owned()),
        row_count: plan.events.len(),
        first_events: Some(plan.events.iter().take(FIRST_SHOWN).map(summary).collect()),
        warnings,
        ..ImportPreview::default()
    };
    Ok((plan, preview))
}

/// In the order of the file.
fn by_uid(calendar: &Calendar) -> Vec<(String, Vec<&Entry>)> {
    let (mut groups, mut places) = (Vec::<(String, Vec<&Entry>)>::new(), HashMap::new());
    for entry in calendar.entries.iter().filter(|entry| entry.is_event) {
        let uid = match entry.text("UID") {
            "" => format!("{} {}", entry.text("DTSTART"), entry.text("SUMMARY")),
            uid => uid.to_owned(),
        };
        let place = *places.entry(uid.clone()).or_insert(groups.len());
        if place == groups.len() {
            groups.push((uid, Vec::new()));
        }
        groups[place].1.push(entry);
    }
    groups
}
