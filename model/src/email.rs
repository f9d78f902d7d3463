//! Email addresses, alone or in a list as people paste them.

use std::collections::HashMap;
use std::fmt;

use percent_encoding::percent_decode_str;
use serde::{Deserialize, Serialize};

use crate::refusal::{Problem, Refusal};

/// A valid address, trimmed and in lower case, so that equal text means the same person.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct EmailAddress(String);

impl EmailAddress {
    pub fn parse(text: &str) -> Result<Self, Refusal> {
        let address = text.trim().to_lowercase();
        let rules =
            email_address::Options::default().without_display_text().without_domain_literal().with_required_tld();
        let has_odd_letter = address.chars().any(|letter| {
            letter.is_whitespace()
                || letter.is_control()
                || INVISIBLE.contains(&letter)
                || matches!(letter, '"' | '<' | '>')
        });
        let has_plain_domain = address.rsplit_once('@').is_some_and(|(_, domain)| {
            domain.chars().all(|letter| letter.is_alphanumeric() || matches!(letter, '.' | '-'))
        });
        let is_valid = address.len() <= 254 && email_address::EmailAddress::parse_with_options(&address, rules).is_ok();
        if is_valid && has_plain_domain && !has_odd_letter {
            Ok(Self(address))
        } else if address.is_empty() {
            Err(Refusal::invalid("email", Problem::Required))
        } else {
            Err(Refusal::invalid("email", Problem::NotAnAddress))
        }
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl TryFrom<String> for EmailAddress {
    type Error = Refusal;

    fn try_from(text: String) -> Result<Self, Refusal> {
        Self::parse(&text)
    }
}

impl fmt::Display for EmailAddress {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

/// Zero-width and direction marks, which address books add when one copies from them.
const INVISIBLE: [char; 7] = ['\u{200b}', '\u{200e}', '\u{200f}', '\u{202a}', '\u{202c}', '\u{2060}', '\u{feff}'];

/// Addresses as people copy them from a mail program or a spreadsheet.
#[derive(Debug, Default, PartialEq)]
pub struct PastedList {
    /// Each address once, in the order given.
    pub addresses: Vec<EmailAddress>,
    /// The entries that hold no valid address, as they were typed.
    pub rejected: Vec<String>,
    /// Of the addresses that came with one, as in `Name <address>`.
    pub names: HashMap<EmailAddress, String>,
}

impl PastedList {
    pub fn parse(text: &str) -> Self {
        let mut list = Self::default();
        let mut seen = std::collections::HashSet::new();
        for entry in text.replace(INVISIBLE, "").split(['\n', '\r', ';']).flat_map(entries) {
            let candidates = candidates(&entry);
            if candidates.is_empty() {
                list.rejected.push(entry);
            }
            for (name, candidate) in candidates {
                match EmailAddress::parse(&candidate) {
                    Ok(address) if seen.insert(address.clone()) => {
                        list.names.extend(name.map(|name| (address.clone(), name)));
                        list.addresses.push(address);
                    }
                    Ok(_) => {}
                    Err(_) => list.rejected.push(candidate),
                }
            }
        }
        list
    }
}

/// Splits at commas, except the one in `"Last, First" <address>` and in Outlook's unquoted form of it.
fn entries(line: &str) -> Vec<String> {
    let mut entries = Vec::new();
    let mut parts = line.split(',').map(str::trim).filter(|part| !part.is_empty()).peekable();
    while let Some(part) = parts.next() {
        let could_be_surname =
            !is_meant_as_address(part) && (part.starts_with('"') || part.starts_with(char::is_uppercase));
        match parts.next_if(|next| could_be_surname && next.find('<').is_some_and(|at| at > 0)) {
            Some(rest) => entries.push(format!("{part}, {rest}")),
            None => entries.push(part.to_owned()),
        }
    }
    entries
}

/// The words of an entry that are meant as addresses, each after its name. Any other word is taken for a name.
fn candidates(entry: &str) -> Vec<(Option<String>, String)> {
    let mut words = Vec::new();
    let mut rest = entry;
    while let Some((name, after)) = rest.split_once('<') {
        let (inside, after) = after.split_once('>').unwrap_or((after, ""));
        words.push((name, inside));
        rest = after;
    }
    let is_address = |cell: &&str| cell.split_whitespace().any(is_meant_as_address);
    for cell in rest.split('\t').filter(is_address) {
        match cell.rsplit_once('(') {
            Some((name, inside)) if inside.contains('@') => words.push((name, inside)),
            _ if cell.split_whitespace().all(is_meant_as_address) => {
                // Of a spreadsheet's row, only the one cell before the address is surely a name.
                let name = rest.split_once('\t').filter(|(_, after)| *after == cell).map_or("", |(name, _)| name);
                words.extend(cell.split_whitespace().map(|word| (name, word)));
            }
            // `jean dupont@example.com` could be a name and an address, or a typo. Guessing could invite a stranger.
            _ => words.push(("", cell)),
        }
    }
    words.into_iter().map(|(name, word)| (unwrap_name(name), unwrap_address(word))).collect()
}

/// Mail programs repeat the address where they know no name, and clients must not see each other's.
fn unwrap_name(text: &str) -> Option<String> {
    let name = text.trim().trim_matches(['"', '\'', '“', '”']);
    crate::validate::line("name", name).ok().filter(|name| !name.contains('@'))
}

/// Also when the `@` was mistyped, so that the entry is reported rather than taken for a name.
fn is_meant_as_address(word: &str) -> bool {
    let has_domain = word.rsplit_once('.').is_some_and(|(_, end)| end.len() > 1 && end.chars().all(char::is_lowercase));
    word.contains('@') || word.contains("%40") || has_domain
}

fn unwrap_address(word: &str) -> String {
    let word = word.trim().trim_end_matches('.').trim_matches(['"', '\'', '(', ')', '[', ']', '“', '”', '«', '»']);
    match word.split_at_checked("mailto:".len()) {
        Some((scheme, link)) if scheme.eq_ignore_ascii_case("mailto:") => {
            percent_decode_str(link.split('?').next().unwrap_or(link)).decode_utf8_lossy().into_owned()
        }
        _ => word.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn addresses(text: &str) -> Vec<String> {
        let list = PastedList::parse(text);
        assert_eq!(list.rejected, Vec::<String>::new(), "in {text:?}");
        list.addresses.iter().map(ToString::to_string).collect()
    }

    #[test]
    fn every_usual_way_to_copy_two_addresses_gives_the_same_two() {
        for text in [
            "a+x@example.com, b@example.org",
            "A+X@Example.com;b@example.org;",
            "\u{feff}a+x@example.com\r\n\r\n b@example.org\r\n",
            "a+x@example.com\u{a0}b@example.org.",
            "Sample A\ta+x@example.com\nSample B\tb@example.org",
            "Sample A <a+x@example.com>, \"B, Sample\" <b@example.org>",
            "A, Sample <a+x@example.com>; 'b@example.org' <b@example.org>",
            "Sample A <a+x@example.com> Sample B <mailto:b@example.org>",
            "mailto:a%2Bx@example.com?subject=Hello MAILTO:b%40example.org",
            "\u{202a}a+x@example.com\u{202c}, Sample B (b@example.org), a+x@example.com",
        ] {
            assert_eq!(addresses(text), ["a+x@example.com", "b@example.org"], "in {text:?}");
        }
    }

    #[test]
    fn the_name_beside_an_address_is_kept() {
        for (text, name) in [
            ("Sample Client <a@example.com>", Some("Sample Client")),
            ("\"Client, Sample\" <A@example.com>", Some("Client, Sample")),
            ("Sample Client\ta@example.com", Some("Sample Client")),
            ("Sample Client (a@example.com)", Some("Sample Client")),
            ("'a@example.com' <a@example.com>", None),
            ("<a@example.com>", None),
        ] {
            let list = PastedList::parse(text);
            assert_eq!(list.names.get(&list.addresses[0]).map(String::as_str), name, "in {text:?}");
        }
    }

    #[test]
    fn a_bad_entry_is_named_and_the_good_ones_are_kept() {
        let list = PastedList::parse("a@example.com, nobody, Sample <b@example.org>, c@@example.com\nd@example");
        assert_eq!(list.addresses.len(), 2);
        assert_eq!(list.rejected, ["nobody", "c@@example.com", "d@example"]);
    }

    #[test]
    fn a_mistyped_address_is_never_taken_for_a_name() {
        let list = PastedList::parse(
            "Eve.example.com, Sample <a@example.com>\nbob.example.com b@example.com\njean dupont@example.com",
        );
        assert_eq!(
            list.addresses.iter().map(EmailAddress::as_str).collect::<Vec<_>>(),
            ["a@example.com", "b@example.com"]
        );
        assert_eq!(list.rejected, ["Eve.example.com", "bob.example.com", "jean dupont@example.com"]);
    }

    #[test]
    fn an_address_cannot_carry_a_header() {
        assert!(EmailAddress::parse("a@example.com\r\nBcc: b@example.com").is_err());
        assert!(EmailAddress::parse("\"a b\"@example.com").is_err());
    }
}
