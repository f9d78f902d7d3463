//! Finds `@Name` in plain text, so that mentioning needs no script and no markup.

use tablo_model::account::Person;

use crate::text::fold;

pub struct Mention<'a> {
    pub start: usize,
    pub end: usize,
    pub person: &'a Person,
}

/// The longest whole name wins, and namesakes are all meant. A first name counts if only one person has it.
pub fn find<'a>(text: &str, people: &'a [Person]) -> Vec<Mention<'a>> {
    let names: Vec<_> = people.iter().map(|person| (person, fold(&person.name))).collect();
    let most_words = names.iter().map(|(_, name)| name.split(' ').count()).max().unwrap_or(0);
    let mut mentions = Vec::new();
    for (start, _) in text.match_indices('@') {
        // That would be an email address, or part of a link.
        if text[..start].ends_with(|before: char| before.is_alphanumeric() || before == '/') {
            continue;
        }
        let rest = &text[start + 1..];
        let is_boundary =
            |(_, letter): &(usize, char)| !letter.is_alphanumeric() && !fold(&letter.to_string()).is_empty();
        let ends =
            rest.char_indices().take(tablo_model::validate::TITLE_LIMIT + 1).filter(is_boundary).map(|(end, _)| end);
        let ends: Vec<_> =
            ends.chain([rest.len()]).filter(|end| (1..=1200).contains(end)).take(most_words * 3).collect();
        for end in ends.into_iter().rev() {
            let typed = fold(&rest[..end]);
            let whole: Vec<_> = names.iter().filter(|(_, name)| *name == typed).collect();
            let first: Vec<_> = names.iter().filter(|(_, name)| name.split(' ').next() == Some(&typed)).collect();
            let meant = if whole.is_empty() && first.len() == 1 { first } else { whole };
            if !meant.is_empty() && !typed.is_empty() {
                mentions.extend(meant.into_iter().map(|(person, _)| Mention { start, end: start + 1 + end, person }));
                break;
            }
        }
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
    }
}
