//! Finds the copy of Tablo's own mail in a reply. A line goes only if all of it was sent, so no added word is lost.

use std::ops::RangeInclusive;

use super::line::{Line, Link};
use super::{html, introduction, signature};
use crate::text::{web_addresses, without_tokens_of_links};

/// Of the ways in which a reply's lines could be lines of the mail. They bound the search for the best.
const PLACES_OF_A_LINE: usize = 12;
const MOST_PLACES: usize = 3000;
/// No mail of Tablo's is this long, so the rest of a reply is not compared.
const MOST_LINES: usize = 5000;
/// As many letters as show that a line begins with the question.
const SAME_START: usize = 8;

/// What a reply may quote.
#[derive(Default)]
pub struct Sent {
    /// The text of the mail, and its HTML as text.
    pub versions: Vec<String>,
    /// The name beside its `From` address.
    pub sender: String,
    /// What this person has already answered to it.
    pub earlier_replies: Vec<String>,
}

impl Sent {
    /// To be stored, so without the tokens of its links.
    pub fn versions_of(text: &str, html: &str) -> Vec<String> {
        [text, &html::to_text(html, true)].map(without_tokens_of_links).into()
    }
}

#[derive(Clone, PartialEq)]
pub(super) enum Role {
    Own,
    /// Typed inside the copy. It has the line that it answers, unless it begins with that.
    Answer(Option<String>),
    Copy,
}

/// What the sender has just written.
pub(super) fn new_text(text: &str, sent: &Sent) -> String {
    let lines = Line::all(text);
    let mut roles = roles(&lines, sent);
    signature::leave_out(&lines, &mut roles);
    let mut kept: Vec<String> = Vec::new();
    for (line, role) in lines.iter().zip(roles) {
        match role {
            Role::Own => kept.push(line.text.trim_end().to_owned()),
            Role::Answer(question) => kept.extend(question.into_iter().chain([line.without_marks().to_owned()])),
            Role::Copy => kept.push(String::new()),
        }
    }
    kept.dedup_by(|line, above| line.is_empty() && above.is_empty());
    kept.join("\n")
}

/// A scanner may have hidden a token in an address of its own, so the links of the copy go whole.
pub(super) fn without_links_of_the_copy(text: &str, sent: &Sent) -> String {
    let lines = Line::all(text);
    let cleared = lines.iter().zip(roles(&lines, sent)).filter_map(|(line, role)| {
        let mut text = line.text.to_owned();
        for (start, end) in web_addresses(line.text).into_iter().rev().filter(|_| role == Role::Copy) {
            text.replace_range(start..end, "…");
        }
        (role != Role::Copy || !line.ends_a_link).then_some(text)
    });
    cleared.collect::<Vec<_>>().join("\n")
}

