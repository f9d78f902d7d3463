//! A line of a mail, reduced to what no mail program changes.

use crate::text::fold;

/// Programs add these for quotes, bold type and lists, and swap some for others.
const IGNORED: &str =
    "*_>|-–—[]()\"'“”‘’«».,:;•·\u{200b}\u{200e}\u{200f}\u{2066}\u{2067}\u{2068}\u{2069}\u{feff}\u{fffc}";
const SCHEMES: [&str; 6] = ["http:", "https:", "mailto:", "tel:", "cid:", "image:"];
/// Within these, a line may have been broken because it was full.
const FULL_LINE: std::ops::RangeInclusive<usize> = 60..=82;

pub struct Line<'a> {
    pub text: &'a str,
    /// Without case, accents, spaces, punctuation or links. So it is the same however the mail was wrapped.
    pub key: String,
    pub links: Vec<Link>,
    /// It is the rest of the link that ends the line above.
    pub ends_a_link: bool,
}

pub struct Link {
    /// In the line's key.
    pub offset: usize,
    /// It stands for itself. Any other is in brackets, where a program put it after its label.
    pub is_bare: bool,
    /// Without its query.
    address: String,
}

impl Link {
    /// A scanner leads to a host of its own, and a wrapped line cuts an address short. Neither gives another page of
    /// the same host.
    pub fn may_stand_for(&self, sent: &Self) -> bool {
        let [own, sent] = [self, sent].map(|link| link.address.trim_matches(['<', '>', '[', ']', '.', ',', ')', '/']));
        own.split('/').nth(2) != sent.split('/').nth(2) || own.starts_with(sent) || sent.starts_with(own)
    }
}

impl<'a> Line<'a> {
    pub fn all(text: &'a str) -> Vec<Self> {
        let mut lines: Vec<Self> = Vec::new();
        for text in text.lines() {
            let ends_a_link = lines.last().is_some_and(|above| above.may_break_a_link()) && is_rest_of_a_link(text);
            let (key, links) = key_and_links(if ends_a_link { "" } else { text });
            lines.push(Self { text, key, links, ends_a_link });
        }
        lines
    }

    pub fn is_marked(&self) -> bool {
        self.text.trim_start().starts_with('>')
    }

    pub fn without_marks(&self) -> &'a str {
        without_marks(self.text)
    }

    pub fn is_blank(&self) -> bool {
        self.without_marks().is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.text.chars().count() >= *FULL_LINE.start()
    }

    fn may_break_a_link(&self) -> bool {
        let last = self.text.split_whitespace().last().unwrap_or_default();
        (self.ends_a_link || last.contains("://")) && !last.ends_with('>') && FULL_LINE.contains(&self.text.len())
    }
}

fn without_marks(text: &str) -> &str {
    text.trim_start_matches(|sign: char| sign == '>' || sign.is_whitespace()).trim_end()
}

fn is_rest_of_a_link(text: &str) -> bool {
    let text = without_marks(text);
    let is_hex = text.len() > 3 && text.bytes().all(|sign| sign.is_ascii_hexdigit());
    text.bytes().all(|sign| sign.is_ascii_graphic())
        && !text.starts_with("http")
        && (is_hex || text.contains(|sign: char| sign.is_ascii_digit() || "=&%/>".contains(sign)))
}

fn key_and_links(text: &str) -> (String, Vec<Link>) {
    let (folded, mut key, mut links) = (fold(text), String::new(), Vec::new());
    let mut rest = folded.as_str();
    while let Some(first) = rest.chars().next() {
        let link = in_brackets(rest).map(|length| (length, false)).or_else(|| Some((bare_link(rest)?, true)));
        let address = |length: usize| rest[..length].split(['?', '#']).next().unwrap_or_default().to_owned();
        links.extend(link.map(|(length, is_bare)| Link { offset: key.len(), is_bare, address: address(length) }));
        let before = &folded[..folded.len() - rest.len()];
        if link.is_none() && !first.is_whitespace() && (!IGNORED.contains(first) || has_a_meaning(before, rest)) {
            key.push(if "–—".contains(first) { '-' } else { first });
        }
        rest = &rest[link.map_or(first.len_utf8(), |(length, _)| length)..];
    }
    (key, links)
}

/// Whether the sign that `rest` begins with is part of a number or of a smiley.
fn has_a_meaning(before: &str, rest: &str) -> bool {
    let starts_a_word = before.chars().next_back().is_none_or(|sign| !sign.is_alphanumeric());
    let leads_to_a_digit = |signs: &[char]| rest.strip_prefix(signs).is_some_and(|it| it.starts_with(char::is_numeric));
    let is_a_mouth = rest.starts_with(['(', ')']) && before.trim_end_matches('-').ends_with([':', ';']);
    (leads_to_a_digit(&['.', ',']) && before.ends_with(char::is_numeric))
        || (leads_to_a_digit(&['-', '–', '—']) && starts_a_word)
        || is_a_mouth
}

/// The length of `<https://…>`, `[cid:…]`, `[example.com]` and the like, if the text starts with one.
fn in_brackets(text: &str) -> Option<usize> {
    let inside = text.strip_prefix(['<', '['])?;
    let is_picture = inside.starts_with("image: ");
    let end = inside.find(|sign: char| "<>[]".contains(sign) || (sign.is_whitespace() && !is_picture));
    let (content, is_closed) = inside.split_at(end.unwrap_or(inside.len()));
    let is_closed = is_closed.starts_with(['>', ']']);
    let has_a_scheme = SCHEMES.iter().any(|scheme| content.starts_with(scheme));
    let ending = content.split('/').next().and_then(|host| Some(host.rsplit_once('.')?.1));
    let is_a_domain =
        ending.is_some_and(|ending| ending.len() <= 4 && ending.bytes().all(|it| it.is_ascii_lowercase()));
    let is_address = has_a_scheme || content.contains('@') || (is_a_domain && !content.contains(':'));
    (is_address && (is_closed || content.contains("://"))).then(|| 1 + content.len() + usize::from(is_closed))
}

fn bare_link(text: &str) -> Option<usize> {
    let is_one = text.starts_with("https://") || text.starts_with("http://");
    is_one.then(|| text.find(|sign: char| !sign.is_ascii_graphic() || sign == '<').unwrap_or(text.len()))
}
