//! The events that come of all the entries with one `UID`: an event, its extra dates and its exceptions.

use std::collections::{BTreeMap, BTreeSet};

use chrono::NaiveDate;
use sha2::{Digest, Sha256};
use tablo_formats::calendar::Entry;
use tablo_formats::calendar::recurrence::Rule;
use tablo_formats::calendar::times::Time;
use tablo_model::Moment;
use tablo_model::event::Event;
use tablo_model::import::Concern;
use uuid::Uuid;

use super::entry::EntryReader;
use super::events::{EventPlan, Exception};
use crate::planning::events::series::{self, alone_in, day_of};

/// Of the dates that one event leaves out, adds or changes.
const EXCEPTION_LIMIT: usize = 2000;

pub struct SeriesPlanner<'a, 'calendar> {
    pub tablo: Uuid,
    pub uid: String,
    pub reader: &'a mut EntryReader<'calendar>,
    pub plan: &'a mut EventPlan,
}

/// A series while it is put together.
struct Draft {
    first: Event,
    /// As the file gives it.
    start: Time,
    left_out: BTreeSet<NaiveDate>,
    /// Its only occurrence is.
    is_cancelled: bool,
    /// Each after the day that it stands for.
    single: Vec<(NaiveDate, Event)>,
}

impl SeriesPlanner<'_, '_> {
    pub fn add(&mut self, mut entries: Vec<&Entry>) {
        entries.sort_by_key(|entry| entry.revision());
        let (exceptions, wholes): (Vec<_>, Vec<_>) =
            entries.into_iter().partition(|entry| entry.line("RECURRENCE-ID").is_some());
        let Some(whole) = wholes.last() else {
            let exceptions = self.newest_by_day(exceptions, None);
            return exceptions.into_iter().for_each(|(day, entry)| self.add_lone_exception(day, entry));
        };
        let Some(mut draft) = self.draft(whole) else { return };
        let exceptions = self.newest_by_day(exceptions, Some(draft.start));
        let days = days_until(&draft.first, exceptions.keys().last().copied());
        let mut for_all_later = Vec::new();
        for (day, entry) in exceptions {
            let occurs = days.contains(&day) || draft.single.iter().any(|(its, _)| *its == day);
            // A newer version of the whole has done away with that occurrence.
            let is_outdated = whole.revision().0 > entry.revision().0 && !occurs;
            let is_left_out = draft.left_out.contains(&day) && whole.revision().0 >= entry.revision().0;
            if entry.line("RECURRENCE-ID").is_some_and(|line| line.has_range) && draft.first.recurrence.is_some() {
                for_all_later.push((day, entry));
            } else if !is_outdated && !is_left_out {
                self.replace_one(&mut draft, day, entry);
            }
        }
        if !draft.is_cancelled {
            self.finish(draft, &for_all_later);
        }
    }

    /// The same for each import into this tablo, which is what keeps out doubles.
    fn id(&self, day: Option<NaiveDate>, kind: &str) -> Uuid {
        let hash = Sha256::digest(format!("{} {} {}{kind}", self.tablo, day.unwrap_or(NaiveDate::MIN), self.uid));
        uuid::Builder::from_custom_bytes(std::array::from_fn(|index| hash[index])).into_uuid()
    }

