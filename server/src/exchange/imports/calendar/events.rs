//! Works out the events that a calendar describes. It touches no database.

use std::collections::{BTreeMap, HashMap, HashSet};

use chrono::{NaiveDate, TimeDelta};
use sha2::{Digest, Sha256};
use tablo_formats::calendar::recurrence::Rule;
use tablo_formats::calendar::times::{Time, Zones};
use tablo_formats::calendar::{Calendar, Entry, times};
use tablo_formats::sheets::cells::{cut_to_title, warning};
use tablo_formats::zone::Zone;
use tablo_model::event::{Event, EventChange};
use tablo_model::import::{Concern, IMPORT_ROWS, ImportPreview, ImportWarning};
use tablo_model::refusal::Problem;
use uuid::Uuid;

use crate::exchange::imports::plan::FIRST_SHOWN;
use crate::planning::events::{change, series};

/// Each view of a month works through every rule of its tablo.
const RULE_LIMIT: usize = 1000;
/// Finding that a rule never repeats takes long.
const BAD_RULE_LIMIT: usize = 50;
/// Of the dates that one event leaves out or adds.
const EXCEPTION_LIMIT: usize = 2000;

pub struct EventPlan {
    /// An event comes before those of its occurrences that were changed alone.
    pub events: Vec<Event>,
    /// Those that go, if an earlier import brought them.
    pub cancelled: HashSet<Uuid>,
    /// Changes to an event that is not in this file, as an updated invitation has them.
    pub exceptions: Vec<Exception>,
}

pub struct Exception {
    pub series: Uuid,
    pub day: NaiveDate,
    pub replacement: Uuid,
}

pub fn plan(calendar: &Calendar, tablo: Uuid, zone: Zone) -> Result<(EventPlan, ImportPreview), Problem> {
    let mut planner = Planner {
        tablo,
        zones: Zones::new(calendar, zone),
        events: Vec::new(),
        places: HashMap::new(),
        series: HashMap::new(),
        cancelled: HashSet::new(),
        exceptions: Vec::new(),
        warnings: calendar.warnings.clone(),
    };
    let mut entries: Vec<_> = calendar.entries.iter().collect();
    if entries.is_empty() {
        return Err(Problem::NoEvents);
    }
    if entries.iter().filter(|entry| entry.line("RRULE").is_some()).count() > RULE_LIMIT {
        return Err(Problem::TooManyRepeats(RULE_LIMIT));
    }
    // Of two versions of one event, the later one replaces the other.
    entries.sort_by_key(|entry| (entry.line("RECURRENCE-ID").is_some(), entry.text("SEQUENCE").parse().unwrap_or(0)));
    let mut bad_rules = 0;
    for entry in entries {
        let earlier = planner.warnings.len();
        if let Err(concern) = planner.add(entry) {
            planner.warn(concern, entry);
        }
        bad_rules += planner.warnings[earlier..].iter().filter(|new| new.concern == Concern::RepeatDropped).count();
        if bad_rules > BAD_RULE_LIMIT {
            return Err(Problem::TooManyRepeats(BAD_RULE_LIMIT));
        }
        if planner.events.len() > IMPORT_ROWS {
            return Err(Problem::TooMany(IMPORT_ROWS));
        }
    }
    let Planner { mut events, mut warnings, zones, cancelled, exceptions, .. } = planner;
    events.retain(|event| !cancelled.contains(&event.id) && event.series_id.is_none_or(|id| !cancelled.contains(&id)));
    warnings.extend(zones.guessed.iter().map(|name| warning(Concern::GuessedZone, None, name)));
    warnings.extend(calendar.unused.iter().map(|name| warning(Concern::UnusedColumn, None, name)));
    let summary = |event: &Event| Event {
        description: String::new(),
        starts_at: event.starts_at.map(|at| at.with_timezone(&zone).fixed_offset()),
        ends_at: event.ends_at.map(|at| at.with_timezone(&zone).fixed_offset()),
        ..event.clone()
    };
    let preview = ImportPreview {
        product: Some("iCalendar".to_owned()),
        row_count: events.len(),
        first_events: Some(events.iter().take(FIRST_SHOWN).map(summary).collect()),
        warnings,
        ..ImportPreview::default()
    };
    Ok((EventPlan { events, cancelled, exceptions }, preview))
}

struct Planner<'a> {
    tablo: Uuid,
    zones: Zones<'a>,
    events: Vec<Event>,
    /// Of each event, by its id.
    places: HashMap<Uuid, usize>,
    /// The id and the start of each event that is no single occurrence, by its UID.
    series: HashMap<String, (Uuid, Time)>,
    cancelled: HashSet<Uuid>,
    exceptions: Vec<Exception>,
    warnings: Vec<ImportWarning>,
}

