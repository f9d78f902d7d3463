//! The details of the audit log, in the reader's language.
//!
//! The log holds English text, and never changes. So an entry is recognised by the patterns in `locales/audit.json`.
//! A pattern is its actions, the stored text, and the wording in English and French. In it `{text}` is anything,
//! `{number}` is digits, and any other name is one of the words that are listed under that name.

use std::collections::HashMap;
use std::sync::LazyLock;

use serde::Deserialize;
use tablo_model::audit::AuditAction;

use super::Words;

#[derive(Default, Deserialize)]
struct Table {
    patterns: Vec<[String; 4]>,
    words: HashMap<String, Vec<[String; 3]>>,
}

static TABLE: LazyLock<Table> =
    LazyLock::new(|| serde_json::from_str(include_str!("../../locales/audit.json")).unwrap_or_default());

impl Words {
    /// What fits no pattern, such as a name by itself, is left as it is.
    pub fn audit_detail(self, action: AuditAction, stored: &str) -> String {
        let language = match self {
            Self::En => 1,
            Self::Fr => 2,
        };
        let mut patterns =
            TABLE.patterns.iter().filter(|[actions, ..]| actions.split(' ').any(|name| name == action.as_str()));
        let worded = patterns
            .find_map(|[_, wordings @ ..]| Some(fill(&wordings[language], read(&wordings[0], stored, language)?)));
        worded.unwrap_or_else(|| stored.to_owned())
    }
}

/// What stands in each hole of the pattern, in the language, if the text fits.
fn read<'a>(pattern: &str, text: &'a str, language: usize) -> Option<Vec<&'a str>> {
    let Some((literal, rest)) = pattern.split_once('{') else { return (pattern == text).then(Vec::new) };
    let (text, (hole, rest)) = (text.strip_prefix(literal)?, rest.split_once('}')?);
    let with_the_rest =
        |value: &'a str, length: usize| Some([vec![value], read(rest, &text[length..], language)?].concat());
    if let Some(words) = TABLE.words.get(hole) {
        let mut fitting = words.iter().filter(|word| text.starts_with(&word[0]));
        return fitting.find_map(|word| with_the_rest(&word[language], word[0].len()));
    }
    let letters = text.char_indices().take_while(|(_, letter)| hole != "number" || letter.is_ascii_digit());
    letters.map(|(start, letter)| start + letter.len_utf8()).find_map(|end| with_the_rest(&text[..end], end))
}

fn fill(wording: &str, values: Vec<&str>) -> String {
    let literals = wording.split(['{', '}']).step_by(2);
    literals.zip(values.into_iter().chain([""])).flat_map(|(literal, value)| [literal, value]).collect()
}

#[cfg(test)]
mod tests {
    use super::AuditAction::*;
    use super::*;

    #[test]
    fn tablos_own_words_are_translated_and_peoples_are_not() {
        for (action, stored, french) in [
            (SignedIn, "magic link and code", "lien par e-mail et code"),
            (Deleted, "A: client site: task the tablo {text}", "A: client site : tâche the tablo {text}"),
            (Deleted, "Site: the tablo", "Site : le tablo"),
            (Imported, "Site: 12 tasks", "Site : 12 tâches"),
            (Downloaded, "Site: file a.pdf, version 2", "Site : fichier a.pdf, version 2"),
            (RoleChanged, "member → owner", "membre → propriétaire"),
            (SettingsChanged, "sends_reminders: true → false", "rappels : oui → non"),
            (TokenRevoked, "password", "password"),
        ] {
            assert_eq!(Words::Fr.audit_detail(action, stored).replace('\u{a0}', " "), french);
        }
    }

    #[test]
    fn every_wording_has_the_holes_of_its_pattern() {
        let holes = |text: &str| text.split(['{', '}']).skip(1).step_by(2).map(str::to_owned).collect::<Vec<_>>();
        assert!(!TABLE.patterns.is_empty());
        for [actions, stored, english, french] in &TABLE.patterns {
            assert!(actions.split(' ').all(|action| action.parse::<AuditAction>().is_ok()), "{actions}");
            assert_eq!([holes(english), holes(french)], [holes(stored), holes(stored)]);
        }
    }
}
