//! The words and the times of one entry of a calendar.

use chrono::TimeDelta;
use tablo_formats::calendar::Entry;
use tablo_formats::calendar::times::{self, Time, Zones};
use tablo_formats::sheets::cells::cut_to_title;
use tablo_formats::zone::Zone;
use tablo_model::event::{Event, EventChange};
use tablo_model::import::Concern;

use crate::planning::events::change;

pub struct EntryReader<'a> {
    pub zones: Zones<'a>,
    /// The title of an event that has none.
    pub untitled: &'static str,
}

impl EntryReader<'_> {
    /// Without its rule, and with its start as the file gives it.
    pub fn event(&mut self, entry: &Entry, base: &Event) -> Result<(Event, Time), Concern> {
        let summary = Some(readable(entry.text("SUMMARY"))).filter(|text| !text.is_empty());
        let inherited = Some(base.title.as_str()).filter(|title| !title.is_empty()).unwrap_or(self.untitled);
        let summary = summary.unwrap_or_else(|| inherited.to_owned());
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
        Ok((Event { version: 1, is_plain: true, ..event }, start))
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
