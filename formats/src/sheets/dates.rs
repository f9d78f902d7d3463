//! Dates as people and products write them.

use chrono::{DateTime, Days, FixedOffset, NaiveDate, NaiveTime};
use tablo_model::import::DateOrder;

use crate::text::without_case_or_accents;
use crate::zone::Zone;

/// In English, French, Spanish, Portuguese, Italian, German and Dutch.
const MONTHS: [&str; 12] = [
    "january janvier enero janeiro gennaio januari",
    "february fevrier febrero fevereiro febbraio februari",
    "march mars marzo marco mrz maart mrt",
    "april avril abril aprile",
    "may mai mayo maio maggio mei",
    "june juin junio junho giugno",
    "july juillet julio julho luglio",
    "august aout agosto augustus",
    "september septembre septiembre setembro settembre",
    "october octobre octubre outubro ottobre oktober",
    "november novembre noviembre novembro",
    "december decembre diciembre dezembro dicembre dezember",
];
const WEEKDAYS: &str =
    "monday tuesday wednesday thursday friday saturday sunday lundi mardi mercredi jeudi vendredi samedi dimanche";
const FILLERS: [&str; 9] = ["st", "nd", "rd", "th", "er", "of", "de", "le", "the"];

/// Which times with an offset are moments, and so fall on a day of the importer's. The others stand for their date.
#[derive(Clone, Copy)]
pub enum Instants {
    Always,
    MidnightIsADate,
    Never,
}

impl Instants {
    pub fn read(self, text: &str, zone: Zone) -> Readings {
        let is_moment = |at: &DateTime<FixedOffset>| match self {
            Self::Always => true,
            Self::MidnightIsADate => at.time() != NaiveTime::MIN,
            Self::Never => false,
        };
        let Some(instant) = instant(text) else { return Readings::of(text) };
        let date = if is_moment(&instant) { instant.with_timezone(&zone).date_naive() } else { instant.date_naive() };
        Readings { day_first: Some(date), month_first: Some(date) }
    }
}

fn instant(text: &str) -> Option<DateTime<FixedOffset>> {
    if text.len() == 13 && text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Some(DateTime::from_timestamp_millis(text.parse().ok()?)?.fixed_offset());
    }
    // JavaScript names the zone in brackets after its offset.
    let of_javascript = || DateTime::parse_from_str(text.split(" (").next()?, "%a %b %d %Y %T GMT%z").ok();
    let found = text.parse().ok().or_else(|| DateTime::parse_from_rfc2822(text).ok()).or_else(of_javascript)?;
    tablo_model::validate::is_usual_date(found.date_naive()).then_some(found)
}

/// The two ends of a cell such as `January 18, 2027 → January 22, 2027`.
pub fn range(text: &str) -> Option<(&str, &str)> {
    let ends = ["→", "->", " – ", " - ", " to ", " au "].iter().filter_map(|joint| text.split_once(joint));
    let is_a_date = |text: &str| Readings::of(text).is_a_date();
    ends.map(|(start, end)| (start.trim(), end.trim())).find(|(start, end)| is_a_date(start) && is_a_date(end))
}

/// What a text means if the day comes first, and if the month does.
#[derive(Clone, Copy, Default)]
pub struct Readings {
    pub day_first: Option<NaiveDate>,
    pub month_first: Option<NaiveDate>,
}

impl Readings {
    pub fn of(text: &str) -> Self {
        let both = |date: Option<NaiveDate>| Self { day_first: date, month_first: date };
        if text.len() > 80 {
            return both(None);
        }
        let text = without_case_or_accents(text);
        let (words, numbers): (Vec<_>, Vec<_>) =
            parts(without_time(&text)).partition(|part| !part.starts_with(|first: char| first.is_ascii_digit()));
        let abbreviates =
            |word: &str, names: &str| word.len() >= 3 && names.split(' ').any(|name| name.starts_with(word));
        let month_of = |word: &str| match (1..)
            .zip(MONTHS)
            .filter(|(_, names)| abbreviates(word, names))
            .collect::<Vec<_>>()[..]
        {
            [(month, _)] => Some(month),
            _ => None,
        };
        // "mar." is March, or the French Tuesday before another month.
        let month = words.iter().rev().find_map(|word| month_of(word));
        if !words.iter().all(|word| month_of(word).is_some() || abbreviates(word, WEEKDAYS) || FILLERS.contains(word)) {
            return both(None);
        }
        match (month, &numbers[..]) {
            (Some(month), [year, day]) if year.len() == 4 => both(date(year, Some(month), day)),
            (Some(month), [day, year]) => both(date(year, Some(month), day)),
            (None, [year, month, day]) if year.len() == 4 => both(date(year, month.parse().ok(), day)),
            // 27-03-05 is more likely to be in 2027 than in 2005, and neither is certain.
            (None, [first, _, year]) if first.len() == 2 && year.len() == 2 && *first >= "20" && *year < "20" => {
                both(None)
            }
            (None, [first, second, year]) => Self {
                day_first: date(year, second.parse().ok(), first),
                month_first: date(year, first.parse().ok(), second),
            },
            (None, [digits]) if digits.len() == 8 => both(date(&digits[..4], digits[4..6].parse().ok(), &digits[6..])),
            // A spreadsheet's count of days, from a cell that lost its format. It may have a fraction.
            (None, [days] | [days, _]) if days.len() == 5 => both(
                days.parse()
                    .ok()
                    .and_then(|days| NaiveDate::from_ymd_opt(1899, 12, 30)?.checked_add_days(Days::new(days))),
            ),
            _ => both(None),
        }
    }