fn roles(lines: &[Line<'_>], sent: &Sent) -> Vec<Role> {
    let mut roles = vec![Role::Own; lines.len()];
    let versions = sent.versions.iter().map(|text| Original::new(text));
    let found = versions.map(|original| (original.find_in(lines, &roles), original));
    if let Some((places, original)) = found.max_by_key(|(places, _)| places.iter().map(Place::length).sum::<usize>()) {
        let reaches_the_end = places.len() > 1 && places.last().is_some_and(|last| last.end == original.key.len());
        original.mark(&places, lines, &mut roles, sent, reaches_the_end);
    }
    for reply in sent.earlier_replies.iter().map(|text| Original::new(text)) {
        reply.mark(&reply.find_in(lines, &roles), lines, &mut roles, sent, false);
    }
    roles
}

/// A text that was sent. Offsets are in the keys of all its lines, joined.
struct Original<'a> {
    key: String,
    /// Each after its offset.
    lines: Vec<(usize, Line<'a>)>,
}

/// Where in the original a line of the reply stands.
#[derive(Clone, Copy)]
struct Place {
    line: usize,
    start: usize,
    end: usize,
}

impl Place {
    fn length(&self) -> usize {
        self.end - self.start
    }
}

impl<'a> Original<'a> {
    fn new(text: &'a str) -> Self {
        let (mut key, mut lines) = (String::new(), Vec::new());
        for line in Line::all(text) {
            let start = key.len();
            key += &line.key;
            lines.push((start, line));
        }
        Self { key, lines }
    }

    fn is_between_lines(&self, offset: usize) -> bool {
        offset == self.key.len() || self.lines.iter().any(|(start, _)| *start == offset)
    }

    /// The lines that, in their order, give most of the original. Each must join on to the next, or end a line.
    fn find_in(&self, lines: &[Line<'_>], roles: &[Role]) -> Vec<Place> {
        let open = lines.iter().enumerate().take(MOST_LINES);
        let open = open.filter(|(index, line)| roles[*index] == Role::Own && !line.key.is_empty());
        let places = open.flat_map(|(index, line)| {
            let found = self.key.match_indices(&line.key).take(PLACES_OF_A_LINE);
            found.map(move |(start, key)| Place { line: index, start, end: start + key.len() })
        });
        let chain = longest_chain(&places.take(MOST_PLACES).collect::<Vec<_>>());
        // Tablo's own mail has marks too, where it quotes a comment.
        let had_no_mark = |place: &&Place| {
            let line = self.lines.iter().rfind(|(start, line)| *start <= place.start && !line.key.is_empty());
            line.is_none_or(|(_, line)| !line.is_marked())
        };
        let telling: Vec<_> = chain.iter().filter(had_no_mark).collect();
        let telling = if telling.is_empty() { chain.iter().collect() } else { telling };
        let is_marked = 2 * telling.iter().filter(|place| lines[place.line].is_marked()).count() > telling.len();
        let is_whole = |place: &&Place| {
            let joins_above = chain.iter().any(|other| other.end == place.start);
            let joins_below = chain.iter().any(|other| other.start == place.end);
            let starts_a_line = self.is_between_lines(place.start);
            // Between marked lines, one without a mark is an answer, unless a program has broken it off.
            let is_answer = is_marked && !lines[place.line].is_marked() && starts_a_line;
            (starts_a_line || joins_above) && (self.is_between_lines(place.end) || joins_below) && !is_answer
        };
        chain.iter().filter(is_whole).copied().collect()
    }

    /// People also repeat a line in their own text. So there must be some sign that this is a copy.
    fn mark(&self, places: &[Place], lines: &[Line<'_>], roles: &mut [Role], sent: &Sent, is_certain: bool) {
        let (Some(first), Some(last)) = (places.first(), places.last()) else { return };
        let introduction = introduction::above(&lines[..first.line], &sent.sender);
        let is_marked = lines[first.line].is_marked() && lines[last.line].is_marked();
        if !is_certain && introduction.is_none() && !is_marked {
            return;
        }
        let start = introduction.as_ref().map_or(first.line, |introduction| introduction.end);
        roles[introduction.unwrap_or_default()].fill(Role::Copy);
        let mut links = self.links();
        let (mut cursor, mut follows_the_copy) = (first.start, true);
        for (index, line) in lines.iter().enumerate().skip(start) {
            let is_inside = index <= last.line || line.is_marked();
            if roles[index] != Role::Own || line.is_blank() {
                roles[index] = if is_inside && line.is_blank() { Role::Copy } else { roles[index].clone() };
                continue;
            }
            let place = places.iter().find(|place| place.line == index);
            // A picture that follows an answer is part of it.
            let has_a_picture = line.text.contains("cid:");
            let is_a_rule = line.without_marks().chars().all(|sign| sign.is_whitespace() || "-_=*|[]>".contains(sign));
            let may_be_sent = if has_a_picture || (is_a_rule && !line.ends_a_link) {
                follows_the_copy
            } else {
                line.ends_a_link || !line.links.is_empty()
            };
            let is_only_links = line.key.is_empty() && may_be_sent;
            let next = places.iter().find(|place| place.line > index).map_or(self.key.len(), |next| next.start);
            let has_no_own_link = match place {
                Some(place) => take_links(&mut links, line, |link| place.start + link..=place.start + link),
                // The lines around it may have been written into.
                None => take_links(&mut links, line, |_| cursor..=next),
            };
            let was_sent = (place.is_some() || is_only_links) && has_no_own_link;
            if was_sent {
                roles[index] = Role::Copy;
            } else if is_inside || (follows_the_copy && cursor < self.key.len()) {
                let is_first_of_an_answer = follows_the_copy && index > first.line;
                roles[index] = Role::Answer(self.question_before(cursor, line).filter(|_| is_first_of_an_answer));
            }
            (cursor, follows_the_copy) = (place.map_or(cursor, |place| place.end), was_sent);
        }
    }

    /// Each after its offset.
    fn links(&self) -> Vec<(usize, &Link)> {
        let lines = self.lines.iter();
        lines.flat_map(|(start, line)| line.links.iter().map(move |link| (start + link.offset, link))).collect()
    }

    /// The line that ends at `offset`, as a quote, unless `answer` begins with the next one and so has its own.
    fn question_before(&self, offset: usize, answer: &Line<'_>) -> Option<String> {
        let with_words = || self.lines.iter().filter(|(_, line)| !line.key.is_empty());
        let (_, question) = with_words().find(|(start, line)| start + line.key.len() == offset)?;
        let (_, next) = with_words().find(|(start, _)| *start == offset)?;
        let has_its_own = answer.key.starts_with(&next.key.chars().take(SAME_START).collect::<String>());
        (!has_its_own).then(|| format!("> {}", question.without_marks()))
    }
}

/// Whether each bare link of the line stands where one was sent, whatever a scanner has made of its address.
fn take_links(
    sent: &mut Vec<(usize, &Link)>,
    line: &Line<'_>,
    within: impl Fn(usize) -> RangeInclusive<usize>,
) -> bool {
    line.links.iter().filter(|link| link.is_bare).all(|link| {
        let found =
            sent.iter().position(|(offset, sent)| within(link.offset).contains(offset) && link.may_stand_for(sent));
        found.map(|index| sent.remove(index)).is_some()
    })
}

/// `places` are in the order of the reply. Of two chains that are as long, the later is the copy.
fn longest_chain(places: &[Place]) -> Vec<Place> {
    // For each place: the length of the best chain that ends with it, and the place before it there.
    let mut best: Vec<(usize, Option<usize>)> = Vec::new();
    for place in places {
        let comes_before = |index: &usize| places[*index].line < place.line && places[*index].end <= place.start;
        let before = (0..best.len()).filter(comes_before).max_by_key(|index| best[*index].0);
        best.push((place.length() + before.map_or(0, |index| best[index].0), before));
    }
    let last = (0..best.len()).max_by_key(|index| best[*index].0);
    let mut chain: Vec<_> = std::iter::successors(last, |index| best[*index].1).map(|index| places[index]).collect();
    chain.reverse();
    chain
}
