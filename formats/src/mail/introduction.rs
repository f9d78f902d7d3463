//! What a mail program writes above a copy: a sentence, or a block of fields. It is known by its facts, a sender and a
//! date, and so in any language.

use std::ops::Range;

use super::line::Line;

/// A warning about outside senders can stand between the fields and the copy.
const LINES_BETWEEN: usize = 6;
const LINES_OF_A_SENTENCE: usize = 3;
const MOST_FIELDS: usize = 9;
const LONGEST_LABEL: usize = 25;

/// With the rule or the divider above it. `lines` are all those above the copy.
pub fn above(lines: &[Line<'_>], sender: &str) -> Option<Range<usize>> {
    let filled: Vec<_> = (0..lines.len()).rev().filter(|index| has_words(&lines[*index])).take(40).collect();
    let (start, last) = (0..filled.len().min(LINES_BETWEEN)).find_map(|skipped| {
        let upwards = &filled[skipped..];
        // Further up, a mail of someone else's may have been pasted.
        let names_sender =
            |text: &str| (!sender.is_empty() && text.contains(sender)) || (skipped == 0 && text.contains('@'));
        Some((
            fields(lines, upwards, &names_sender)
                .or_else(|| sentence(lines, upwards[0], &names_sender, skipped == 0))?,
            upwards[0],
        ))
    })?;
    let margin = lines[..start].iter().rev().take_while(|line| line.is_blank() || is_divider(line)).count();
    Some(start - margin..last + 1)
}

fn has_words(line: &Line<'_>) -> bool {
    !line.key.is_empty() || line.text.contains('@')
}

/// `upwards` are the lines with words, from the last one up. Returns the first line of the block.
fn fields(lines: &[Line<'_>], upwards: &[usize], names_sender: &dyn Fn(&str) -> bool) -> Option<usize> {
    let goes_on = |index: usize| index > 0 && is_field(&lines[index - 1]) && lines[index - 1].is_full();
    let block = upwards.iter().take(MOST_FIELDS).take_while(|index| is_field(&lines[**index]) || goes_on(**index));
    let mut block: Vec<_> = block.copied().collect();
    // The sender's own last line may have a colon too.
    let is_a_fact = |text: &str| names_sender(text) || text.contains('@') || has_a_date(text);
    while block.pop_if(|first| !is_a_fact(lines[*first].text)).is_some() {}
    block.last().copied().filter(|_| block.len() >= 3 && block.iter().any(|index| names_sender(lines[*index].text)))
}

/// It has two of these three: the sender, a date, and a colon at its end. A program may have wrapped it.
fn sentence(lines: &[Line<'_>], last: usize, names_sender: &dyn Fn(&str) -> bool, is_adjacent: bool) -> Option<usize> {
    let is_wrapped =
        |index: &usize| *index == last || lines[*index].is_full() || lines[*index].text.trim_end().ends_with('<');
    let has_colon = lines[last].text.trim_end().ends_with([':', '：']);
    let facts = |first: usize| {
        let text = lines[first..=last].iter().map(Line::without_marks).collect::<Vec<_>>().join(" ");
        (names_sender(&text), has_a_date(&text))
    };
    let firsts = || (0..=last).rev().take(LINES_OF_A_SENTENCE).take_while(is_wrapped);
    let is_line_of_a_program = has_colon || is_divider(&lines[last]) || lines[last].text.contains('@');
    let whole = firsts().find(|first| facts(*first) == (true, true) && is_line_of_a_program);
    whole.or_else(|| (is_adjacent && has_colon && facts(last) != (false, false)).then_some(last))
}

fn is_field(line: &Line<'_>) -> bool {
    let label = line.without_marks().split_once([':', '：']).map(|(label, _)| label);
    label.is_some_and(|label| {
        label.chars().count() <= LONGEST_LABEL && !label.contains(|sign: char| sign.is_ascii_digit())
    })
}

/// A year, or a time of day.
fn has_a_date(text: &str) -> bool {
    let is_digits = |bytes: &[u8]| bytes.iter().all(u8::is_ascii_digit);
    text.as_bytes().windows(4).any(|four| {
        (four.starts_with(b"20") && is_digits(four))
            || (four[1] == b':' && is_digits(&four[..1]) && is_digits(&four[2..]))
    })
}

/// A rule, or words between two.
fn is_divider(line: &Line<'_>) -> bool {
    let text = line.without_marks();
    ["---", "___", "‐‐‐"].iter().any(|rule| text.starts_with(rule) && text.ends_with(rule))
}
