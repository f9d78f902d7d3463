//! Finds `@Name` in plain text, so that mentioning needs no script and no markup.

use tablo_model::account::Person;
use tablo_model::validate::TITLE_LIMIT;

use crate::platform::text::without_case_or_accents;

/// A comment is searched again each time that it is shown.
const SIGN_LIMIT: usize = 50;

pub struct Mention<'a> {
    pub start: usize,
    pub end: usize,
    pub person: &'a Person,
}

/// The longest whole name wins, and namesakes are all meant. A first name counts if only one person has it.
pub fn find<'a>(text: &str, people: &'a [Person]) -> Vec<Mention<'a>> {
    let names: Vec<_> = people.iter().map(|person| (person, without_case_or_accents(&person.name))).collect();
    // After a letter or a slash, it would be an email address or part of a link.
    let signs = text
        .match_indices('@')
        .filter(|(start, _)| !text[..*start].ends_with(|before: char| before.is_alphanumeric() || before == '/'));
    let mut mentions = Vec::new();
    for (start, _) in signs.take(SIGN_LIMIT) {
        let (mut typed, mut meant) = (String::new(), Vec::new());
        for (offset, letter) in
            text[start + 1..].char_indices().take(TITLE_LIMIT).chain([(text.len() - start - 1, ' ')])
        {
            let folded = without_case_or_accents(letter.encode_utf8(&mut [0; 4]));
            if !letter.is_alphanumeric() && !folded.is_empty() && !typed.is_empty() {
                let whole: Vec<_> = names.iter().filter(|(_, name)| *name == typed).collect();
                let first: Vec<_> = names.iter().filter(|(_, name)| name.split(' ').next() == Some(&typed)).collect();
                let found = if whole.is_empty() && first.len() == 1 { first } else { whole };
                if !found.is_empty() {
                    meant = found
                        .into_iter()
                        .map(|(person, _)| Mention { start, end: start + 1 + offset, person })
                        .collect();
                }
            }
            typed += &folded;
            if !names.iter().any(|(_, name)| name.starts_with(&typed)) {
                break;
            }
        }
        mentions.append(&mut meant);
    }
    mentions
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_found_as_people_type_them() {
        let people = ["Zoé Sample", "Ann", "Ann Marie Sample", "Bob One", "Bob Two", ""].map(|name| Person {
            id: uuid::Uuid::nil(),
            name: name.into(),
            avatar_id: None,
            is_client: false,
        });
        for (text, expected) in [
            ("@zoe, and @ZOÉ SAMPLE.", vec![("@zoe", "Zoé Sample"), ("@ZOÉ SAMPLE", "Zoé Sample")]),
            ("(@Ann Marie Sample) @Ann Smith", vec![("@Ann Marie Sample", "Ann Marie Sample"), ("@Ann", "Ann")]),
            ("@Zoe\u{301}", vec![("@Zoe\u{301}", "Zoé Sample")]),
            ("@Bob @Annie me@Ann example.com/@Ann @ @", vec![]),
        ] {
            let found = find(text, &people);
            let found: Vec<_> = found.iter().map(|one| (&text[one.start..one.end], one.person.name.as_str())).collect();
            assert_eq!(found, expected);
        }
        assert_eq!(find(&"@Ann ".repeat(2000), &people).len(), SIGN_LIMIT);
    }
}
