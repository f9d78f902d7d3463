//! Where in a text the words of a search are.

use tablo_formats::text::fold;
use tablo_model::text::cut;
use unicode_segmentation::UnicodeSegmentation;

use crate::platform::markdown;

const EXCERPT_LENGTH: usize = 160;
const BEFORE_THE_MATCH: usize = 40;

/// Folded, as Postgres looked for them.
pub struct Sought {
    pub beginnings: Vec<String>,
    /// Their singulars and plurals, which match only whole.
    pub forms: Vec<String>,
}

impl Sought {
    /// Byte ranges, in order and apart.
    pub fn marks(&self, text: &str) -> Vec<(usize, usize)> {
        let mut marks: Vec<(usize, usize)> = Vec::new();
        for (start, end) in self.found_in(text) {
            match marks.last_mut() {
                Some(last) if last.1 >= start => last.1 = last.1.max(end),
                _ => marks.push((start, end)),
            }
        }
        marks
    }

    /// The part of a text around its first match.
    pub fn excerpt(&self, text: &str, is_markdown: bool) -> String {
        let is_long = text.chars().nth(EXCERPT_LENGTH).is_some();
        let first = is_long.then(|| self.found_in(text).next()).flatten().map_or(0, |(start, _)| start);
        let start = text[..first].grapheme_indices(true).nth_back(BEFORE_THE_MATCH - 1).map_or(0, |(start, _)| start);
        let part = cut(&text[start..], EXCERPT_LENGTH);
        let words = if is_markdown { markdown::to_line(part.trim()) } else { part.trim().to_owned() };
        let ellipsis = |is_cut: bool| if is_cut { "…" } else { "" };
        format!("{}{words}{}", ellipsis(start > 0), ellipsis(start + part.len() < text.len()))
    }

    fn found_in<'a>(&'a self, text: &'a str) -> impl Iterator<Item = (usize, usize)> + 'a {
        let mut is_within_word = false;
        text.grapheme_indices(true).filter_map(move |(start, grapheme)| {
            let was_within_word = std::mem::replace(&mut is_within_word, is_of_a_spaced_word(grapheme));
            let rest = text[start..].graphemes(true);
            let length: usize = match (was_within_word, is_within_word) {
                (true, true) => return None,
                (false, true) => rest.take_while(|next| is_of_a_spaced_word(next)).map(str::len).sum(),
                _ if grapheme.is_ascii() => return None,
                _ => return self.length_of_pair(&text[start..]).map(|length| (start, start + length)),
            };
            let word = fold(&text[start..start + length]);
            let is_sought = self.forms.contains(&word) || self.beginnings.iter().any(|typed| word.starts_with(typed));
            is_sought.then_some((start, start + length))
        })
    }

    /// In a script without spaces, what is sought is one or two characters.
    fn length_of_pair(&self, text: &str) -> Option<usize> {
        let mut graphemes = text.graphemes(true).map(str::len);
        let (one, next) = (graphemes.next()?, graphemes.next().unwrap_or(0));
        // The last character of a longer search is listed alone too, but is sought only as the end of its pair.
        let is_whole =
            |typed: &&String| !self.beginnings.iter().any(|other| other != *typed && other.ends_with(*typed));
        [one, one + next].into_iter().find(|length| {
            let folded = fold(&text[..*length]);
            self.beginnings.iter().filter(is_whole).any(|typed| folded.starts_with(typed))
        })
    }
}

/// The scripts without spaces are those of `search_words` in Postgres.
fn is_of_a_spaced_word(grapheme: &str) -> bool {
    let unspaced = ['\u{e00}'..='\u{109f}', '\u{1780}'..='\u{17ff}', '\u{3005}'..='\u{9fff}', '\u{20000}'..=char::MAX];
    let is_unspaced = |letter: char| unspaced.iter().any(|script| script.contains(&letter));
    grapheme.starts_with(|letter: char| letter.is_alphanumeric() && !is_unspaced(letter))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sought(beginnings: &str, forms: &str) -> Sought {
        let words = |text: &str| text.split_whitespace().map(str::to_owned).collect();
        Sought { beginnings: words(beginnings), forms: words(forms) }
    }

    #[test]
    fn whole_words_are_marked_and_in_chinese_just_the_characters() {
        for (sought, text, expected) in [
            (sought("lod invoices", "invoice"), "Łódź: l’invoice, invoiced, explode", vec!["Łódź", "invoice"]),
            (sought("设计 计方 方", ""), "地方的设计方案", vec!["设计方"]),
            (sought("案", ""), "设计方案", vec!["案"]),
        ] {
            let marked: Vec<_> = sought.marks(text).into_iter().map(|(start, end)| &text[start..end]).collect();
            assert_eq!(marked, expected);
        }
    }

    #[test]
    fn an_excerpt_cuts_no_flag_in_half() {
        let flags = "🇫🇷".repeat(200);
        let excerpt = sought("paris", "").excerpt(&format!("{flags} Paris {flags}"), false);
        assert_eq!(excerpt.replace("🇫🇷", ""), "… Paris …");
    }
}