impl Planner<'_> {
    fn warn(&mut self, concern: Concern, entry: &Entry) {
        let name = [entry.text("SUMMARY"), entry.text("DTSTART")].into_iter().find(|text| !text.is_empty());
        self.warnings.push(warning(concern, None, name.unwrap_or_default()));
    }

    /// The same for each import into this tablo, which is what keeps out doubles.
    fn id(&self, uid: &str, occurrence: Option<NaiveDate>) -> Uuid {
        let hash = Sha256::digest(format!("{} {} {uid}", self.tablo, occurrence.unwrap_or(NaiveDate::MIN)));
        uuid::Builder::from_custom_bytes(std::array::from_fn(|index| hash[index])).into_uuid()
    }

    fn put(&mut self, event: Event) {
        self.cancelled.remove(&event.id);
        match self.places.get(&event.id) {
            Some(place) => self.events[*place] = event,
            None => {
                self.places.insert(event.id, self.events.len());
                self.events.push(event);
            }
        }
    }

    /// The error is why it is skipped.
    fn add(&mut self, entry: &Entry) -> Result<(), Concern> {
        if !entry.is_event {
            return Err(Concern::OtherKind);
        }
        let uid = match entry.text("UID") {
            "" => format!("{} {}", entry.text("DTSTART"), entry.text("SUMMARY")),
            uid => uid.to_owned(),
        };
        let Some(line) = entry.line("RECURRENCE-ID") else { return self.add_series(entry, uid) };
        let original = self.zones.time(line).ok_or(Concern::UnreadableEvent)?;
        let series = self.series.get(&uid).copied();
        let day = original.day_in_series(series.map_or(original, |(_, start)| start));
        let mut inherited = Event::default();
        if let Some(whole) = series.and_then(|(id, _)| self.events.get_mut(*self.places.get(&id)?)) {
            if whole.recurrence.is_some() && whole.skipped.len() < 2 * EXCEPTION_LIMIT && !whole.skipped.contains(&day)
            {
                whole.skipped.push(day);
            }
            let series_id = whole.recurrence.is_some().then_some(whole.id);
            inherited = Event { title: whole.title.clone(), internal: whole.internal, series_id, ..inherited };
        }
        // An event that does not repeat has one occurrence, which this then replaces.
        let is_only = |(_, start): &(Uuid, Time)| inherited.series_id.is_none() && start.written_day() == day;
        inherited.id = series.filter(is_only).map_or_else(|| self.id(&uid, Some(day)), |(id, _)| id);
        if series.is_none() {
            self.exceptions.push(Exception { series: self.id(&uid, None), day, replacement: inherited.id });
        }
        let (event, _) = self.event(entry, &inherited)?;
        if line.has_range {
            self.warn(Concern::RepeatDropped, entry);
        }
        self.put(event);
        Ok(())
    }

    fn add_series(&mut self, entry: &Entry, uid: String) -> Result<(), Concern> {
        let (mut event, start) = self.event(entry, &Event { id: self.id(&uid, None), ..Event::default() })?;
        let mut days_of = |name| {
            let times: Option<Vec<_>> = entry.all(name).map(|line| self.zones.times(line)).collect();
            let days = times?.concat().into_iter().map(|time| (time.day_in_series(start), time));
            Some(days.collect::<BTreeMap<_, _>>()).filter(|days| days.len() <= EXCEPTION_LIMIT)
        };
        let (left_out, added) = (days_of("EXDATE"), days_of("RDATE"));
        if entry.all("RRULE").any(|line| line.value.trim() != entry.text("RRULE")) {
            self.warn(Concern::RepeatDropped, entry);
        }
        // The clock time is the start's, so a rule that only says it again loses nothing without it.
        let is_one_time = |part: &&str| {
            ["BYHOUR=", "BYMINUTE=", "BYSECOND="].iter().any(|name| part.starts_with(name)) && !part.contains(',')
        };
        let parts: Vec<_> = entry.text("RRULE").split(';').filter(|part| !is_one_time(part)).collect();
        let rule = Rule::parse(&parts.join(";"), series::start_of(&event));
        let (Ok(rule), Some(left_out), Some(mut added)) = (rule, left_out, added) else {
            self.warn(Concern::RepeatDropped, entry);
            self.put(event);
            return Ok(());
        };
        let first = series::start_of(&event);
        let rule = rule.filter(|rule| rule.last_day(first).is_none_or(|last| last >= first.local.date()));
        added.retain(|day, _| *day != first.local.date() && !left_out.contains_key(day));
        let occurrence = |(day, time): (&NaiveDate, &Time)| {
            let usual = series::starting_on(&event, *day);
            let delay = time.instant().zip(usual.starts_at).map(|(own, usual)| own - usual).unwrap_or_default();
            Event {
                id: self.id(&uid, Some(*day)),
                // It could be long, and would be there each time.
                description: String::new(),
                series_id: rule.as_ref().map(|_| event.id),
                starts_at: usual.starts_at.map(|at| at + delay),
                ends_at: usual.ends_at.map(|at| at + delay),
                ..usual
            }
        };
        let extra: Vec<_> = added.iter().map(occurrence).collect();
        if let Some(rule) = rule {
            let skipped = left_out.into_keys().chain(added.into_keys()).collect();
            (event.recurrence, event.skipped) = (Some(rule.to_string()), skipped);
        }
        self.series.insert(uid, (event.id, start));
        [event].into_iter().chain(extra).for_each(|event| self.put(event));
        Ok(())
    }

    /// Without its rule, and with its start as the file gives it.
    fn event(&mut self, entry: &Entry, base: &Event) -> Result<(Event, Time), Concern> {
        if entry.says("STATUS", "CANCELLED") {
            self.cancelled.insert(base.id);
            return Err(Concern::SkippedStatus);
        }
        let summary = Some(readable(entry.text("SUMMARY"))).filter(|text| !text.is_empty());
        let summary = summary.unwrap_or_else(|| base.title.clone());
        if summary.is_empty() {
            return Err(Concern::NoTitle);
        }
        let (start, times) = self.times(entry).ok_or(Concern::UnreadableEvent)?;
        let location = readable(entry.text("LOCATION")).replace('\n', ", ");
        let too_long = [&summary, &location].into_iter().filter(|text| cut_to_title(text) != *text).cloned();
        let paragraphs =
            [description(entry.text("DESCRIPTION")), readable(entry.text("URL"))].into_iter().chain(too_long);
        let change = EventChange {
            title: Some(cut_to_title(&summary).to_owned()),
            location: Some(cut_to_title(&location).to_owned()),
            description: Some(paragraphs.filter(|text| !text.is_empty()).collect::<Vec<_>>().join("\n\n")),
            internal: Some(base.internal || entry.says("CLASS", "PRIVATE") || entry.says("CLASS", "CONFIDENTIAL")),
            ..times
        };
        let event = change::apply(base, &change, self.zones.default).map_err(|_| Concern::UnreadableEvent)?;
        Ok((Event { version: 1, ..event }, start))
    }

    fn times(&mut self, entry: &Entry) -> Option<(Time, EventChange)> {
        let mut start = self.zones.time(entry.line("DTSTART")?)?;
        if entry.says("X-MICROSOFT-CDO-ALLDAYEVENT", "TRUE") && !matches!(start, Time::At(_, Zone::UTC)) {
            start = Time::Day(start.written_day());
        }
        let end = match entry.line("DTEND") {
            Some(line) => Some(self.zones.time(line)?),
            None => None,
        };
        let length = times::length(entry.text("DURATION")).unwrap_or_default();
        let change = match start {
            Time::Day(first) => {
                // The file names the day after the last.
                let last = end.map_or(first + length, Time::written_day) - TimeDelta::days(1);
                EventChange { start_date: Some(first), end_date: Some(Some(last.max(first))), ..EventChange::default() }
            }
            Time::At(_, zone) => {
                let starts_at = start.instant()?;
                let ends_at = end.and_then(Time::instant).unwrap_or(starts_at + length);
                // An instant in UTC says nothing of where it is, unless it repeats on those clocks.
                let zone = if zone == Zone::UTC && entry.line("RRULE").is_none() { self.zones.default } else { zone };
                let time_zone = Some(zone.name().to_owned());
                EventChange {
                    starts_at: Some(starts_at),
                    ends_at: Some(Some(ends_at)),
                    time_zone,
                    ..EventChange::default()
                }
            }
        };
        Some((start, change))
    }
}

fn readable(text: &str) -> String {
    text.replace(|letter: char| letter.is_ascii_control() && !matches!(letter, '\n' | '\t'), "").trim().to_owned()
}

/// Google writes HTML where the standard has plain text.
fn description(text: &str) -> String {
    let is_html = ["<br>", "<br/>", "<br />", "</a>", "</p>", "</b>", "</li>"].iter().any(|tag| text.contains(tag));
    if is_html { readable(&nanohtml2text::html2text(&text.replace('\n', "<br>"))) } else { readable(text) }
}
