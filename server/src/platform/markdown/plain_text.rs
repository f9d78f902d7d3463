//! Plain text as Markdown that shows the same, for a request or a comment that becomes a task.

use tablo_formats::text::web_addresses;

use super::literal_signs::has_a_path;

/// Text without any of Markdown's signs stays as it is.
pub fn from_plain_text(text: &str) -> String {
    text.split_inclusive('\n').map(of_line).collect()
}

fn of_line(line: &str) -> String {
    let with_backslashes = escaped(line, |sign| format!("\\{sign}"));
    if !line.contains('\\') && !has_a_path(&with_backslashes) {
        return with_backslashes;
    }
    // On a line that looks like a Windows path, a backslash escapes nothing.
    let with_entities = escaped(line, |sign| format!("&#{};", u32::from(sign)));
    if has_a_path(&with_entities) { with_entities } else { with_entities.replace('\\', "&#92;") }
}

fn escaped(line: &str, escape: fn(char) -> String) -> String {
    let text = line.trim_start_matches([' ', '\t']);
    // An indented line would be code.
    let mut markdown = "\u{a0}".repeat(line.len() - text.len());
    let addresses = web_addresses(text);
    for (at, letter) in text.char_indices() {
        let (before, after) = (&text[..at], &text[at + letter.len_utf8()..]);
        let is_a_sign = match letter {
            _ if addresses.iter().any(|(start, end)| (*start..*end).contains(&at)) => false,
            '*' | '`' | '[' | '<' | '~' | '|' => true,
            '_' => !(before.ends_with(char::is_alphanumeric) && after.starts_with(char::is_alphanumeric)),
            '&' => after.trim_start_matches(|next: char| next.is_ascii_alphanumeric() || next == '#').starts_with(';'),
            '#' | '>' | '+' | '-' | '=' | ':' => before.is_empty(),
            '.' | ')' => {
                !before.is_empty()
                    && before.bytes().all(|digit| digit.is_ascii_digit())
                    && after.chars().next().is_none_or(char::is_whitespace)
            }
            _ => false,
        };
        if is_a_sign { markdown += &escape(letter) } else { markdown.push(letter) }
    }
    markdown
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::super::{to_html, to_line};
    use super::from_plain_text;

    #[test]
    fn ordinary_text_stays_as_it_was_typed() {
        let text =
            "R&D wants logo_v2.png by 3.5.2027 (or 4-5).\n\nSee https://example.com/a_b_?c=[1]\n\\\\nas\\clients";
        assert_eq!(from_plain_text(text), text);
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn every_sign_shows_and_nothing_is_styled(
            text in r"([-*_`#>+=~|<&;:!.\\()\[\] \n]|a|1|amp|    |- \[ \] |\n\n){0,30}",
        ) {
            let markdown = from_plain_text(&text);
            prop_assert_eq!(to_line(&markdown), text.split_whitespace().collect::<Vec<_>>().join(" "));
            let html = to_html(&markdown).replace("<p>", "").replace("</p>", "").replace("<br>", "");
            prop_assert!(!html.contains('<'), "{}", html);
        }
    }
}