    /// The order that this date proves its file to have.
    pub fn order(self) -> Option<DateOrder> {
        match (self.day_first, self.month_first) {
            (Some(_), None) => Some(DateOrder::DayFirst),
            (None, Some(_)) => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }

    pub fn is_a_date(self) -> bool {
        self.day_first.or(self.month_first).is_some()
    }

    pub fn is_ambiguous(self) -> bool {
        self.order().is_none() && self.day_first != self.month_first
    }
}

fn date(year: &str, month: Option<u32>, day: &str) -> Option<NaiveDate> {
    // Two digits are read as Excel reads them today.
    let year = match (year.len(), year.parse::<i32>().ok()?) {
        (2, year @ 0..50) => 2000 + year,
        (2, year) => 1900 + year,
        (4, year) => year,
        _ => return None,
    };
    NaiveDate::from_ymd_opt(year, month?, day.parse().ok()?)
}

/// Cuts at the hour of `14:30` or `14h30`, with whatever follows it. The date stays the one that was written.
fn without_time(text: &str) -> &str {
    let follows_digit = |index: &usize| text[..*index].ends_with(|digit: char| digit.is_ascii_digit());
    let Some(end) = text.match_indices([':', 'h']).map(|(index, _)| index).find(follows_digit) else { return text };
    let before = text[..end].trim_end_matches(|digit: char| digit.is_ascii_digit()).trim_end();
    [" at", " a", "t"].iter().find_map(|joint| before.strip_suffix(joint)).unwrap_or(before)
}

/// Runs of digits, and runs of letters.
fn parts(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric()).flat_map(|mut rest| {
        std::iter::from_fn(move || {
            let is_number = rest.chars().next()?.is_ascii_digit();
            let (part, after) =
                rest.split_at(rest.find(|letter: char| letter.is_ascii_digit() != is_number).unwrap_or(rest.len()));
            rest = after;
            Some(part)
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_spellings_are_one_date() {
        for text in [
            "2027-02-21",
            "2027/2/21",
            "20270221",
            "21/02/2027",
            "2/21/27",
            "21.02.2027",
            "21-Feb-27",
            "February 21st, 2027",
            "dimanche 21 février 2027",
            "21 FÉVR. 2027",
            "Sun, 21 Feb 2027 23:30:00 -0500",
            "2027-02-21T23:30:00Z",
            "2/21/2027 12:00:00 AM",
            "21/02/2027 à 14h30",
            "46439",
            "46439.5",
            "2027 Feb 21",
            "21 de febrero de 2027",
            "21. Februar 2027",
            "21/fev/27 12:00 AM",
        ] {
            let readings = Readings::of(text);
            assert_eq!(readings.day_first.or(readings.month_first), NaiveDate::from_ymd_opt(2027, 2, 21), "{text}");
            assert!(!readings.is_ambiguous(), "{text}");
        }
    }

    #[test]
    fn an_instant_falls_on_the_importers_day() {
        for (instants, text, day) in [
            (Instants::MidnightIsADate, "2027-01-22T03:30:00.000Z", 21),
            (Instants::MidnightIsADate, "2027-01-22 03:30:00 +0100", 21),
            (Instants::MidnightIsADate, "Fri, 22 Jan 2027 03:30:00 GMT", 21),
            (Instants::MidnightIsADate, "2027-01-22T00:00:00Z", 22),
            (Instants::MidnightIsADate, "2027-01-22 03:30", 22),
            (Instants::Always, "2027-01-22T00:00:00Z", 21),
            (Instants::Always, "1800586800000", 21),
            (Instants::Never, "Fri Jan 22 2027 01:00:00 GMT+0000 (Coordinated Universal Time)", 22),
        ] {
            let read = instants.read(text, "America/New_York".parse().unwrap()).day_first;
            assert_eq!(read, NaiveDate::from_ymd_opt(2027, 1, day), "{text}");
        }
    }

    #[test]
    fn nothing_is_guessed() {
        assert!(Readings::of("03/04/2027").is_ambiguous() && !Readings::of("04/04/2027").is_ambiguous());
        for text in [
            "21 Feb",
            "Feb 2027",
            "2027",
            "30/02/2027",
            "soon",
            "before 21/02/2027",
            "1 jui 2027",
            "21/02/202",
            "27-03-05",
        ] {
            let readings = Readings::of(text);
            assert_eq!(readings.day_first.or(readings.month_first), None, "{text}");
        }
    }
}
