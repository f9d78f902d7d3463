//! Events from an iCalendar file. The `icalendar` crate reads each line alone, so that one bad line spoils no other.

pub mod recurrence;
pub mod times;

use std::collections::{BTreeSet, HashMap};

use icalendar::parser::Property;
use tablo_model::import::{IMPORT_ROWS, ImportWarning};
use tablo_model::refusal::Problem;

const READ: &str = "UID SUMMARY DESCRIPTION LOCATION URL DTSTART DTEND DURATION RRULE EXDATE RDATE RECURRENCE-ID \
                    STATUS CLASS SEQUENCE DTSTAMP X-MICROSOFT-CDO-ALLDAYEVENT";
/// What people put in an event, and Tablo has no place for.
const UNUSED: [&str; 6] = ["ATTENDEE", "ORGANIZER", "ATTACH", "CATEGORIES", "EXRULE", "VALARM"];
/// Of those that are read. Each takes some hundred bytes, however short it is.
const LINE_LIMIT: usize = 1_000_000;

#[derive(Default)]
pub struct Calendar {
    pub entries: Vec<Entry>,
    /// Its own, for times that name none.
    zone: Option<String>,
    /// By the name of each zone that it describes: the offsets of its last standard and summer times.
    offsets: HashMap<String, [Option<String>; 2]>,
    pub unused: BTreeSet<&'static str>,
    pub warnings: Vec<ImportWarning>,
}

/// An event, a to-do or a journal entry.
pub struct Entry {
    pub is_event: bool,
    lines: Vec<Line>,
}

pub struct Line {
    name: &'static str,
    pub value: String,
    zone: Option<String>,
    /// Of a changed occurrence: whether the change is for the later ones too.
    pub has_range: bool,
}

impl Entry {
    pub fn all(&self, name: &str) -> impl Iterator<Item = &Line> {
        self.lines.iter().filter(move |line| line.name == name)
    }

    pub fn line(&self, name: &str) -> Option<&Line> {
        self.all(name).next()
    }

    pub fn text(&self, name: &str) -> &str {
        self.line(name).map_or("", |line| line.value.trim())
    }

    /// Of two versions of one event, the one where this is greater is the newer.
    pub fn revision(&self) -> (i64, &str) {
        (self.text("SEQUENCE").parse().unwrap_or(0), self.text("DTSTAMP"))
    }

    pub fn says(&self, name: &str, value: &str) -> bool {
        self.text(name).eq_ignore_ascii_case(value)
    }
}

pub fn is_one(bytes: &[u8]) -> bool {
    let start = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes).trim_ascii_start();
    start.get(..15).is_some_and(|start| start.eq_ignore_ascii_case(b"BEGIN:VCALENDAR"))
}

pub(crate) fn read(text: &str, warnings: Vec<ImportWarning>) -> Result<Calendar, Problem> {
    let text = String::from_utf8_lossy(&unfolded(text.as_bytes())).into_owned();
    let (mut calendar, mut zone_name, mut line_count) =
        (Calendar { warnings, ..Calendar::default() }, String::new(), 0);
    // The components that the line is in.
    let mut within: Vec<String> = Vec::new();
    for line in text.lines().map(str::trim) {
        let (name, rest) = line.split_at(line.find([':', ';']).unwrap_or(0));
        let (name, value) = (name.to_ascii_uppercase(), rest.get(1..).unwrap_or_default().trim());
        let unused = |name: &str| UNUSED.into_iter().find(|unused| *unused == name);
        match (name.as_str(), within.last().map_or("", String::as_str)) {
            ("BEGIN", _) => {
                let kind = value.to_ascii_uppercase();
                if ["VEVENT", "VTODO", "VJOURNAL"].contains(&kind.as_str()) {
                    calendar.entries.push(Entry { is_event: kind == "VEVENT", lines: Vec::new() });
                }
                calendar.unused.extend(unused(&kind));
                within.push(kind);
            }
            ("END", kind) if kind.eq_ignore_ascii_case(value) => drop(within.pop()),
            ("END", _) => return Err(Problem::DamagedExport),
            ("X-WR-TIMEZONE", "VCALENDAR") => calendar.zone = Some(value.to_owned()),
            ("TZID", "VTIMEZONE") => zone_name = tablo_model::text::cut(value, 200).replace('\\', ""),
            ("TZOFFSETTO", kind @ ("STANDARD" | "DAYLIGHT")) => {
                let offsets = calendar.offsets.entry(zone_name.clone()).or_default();
                offsets[usize::from(kind == "DAYLIGHT")] = Some(value.to_owned());
                line_count += 1;
            }
            (_, "VEVENT" | "VTODO" | "VJOURNAL") => {
                calendar.unused.extend(unused(&name));
                let known = READ.split_whitespace().find(|known| *known == name);
                if let Some((name, entry)) = known.zip(calendar.entries.last_mut()) {
                    entry.lines.push(parse(name, rest));
                    line_count += 1;
                }
            }
            _ => {}
        }
        if calendar.entries.len() > IMPORT_ROWS {
            return Err(Problem::TooMany(IMPORT_ROWS));
        }
        if line_count + within.len() > LINE_LIMIT {
            return Err(Problem::TooMany(LINE_LIMIT));
        }
    }
    if within.is_empty() { Ok(calendar) } else { Err(Problem::DamagedExport) }
}

/// `rest` starts with the parameters. Where those are malformed, the value is still taken.
fn parse(name: &'static str, rest: &str) -> Line {
    let (whole, bare) = (format!("{name}{rest}"), format!("{name}:{}", rest.split_once(':').unwrap_or_default().1));
    let property = Property::try_from(whole.as_str()).or_else(|_| Property::try_from(bare.as_str())).ok();
    let parameter = |key: &str| {
        let found = property.as_ref()?.params.iter().find(|found| found.key.as_str().eq_ignore_ascii_case(key))?;
        Some(found.val.as_ref()?.as_str().trim_matches('"').to_owned())
    };
    let (zone, has_range) = (parameter("TZID"), parameter("RANGE").is_some());
    Line { name, value: property.map(|property| property.val.to_string()).unwrap_or_default(), zone, has_range }
}

/// Joins each line that begins with a space to the one above.
pub(crate) fn unfolded(bytes: &[u8]) -> Vec<u8> {
    let mut joined = Vec::with_capacity(bytes.len());
    for &byte in bytes {
        if b" \t".contains(&byte) && joined.last().is_some_and(|last| b"\r\n".contains(last)) {
            joined.truncate(joined.len() - if joined.ends_with(b"\r\n") { 2 } else { 1 });
        } else {
            joined.push(byte);
        }
    }
    joined
}
