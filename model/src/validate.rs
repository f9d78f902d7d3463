//! The limits on what people type.

use chrono::{Datelike, NaiveDate, TimeDelta};

use crate::refusal::{Problem, Refusal};

pub const TITLE_LIMIT: usize = 300;
pub const MESSAGE_LIMIT: usize = 10_000;
pub const DESCRIPTION_LIMIT: usize = 50_000;

/// One trimmed, non-empty line: a title or a name. A pasted tab or line break becomes a space.
pub fn line(field: &str, text: &str) -> Result<String, Refusal> {
    let text = paragraphs(field, text, TITLE_LIMIT)?;
    required(field, text.trim().replace(['\n', '\t'], " "))
}

/// Text of several lines, possibly empty. Forms send CRLF, which must not count twice against the limit.
pub fn paragraphs(field: &str, text: &str, limit: usize) -> Result<String, Refusal> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    if text.chars().count() > limit {
        return Err(Refusal::invalid(field, Problem::TooLong(limit)));
    }
    if text.chars().any(|letter| letter.is_ascii_control() && !matches!(letter, '\n' | '\t')) {
        return Err(Refusal::invalid(field, Problem::ControlCharacter));
    }
    Ok(text)
}

/// What a list is narrowed by.
pub fn search_text(typed: Option<&str>) -> Result<Option<String>, Refusal> {
    typed.map(|text| paragraphs("q", text.trim(), TITLE_LIMIT)).transpose()
}

pub fn description(text: &str) -> Result<String, Refusal> {
    paragraphs("description", text, DESCRIPTION_LIMIT)
}

pub fn message(text: &str) -> Result<String, Refusal> {
    required("body", paragraphs("body", text.trim(), MESSAGE_LIMIT)?)
}

fn required(field: &str, text: String) -> Result<String, Refusal> {
    if text.is_empty() { Err(Refusal::invalid(field, Problem::Required)) } else { Ok(text) }
}

pub fn included_rounds(rounds: Option<i32>) -> Result<Option<i32>, Refusal> {
    const MOST: i32 = 99;
    let is_valid = rounds.is_none_or(|rounds| (1..=MOST).contains(&rounds));
    if is_valid { Ok(rounds) } else { Err(Refusal::invalid("included_rounds", Problem::NotACount(MOST))) }
}

/// Whether browsers, Postgres and calendar arithmetic can all handle the date.
pub fn is_usual_date(date: NaiveDate) -> bool {
    (1900..=9999).contains(&date.year())
}

/// The date that many days later.
pub fn shifted(field: &str, date: Option<NaiveDate>, days: i64) -> Result<Option<NaiveDate>, Refusal> {
    let shift = |date: NaiveDate| date.checked_add_signed(TimeDelta::try_days(days)?).filter(|to| is_usual_date(*to));
    date.map(|date| shift(date).ok_or_else(|| Refusal::invalid(field, Problem::NotADate))).transpose()
}

/// Checks a start and an end, each named by its field.
pub fn date_range(start: (&str, Option<NaiveDate>), end: (&str, Option<NaiveDate>)) -> Result<(), Refusal> {
    for (field, date) in [start, end] {
        if date.is_some_and(|date| !is_usual_date(date)) {
            return Err(Refusal::invalid(field, Problem::NotADate));
        }
    }
    match (start.1, end.1) {
        (Some(first), Some(last)) if last < first => Err(Refusal::invalid(end.0, Problem::EndsBeforeStart)),
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_counts_characters_and_is_exact() {
        assert!(line("title", &"é".repeat(300)).is_ok());
        assert_eq!(line("title", &"é".repeat(301)), Err(Refusal::invalid("title", Problem::TooLong(300))));
    }

    #[test]
    fn a_forms_line_break_counts_once() {
        assert_eq!(paragraphs("body", "a\r\nb", 3).unwrap(), "a\nb");
    }

    #[test]
    fn a_line_stays_one_line_and_holds_no_nul() {
        assert_eq!(line("name", " a\r\nBcc: b ").unwrap(), "a Bcc: b");
        assert_eq!(line("name", "a\0b"), Err(Refusal::invalid("name", Problem::ControlCharacter)));
        assert_eq!(line("name", " \n"), Err(Refusal::invalid("name", Problem::Required)));
    }
}
