//! What a mail program writes above a copy: a sentence, or a block of fields. It is known by its facts, a sender and a
//! date, and so in any language.

use std::ops::Range;

use super::line::Line;

/// A warning about outside senders can stand between the fields and the copy.
const LINES_BETWEEN: usize = 6;
const LINES_OF_A_SENTENCE: usize = 3;
const WORDS_BESIDE_THE_SENDER: usize = 4;
const MOST_FIELDS: usize = 9;
const LONGEST_LABEL: usize = 25;

/// With the rule or the divider above it. `lines` are all those above the copy.
pub fn above(lines: &[Line<'_>], sender: &str) -> Option<Range<usize>> {
    let filled: Vec<_> = (0..lines.len()).rev().filter(|index| has_words(&lines[*index])).take(40).collect();
    let (start, last) = (0..filled.len().min(LINES_BETWEEN)).find_map(|skipped| {
        let upwards = &filled[skipped..];
        // Further up, a mail of someone else's may have been pasted.
        let sender = Sender { name: sender, may_be_any_address: skipped == 0 };
        Some((
            fields(lines, upwards, sender).or_else(|| sentence(lines, upwards[0], sender, skipped == 0))?,
            upwards[0],
        ))
    })?;
    let margin = lines[..start].iter().rev().take_while(|line| line.is_blank() || is_divider(line)).count();
    Some(start - margin..last + 1)
}

fn has_words(line: &Line<'_>) -> bool {
    !line.key.is_empty() || line.text.contains('@')
}

#[derive(Clone, Copy)]
struct Sender<'a> {
    name: &'a str,
    may_be_any_address: bool,
}

impl Sender<'_> {
    fn is_named_in(self, text: &str) -> bool {
        !self.name.is_empty() && text.contains(self.name)
    }

    fn is_in(self, text: &str) -> bool {
        self.is_named_in(text) || (self.may_be_any_address && text.contains('@'))
    }
}

/// `upwards` are the lines with words, from the last one up. Returns the first line of the block, which is the one with
/// the sender. What stands above that is the person's own, however much it looks like a field.
fn fields(lines: &[Line<'_>], upwards: &[usize], sender: Sender<'_>) -> Option<usize> {
    let goes_on = |index: usize| index > 0 && is_field(&lines[index - 1]) && lines[index - 1].is_full();
    // Some programs leave a line empty after each field.
    let spacing = upwards.first()? - upwards.get(1)?;
    let joins_on = |&(at, &index): &(usize, &usize)| at == 0 || upwards[at - 1] - index <= spacing.min(2);
    let block = upwards.iter().enumerate().take(MOST_FIELDS).take_while(joins_on).map(|(_, index)| *index);
    let block: Vec<_> = block.take_while(|index| is_field(&lines[*index]) || goes_on(*index)).collect();
    let from = |fields_below: usize| block.iter().copied().skip(fields_below);
    let has_an_address = |index: &usize| sender.is_in(lines[*index].text);
    let by_name = from(2).rfind(|index| sender.is_named_in(lines[*index].text));
    by_name.or_else(|| from(3).find(has_an_address)).or_else(|| from(2).find(has_an_address))
}

/// It has the sender and a date, and a program may have wrapped it. Right above the copy, a short one needs only the
/// sender, or a date with its time.
fn sentence(lines: &[Line<'_>], last: usize, sender: Sender<'_>, is_adjacent: bool) -> Option<usize> {
    let is_wrapped =
        |index: &usize| *index == last || lines[*index].is_full() || lines[*index].text.trim_end().ends_with('<');
    let (text, has_colon) = (lines[last].without_marks(), lines[last].text.trim_end().ends_with([':', '：']));
    let has_both = |first: &usize| {
        let text = lines[*first..=last].iter().map(Line::without_marks).collect::<Vec<_>>().join(" ");
        sender.is_in(&text) && (has_a_time(&text) || has_a_day(&text))
    };
    let is_line_of_a_program = has_colon || is_divider(&lines[last]) || text.contains('@');
    let mut firsts = (0..=last).rev().take(LINES_OF_A_SENTENCE).take_while(is_wrapped);
    let is_short = text.replace(sender.name, "").split_whitespace().count() <= WORDS_BESIDE_THE_SENDER;
    let has_an_address = text.split_whitespace().any(|word| word.starts_with('<') && word.contains('@'));
    let has_one = (sender.is_in(text) && (is_short || has_an_address)) || (has_a_time(text) && has_a_day(text));
    firsts.find(has_both).filter(|_| is_line_of_a_program).or((is_adjacent && has_colon && has_one).then_some(last))
}

fn is_field(line: &Line<'_>) -> bool {
    let label = line.without_marks().split_once([':', '：']).map(|(label, _)| label);
    label.is_some_and(|label| {
        label.chars().count() <= LONGEST_LABEL && !label.contains(|sign: char| sign.is_ascii_digit())
    })
}

/// A year and another number. A year alone may be a quantity.
fn has_a_day(text: &str) -> bool {
    let numbers = || text.split(|sign: char| !sign.is_ascii_digit()).filter(|number| !number.is_empty());
    numbers().any(|number| number.len() == 4 && number.starts_with("20")) && numbers().any(|number| number.len() <= 2)
}

fn has_a_time(text: &str) -> bool {
    text.as_bytes().windows(4).any(|four| four[1] == b':' && [0, 2, 3].iter().all(|at| four[*at].is_ascii_digit()))
}

/// A rule, or words between two.
fn is_divider(line: &Line<'_>) -> bool {
    let text = line.without_marks();
    ["---", "___", "‐‐‐"].iter().any(|rule| text.starts_with(rule) && text.ends_with(rule))
}
