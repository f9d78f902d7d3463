//! The signature of a plain mail, where it is marked, and the line that a phone adds.

use super::copy::Role;
use super::line::Line;
use crate::text::fold;

const MOST_LINES: usize = 20;
const DEVICE_NOTES: [&str; 9] = [
    "sent from ",
    "sent with ",
    "sent via ",
    "get outlook",
    "envoye de",
    "envoye a partir",
    "envoye avec ",
    "obtenir outlook",
    "telecharger outlook",
];
const DEVICES: [&str; 11] =
    ["phone", "ipad", "android", "mobile", "galaxy", "samsung", "outlook", "gmail", "yahoo", "proton", "windows"];
const LAST_WORDS: [&str; 2] = ["ios", "mail"];

/// A signature ends where the copy begins, so answers below it stay.
pub fn leave_out(lines: &[Line<'_>], roles: &mut [Role]) {
    for index in 0..lines.len() {
        if roles[index] == Role::Copy || lines[index].is_marked() {
            continue;
        }
        let own = roles[index + 1..].iter().take(3 * MOST_LINES).take_while(|role| **role == Role::Own).count();
        let below = &lines[index + 1..][..own];
        if is_device_note(lines[index].text) {
            roles[index] = Role::Copy;
        } else if is_signature(lines[index].text, below) {
            let length = below.iter().take_while(|line| !is_postscript(line.text)).count();
            roles[index..=index + length].fill(Role::Copy);
        }
    }
}

fn is_signature(mark: &str, below: &[Line<'_>]) -> bool {
    let mut below = below.iter().filter(|line| !line.is_blank());
    match mark.trim_start_matches(' ') {
        "-- " | "--\u{a0}" => below.count() <= MOST_LINES,
        // Without its space, the mark may be a divider that somebody typed between two thoughts.
        "--" => {
            let has_contact = |line: &Line<'_>| {
                line.text.contains('@') || !line.links.is_empty() || line.text.matches(char::is_numeric).count() >= 8
            };
            below.clone().count() <= 6
                && below.clone().any(has_contact)
                && below.all(|line| !line.is_full() && !line.text.ends_with(['.', '?', '!']))
        }
        _ => false,
    }
}

pub fn is_postscript(text: &str) -> bool {
    ["PS:", "PS ", "PS\u{a0}", "P.S", "ps:", "Ps:", "p.s"].iter().any(|start| text.trim_start().starts_with(start))
}

fn is_device_note(text: &str) -> bool {
    let words = fold(text.split('<').next().unwrap_or_default().trim());
    let ending: String = words.split_whitespace().rev().take(2).collect();
    DEVICE_NOTES.iter().any(|start| words.starts_with(start))
        && DEVICES.iter().any(|device| words.contains(device))
        && DEVICES.iter().chain(&LAST_WORDS).any(|last| ending.contains(last))
        && words.split_whitespace().count() <= 7
        && !words.contains([',', '?', ':'])
}
