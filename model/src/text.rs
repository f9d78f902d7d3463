//! Cutting and placing people's text, in any script.

use std::fmt;

use serde::{Deserialize, Serialize};
use unicode_segmentation::UnicodeSegmentation;

/// An item as a screen shows it, with its long text as sanitised HTML.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Rendered<T> {
    pub item: T,
    pub html: String,
}

/// At most that many characters, and no part of a grapheme, such as half a flag or a letter without its accent.
pub fn cut(text: &str, limit: usize) -> &str {
    let Some((end, _)) = text.char_indices().nth(limit) else { return text };
    let starts = text.grapheme_indices(true).map(|(start, _)| start);
    &text[..starts.take_while(|start| *start <= end).last().unwrap_or(0)]
}

/// The first grapheme.
pub fn initial(text: &str) -> &str {
    text.graphemes(true).next().unwrap_or_default()
}

/// Phones and word processors put their own apostrophes, hyphens and spaces in place of those that were typed.
pub fn with_plain_punctuation(text: &str) -> String {
    let plain = |letter| match letter {
        '’' | '‘' | 'ʼ' | '´' | '`' => '\'',
        '‐' | '‑' | '–' => '-',
        '\u{a0}' | '\u{202f}' | '\u{3000}' => ' ',
        other => other,
    };
    text.chars().map(plain).collect()
}

/// For a text that is put into a sentence. If it runs from right to left, it is set apart, so that each keeps its own
/// direction.
pub struct Isolated<'a>(pub &'a dyn fmt::Display);

impl fmt::Display for Isolated<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.0.to_string();
        let is_right_to_left =
            |letter| matches!(letter, '\u{590}'..='\u{8ff}' | '\u{fb1d}'..='\u{fdff}' | '\u{fe70}'..='\u{fefc}');
        if text.contains(is_right_to_left) { write!(out, "\u{2068}{text}\u{2069}") } else { out.write_str(&text) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cut_keeps_graphemes_whole() {
        assert_eq!(
            [0, 1, 2, 3, 4, 9].map(|limit| cut("🇫🇷e\u{301}", limit)),
            ["", "", "🇫🇷", "🇫🇷", "🇫🇷e\u{301}", "🇫🇷e\u{301}"]
        );
        assert_eq!(["🇫🇷 Site", "👩‍👩‍👧x", ""].map(initial), ["🇫🇷", "👩‍👩‍👧", ""]);
    }

    #[test]
    fn only_what_runs_from_right_to_left_is_set_apart() {
        assert_eq!(format!("{} {}", Isolated(&"Zoé"), Isolated(&"ملف!")), "Zoé \u{2068}ملف!\u{2069}");
    }
}
