//! Finds `@Name` in plain text, so that mentioning needs no script and no markup.

use tablo_formats::text::{web_addresses, without_case_or_accents};
use tablo_model::Refusal;
use tablo_model::account::Person;
use tablo_model::notice::NoticeKind;
use tablo_model::refusal::Problem;
use tablo_model::text::with_plain_punctuation;
use tablo_model::validate::TITLE_LIMIT;
use uuid::Uuid;

use super::notifications;
use crate::Result;
use crate::platform::error::require;
use crate::tenancy::tablos::{Workspace, access};

/// A text is searched again each time that it is shown.
const SIGN_LIMIT: usize = 50;

pub struct Mention<'a> {
    pub start: usize,
    pub end: usize,
    pub person: &'a Person,
}

/// Refuses rather than skips someone who could not read it, because the writer would wait for their answer.
pub fn ids(body: &str, people: &[Person], internal: bool) -> Result<Vec<Uuid>> {
    let mentions = find(body, people);
    for mention in &mentions {
        let is_read =
            |namesake: &Mention<'_>| namesake.start == mention.start && !(internal && namesake.person.is_client);
        require(
            mentions.iter().any(is_read),
            Refusal::invalid("body", Problem::CannotSee(mention.person.name.clone())),
        )?;
    }
    Ok(ids_of_readers(body, people, internal))
}

/// Skips someone who could not read it.
pub fn ids_of_readers(body: &str, people: &[Person], internal: bool) -> Vec<Uuid> {
    let readers = find(body, people).into_iter().filter(|mention| !(internal && mention.person.is_client));
    let mut ids: Vec<_> = readers.map(|mention| mention.person.id).collect();
    ids.sort_unstable();
    ids.dedup();
    ids
}

/// For a description, a request or a status update. Tells those whom `after` mentions and `before` did not.
/// `may_hear` leaves out whoever cannot read it, or is told in another way.
pub(crate) async fn notify(
    workspace: &mut Workspace,
    subject: Uuid,
    (before, after): (&str, &str),
    may_hear: impl Fn(&Person) -> bool,
) -> Result<()> {
    if before == after || !after.contains('@') {
        return Ok(());
    }
    let people = access::people(workspace).await?;
    let told = ids_of_readers(before, &people, false);
    let mentioned = find(after, &people).into_iter().map(|mention| mention.person);
    let new = mentioned.filter(|person| may_hear(person) && !told.contains(&person.id)).map(|person| person.id);
    notifications::send(workspace, &new.collect::<Vec<_>>(), NoticeKind::Mentioned, subject).await
}

/// [`notify`], for an item that can be internal.
pub(crate) async fn notify_readers(
    workspace: &mut Workspace,
    item: Uuid,
    texts: (&str, &str),
    internal: bool,
) -> Result<()> {
    notify(workspace, item, texts, |person| !(internal && person.is_client)).await
}

/// The byte ranges of a text's web addresses, and of its mentions of these people.
pub fn with_web_addresses(text: &str, mentioned: &[Person]) -> Vec<(usize, usize)> {
    let mut links = [web_addresses(text), ranges(text, mentioned)].concat();
    links.sort_unstable();
    links.dedup_by(|later, earlier| later.0 < earlier.1);
    links
}

/// The byte ranges of a text's mentions of these people, in order.
pub fn ranges(text: &str, mentioned: &[Person]) -> Vec<(usize, usize)> {
    // Among so few people, a first name could match that was really part of somebody else's name.
    let found = find(text, mentioned);
    let is_fullest = |one: &&Mention<'_>| {
        found.iter().all(|other| other.person.id != one.person.id || other.end - other.start <= one.end - one.start)
    };
    let mut ranges: Vec<_> = found.iter().filter(is_fullest).map(|mention| (mention.start, mention.end)).collect();
    ranges.dedup_by(|later, earlier| later.0 < earlier.1);
    ranges
}

/// The longest whole name wins, and namesakes are all meant. A first name counts if only one person has it.
pub fn find<'a>(text: &str, people: &'a [Person]) -> Vec<Mention<'a>> {
    let names: Vec<_> = people.iter().map(|person| (person, plainly(&person.name))).collect();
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
            let folded = plainly(letter.encode_utf8(&mut [0; 4]));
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

fn plainly(text: &str) -> String {
    with_plain_punctuation(&without_case_or_accents(text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_found_as_people_type_them() {
        let people = ["Zoé Sample", "Ann", "Ann Marie Sample", "Bob One", "Bob Two", "Bob O'Hara-Lee", ""]
            .map(|name| Person { id: uuid::Uuid::nil(), name: name.into(), avatar_id: None, is_client: false });
        for (text, expected) in [
            ("@zoe, and @ZOÉ SAMPLE.", vec![("@zoe", "Zoé Sample"), ("@ZOÉ SAMPLE", "Zoé Sample")]),
            ("(@Ann Marie Sample) @Ann Smith", vec![("@Ann Marie Sample", "Ann Marie Sample"), ("@Ann", "Ann")]),
            ("@Zoe\u{301}", vec![("@Zoe\u{301}", "Zoé Sample")]),
            ("@Bob\u{a0}O’Hara‑Lee’s", vec![("@Bob\u{a0}O’Hara‑Lee", "Bob O'Hara-Lee")]),
            ("@Bob @Annie me@Ann example.com/@Ann @ @", vec![]),
        ] {
            let found = find(text, &people);
            let found: Vec<_> = found.iter().map(|one| (&text[one.start..one.end], one.person.name.as_str())).collect();
            assert_eq!(found, expected);
        }
        assert_eq!(find(&"@Ann ".repeat(2000), &people).len(), SIGN_LIMIT);
    }
}