    /// `exceptions` are the oldest first.
    fn newest_by_day<'e>(&mut self, exceptions: Vec<&'e Entry>, start: Option<Time>) -> BTreeMap<NaiveDate, &'e Entry> {
        let mut by_day = BTreeMap::new();
        for entry in exceptions {
            match entry.line("RECURRENCE-ID").and_then(|line| self.reader.zones.time(line)) {
                Some(time) => {
                    _ = by_day.insert(time.day_in_series(start.unwrap_or(time), self.reader.zones.default), entry)
                }
                None => self.plan.warn(Concern::UnreadableEvent, entry),
            }
        }
        by_day
    }

    /// `None`, with a warning, if it is cancelled or cannot be read.
    fn read(&mut self, entry: &Entry, base: &Event) -> Option<(Event, Time)> {
        let is_cancelled = entry.says("STATUS", "CANCELLED");
        self.plan.cancelled.extend(is_cancelled.then_some(base.id));
        let event = if is_cancelled { Err(Concern::SkippedStatus) } else { self.reader.event(entry, base) };
        event.map_err(|concern| self.plan.warn(concern, entry)).ok()
    }

    fn draft(&mut self, entry: &Entry) -> Option<Draft> {
        let (first, start) = self.read(entry, &Event { id: self.id(None, ""), ..Event::default() })?;
        let mut draft = Draft { first, start, left_out: BTreeSet::new(), is_cancelled: false, single: Vec::new() };
        let zone = self.reader.zones.default;
        let mut periods = |name| {
            let lines: Option<Vec<_>> = entry.all(name).map(|line| self.reader.zones.periods(line)).collect();
            Some(lines?.concat()).filter(|periods| periods.len() <= EXCEPTION_LIMIT)
        };
        let (left_out, added) = (periods("EXDATE"), periods("RDATE"));
        let rule =
            Rule::of_a_file(entry.text("RRULE"), series::start_of(&draft.first), draft.first.start_date.map(|_| zone));
        let has_two_rules = entry.all("RRULE").any(|line| line.value.trim() != entry.text("RRULE"));
        if has_two_rules || rule.is_err() || left_out.is_none() || added.is_none() {
            self.plan.warn(Concern::RepeatDropped, entry);
        }
        let (Ok(rule), Some(left_out), Some(added)) = (rule, left_out, added) else { return Some(draft) };
        draft.left_out = left_out.iter().map(|(time, _)| time.day_in_series(start, zone)).collect();
        if let Some(rule) = rule {
            (draft.first.recurrence, draft.first.skipped) =
                (Some(rule.to_string()), draft.left_out.iter().copied().collect());
        }
        let days = days_until(&draft.first, added.iter().map(|(time, _)| time.day_in_series(start, zone)).max());
        added.into_iter().for_each(|period| self.add_date(&mut draft, &days, period));
        Some(draft)
    }

    /// `days` are those that it occurs on anyway.
    fn add_date(&self, draft: &mut Draft, days: &BTreeSet<NaiveDate>, (time, end): (Time, Option<Moment>)) {
        let day = time.day_in_series(draft.start, self.reader.zones.default);
        let usual = series::starting_on(&draft.first, day);
        let delay = time.instant().zip(usual.starts_at).map(|(own, usual)| own - usual).unwrap_or_default();
        let starts_at = usual.starts_at.map(|at| at + delay);
        let ends_at = usual.ends_at.map(|at| end.filter(|end| Some(*end) >= starts_at).unwrap_or(at + delay));
        let mut that_day = draft.single.iter().filter(|(its, _)| *its == day).peekable();
        let is_the_only = that_day.peek().is_none() && !days.contains(&day);
        let is_the_usual = days.contains(&day) && delay.is_zero();
        if draft.left_out.contains(&day)
            || that_day.any(|(_, other)| other.starts_at == starts_at)
            || (is_the_usual && ends_at == usual.ends_at)
        {
            return;
        }
        let kind = if is_the_only || is_the_usual { String::new() } else { format!(" {}", delay.num_seconds()) };
        // The description could be long, and would be there each time.
        let single = Event {
            id: self.id(Some(day), &kind),
            description: String::new(),
            starts_at,
            ends_at,
            ..alone_in(&draft.first, day)
        };
        match (is_the_usual, &draft.first.recurrence) {
            (true, None) => return draft.first.ends_at = ends_at,
            (true, Some(_)) => draft.first.skipped.push(day),
            (false, _) => {}
        }
        draft.single.push((day, single));
    }

    fn replace_one(&mut self, draft: &mut Draft, day: NaiveDate, entry: &Entry) {
        // An event that does not repeat has one occurrence, which this then replaces.
        if draft.first.recurrence.is_none() && day == day_of(&draft.first) {
            match self.read(entry, &draft.first) {
                Some((event, _)) => draft.first = event,
                None => draft.is_cancelled = entry.says("STATUS", "CANCELLED"),
            }
            return;
        }
        let id = self.id(Some(day), "");
        draft.single.retain(|(_, single)| single.id != id);
        let skipped = &mut draft.first.skipped;
        if draft.first.recurrence.is_some() && skipped.len() < 2 * EXCEPTION_LIMIT && !skipped.contains(&day) {
            skipped.push(day);
        }
        draft
            .single
            .extend(self.read(entry, &Event { id, ..alone_in(&draft.first, day) }).map(|(event, _)| (day, event)));
    }

    fn add_lone_exception(&mut self, day: NaiveDate, entry: &Entry) {
        let replacement = self.id(Some(day), "");
        self.plan.exceptions.push(Exception { series: self.id(None, ""), day, replacement });
        if let Some((event, _)) = self.read(entry, &Event { id: replacement, ..Event::default() }) {
            self.plan.events.push(event);
        }
        if entry.line("RECURRENCE-ID").is_some_and(|line| line.has_range) {
            self.plan.warn(Concern::RepeatDropped, entry);
        }
    }

    /// Each change to "this and all later" begins a part.
    fn finish(&mut self, Draft { mut first, single, .. }: Draft, for_all_later: &[(NaiveDate, &Entry)]) {
        first.skipped.sort_unstable();
        let mut parts = vec![(NaiveDate::MIN, first, None)];
        for &(day, entry) in for_all_later {
            let Some((_, last, change)) = parts.last_mut() else { return };
            if day <= day_of(last) {
                *change = Some((day, entry));
            } else if let Some(later) = series::split(last, day, self.id(Some(day), " and later")) {
                parts.push((day, later, Some((day, entry))));
            }
        }
        let mut kept = Vec::new();
        for (from, part, change) in parts {
            let part = change.map_or(Some(part.clone()), |(day, entry)| self.change_part(&part, day, entry));
            if part.is_none() && kept.is_empty() {
                return;
            }
            kept.push((from, part.as_ref().map(|part| part.id)));
            self.plan.events.extend(part);
        }
        for (day, event) in single {
            let Some((_, Some(part))) = kept.iter().rfind(|(from, _)| *from <= day) else { continue };
            self.plan.events.push(Event { series_id: Some(*part), ..event });
        }
    }

    /// The entry gives the new times of the occurrence of `day`, and the others move as that does.
    fn change_part(&mut self, part: &Event, day: NaiveDate, entry: &Entry) -> Option<Event> {
        let (changed, _) = self.read(entry, &Event { id: part.id, ..alone_in(part, day) })?;
        let days = (day_of(&changed) - day).num_days();
        let Event { recurrence, skipped, series_id, original_day, .. } = series::with_end_moved(part, days).ok()?;
        let mut part = Event {
            recurrence,
            skipped,
            series_id,
            original_day,
            ..series::moved(&changed, (day_of(part) - day).num_days()).ok()?
        };
        series::follow_start(&mut part, days).ok()?;
        Some(part)
    }
}

fn days_until(event: &Event, last: Option<NaiveDate>) -> BTreeSet<NaiveDate> {
    series::days(event).take_while(|day| Some(*day) <= last).chain([day_of(event)]).collect()
}
