//! Cuts a reply down to what its sender has just written. When in doubt, text is kept.

use super::secret_in;
use crate::text::fold;

/// A mail program may wrap the line that introduces a quote.
const INTRODUCTION_LINES: usize = 3;
const SIGNATURE_LINES: usize = 20;
const DIVIDERS: [&str; 3] = ["original message", "message d'origine", "message original"];
const FORWARDS: [&str; 3] = ["forwarded message", "message transfere", "message reexpedie"];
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

struct Line<'a> {
    text: &'a str,
    is_quoted: bool,
    /// Folded and trimmed, without the marks of a quote or of bold type.
    plain: String,
}

pub fn new_text(text: &str) -> String {
    let lines: Vec<_> = text.lines().map(Line::new).collect();
    let (above, copy) = lines.split_at(start_of_copy(&lines).unwrap_or(lines.len()));
    let own = if copy.iter().any(Line::is_from_tablo) { above.len() } else { start_of_tablos_quote(above) };
    let (own, rest) = above.split_at(own);
    let kept = joined(&without_signature(own.iter().chain(without_quotes(rest)).collect()));
    if !kept.is_empty() {
        return kept;
    }
    // Some people write under the copy. Tablo's mail ends with this link.
    let footer = copy.iter().position(|line| line.text.contains("/unsubscribe"));
    footer.map_or(kept, |footer| joined(&without_signature(copy[footer + 1..].iter().collect())))
}

impl<'a> Line<'a> {
    fn new(text: &'a str) -> Self {
        let plain = fold(text).replace('’', "'").replace('*', "");
        Self { text, is_quoted: text.starts_with('>'), plain: plain.trim_start_matches(['>', ' ']).trim().to_owned() }
    }

    fn is_blank(&self) -> bool {
        self.plain.is_empty()
    }

    fn is_field(&self, names: &[&str]) -> bool {
        self.plain.split_once(':').is_some_and(|(name, _)| names.contains(&name.trim_end()))
    }

    fn is_rule(&self) -> bool {
        self.plain.len() >= 5 && self.plain.chars().all(|sign| "_-".contains(sign))
    }

    fn is_divider(&self) -> bool {
        self.plain.starts_with("--") && DIVIDERS.contains(&self.plain.trim_matches(['-', ' ']))
    }

    /// In the copy of an earlier reply.
    fn is_addressed_to_tablo(&self) -> bool {
        self.is_field(&["to", "a"]) && self.text.split([' ', '<', '>']).any(|word| secret_in(word).is_some())
    }

    /// Every notification has both links.
    fn is_from_tablo(&self) -> bool {
        self.text.contains("notice=") || self.text.contains("/unsubscribe")
    }
}

/// Outlook, and some phones, put the earlier mail below with no mark on its lines. Where Tablo's mail can be made out,
/// any other above it was pasted there to be read.
fn start_of_copy(lines: &[Line<'_>]) -> Option<usize> {
    let starts = starts_of_copies(lines);
    let ends = starts.iter().copied().skip(1).chain([lines.len()]);
    let is_tablos = |line: &Line<'_>| !line.is_quoted && (line.is_from_tablo() || line.is_addressed_to_tablo());
    let start = match lines.iter().any(Line::is_from_tablo) {
        true => starts.iter().copied().zip(ends).find(|(start, end)| lines[*start..*end].iter().any(is_tablos))?.0,
        false => *starts.first()?,
    };
    let is_margin = |line: &&Line<'_>| line.is_blank() || line.is_rule() || line.is_divider();
    Some(start - lines[..start].iter().rev().take_while(is_margin).count())
}

fn starts_of_copies(lines: &[Line<'_>]) -> Vec<usize> {
    let (mut starts, mut is_forward) = (Vec::new(), false);
    for (index, line) in lines.iter().enumerate().filter(|(_, line)| !line.is_quoted && !line.is_blank()) {
        if line.is_divider()
            || (!is_forward && (is_header(&lines[index..]) || introduces_unmarked_copy(&lines[index..])))
        {
            starts.push(index);
        }
        // What is forwarded was put there to be read.
        is_forward = FORWARDS.iter().any(|words| line.plain.contains(words));
    }
    starts
}

/// Where the quote of Tablo's mail is introduced. Any quote above that is the sender's own.
fn start_of_tablos_quote(lines: &[Line<'_>]) -> usize {
    let link = lines.iter().position(|line| line.is_quoted && line.is_from_tablo()).unwrap_or(0);
    let introduces = |index: &usize| introduction(&lines[*index..]).is_some();
    // One inside a quote may belong to an older mail, so the whole quote goes.
    let outside = (0..link).rfind(|index| !lines[*index].is_quoted && introduces(index));
    let inside = || (0..link).find(introduces).map(|index| lines[..index].iter().rposition(|line| !line.is_quoted));
    outside.or_else(|| inside().flatten().map(|last_own| last_own + 1)).unwrap_or(0)
}

fn is_header(lines: &[Line<'_>]) -> bool {
    let has = |names: &[&str]| lines.iter().take(10).any(|line| line.is_field(names));
    lines[0].is_field(&["from", "de", "envoye"])
        && has(&["from", "de"])
        && has(&["sent", "date", "envoye"])
        && has(&["subject", "objet"])
}

fn introduces_unmarked_copy(lines: &[Line<'_>]) -> bool {
    let Some(length) = introduction(lines) else { return false };
    let is_unmarked = lines[length..].iter().find(|line| !line.is_blank()).is_none_or(|line| !line.is_quoted);
    let holds = |is_sign: fn(char) -> bool| lines[..length].iter().any(|line| line.text.contains(is_sign));
    let has_address_and_date = holds(|sign| sign == '@') && holds(|sign| sign.is_ascii_digit());
    let mut copied = lines[length..].iter().take(100).take_while(|line| !line.is_quoted);
    is_unmarked && (has_address_and_date || copied.any(Line::is_from_tablo))
}

/// How many of the first lines say "On Monday, she wrote:".
fn introduction(lines: &[Line<'_>]) -> Option<usize> {
    let begins = |line: &Line<'_>| line.plain.starts_with("on ") || line.plain.starts_with("le ");
    lines.first().filter(|line| begins(line))?;
    let mut sentence = String::new();
    for (index, line) in lines.iter().take(INTRODUCTION_LINES).enumerate() {
        if index > 0 && (line.is_blank() || begins(line)) {
            break;
        }
        sentence.extend(line.plain.split_whitespace());
        if sentence.ends_with("wrote:") || sentence.ends_with("aecrit:") {
            return Some(index + 1);
        }
    }
    None
}

/// Answers between and below the quotes stay. So does a quote that the sender typed, above any introduction.
fn without_quotes<'a, 'text>(lines: &'a [Line<'text>]) -> Vec<&'a Line<'text>> {
    let (mut kept, mut rest, mut is_introduced) = (Vec::<&Line<'_>>::new(), lines, false);
    while let Some(line) = rest.first() {
        let heading = introduction(rest).or_else(|| is_other_introduction(line).then_some(1)).unwrap_or(0);
        let gap = if heading > 0 { rest[heading..].iter().take_while(|line| is_gap(line)).count() } else { 0 };
        let quote = rest[heading + gap..].iter().take_while(|line| line.is_quoted).count();
        if quote == 0 {
            kept.push(line);
            rest = &rest[1..];
            continue;
        }
        let (block, below) = rest.split_at(heading + gap + quote);
        is_introduced |= heading > 0 || block.iter().take(3).any(|line| line.plain.ends_with("wrote:"));
        let is_last = below.iter().all(Line::is_blank);
        if !(is_introduced || is_last || block.iter().any(Line::is_from_tablo)) {
            kept.extend(block);
        }
        rest = below;
    }
    kept
}

fn is_gap(line: &Line<'_>) -> bool {
    line.is_blank() && !line.is_quoted
}

/// In any language, it has an address and ends in a colon.
fn is_other_introduction(line: &Line<'_>) -> bool {
    line.plain.ends_with(':') && line.plain.contains('<') && line.plain.contains('@')
}

fn without_signature<'a, 'text>(mut lines: Vec<&'a Line<'text>>) -> Vec<&'a Line<'text>> {
    lines.retain(|line| !is_device_note(line));
    let Some(mark) = lines.iter().rposition(|line| line.plain == "--" && !line.is_quoted) else { return lines };
    let below: Vec<_> = lines[mark + 1..].iter().filter(|line| !line.is_blank()).collect();
    // Without its space, the mark may be a divider that somebody typed between two thoughts.
    let is_signature = match lines[mark].text {
        "--" => {
            below.len() <= 6 && below.iter().all(|line| line.plain.len() < 60 && !line.text.ends_with(['.', '?', '!']))
        }
        _ => below.len() <= SIGNATURE_LINES,
    };
    if is_signature {
        let postscript = lines[mark..].iter().position(|line| line.is_field(&["ps", "p.s", "p.s."]));
        lines.drain(mark..postscript.map_or(lines.len(), |offset| mark + offset));
    }
    lines
}

fn is_device_note(line: &Line<'_>) -> bool {
    let words = line.plain.split('<').next().unwrap_or_default();
    DEVICE_NOTES.iter().any(|start| words.starts_with(start))
        && DEVICES.iter().any(|device| words.contains(device))
        && words.split_whitespace().count() <= 7
        && !words.contains([',', '?', ':'])
}

fn joined(lines: &[&Line<'_>]) -> String {
    let mut texts: Vec<_> = lines.iter().map(|line| line.text.trim_end()).collect();
    texts.dedup_by(|line, above| line.is_empty() && above.is_empty());
    texts.join("\n").trim().to_owned()
}

#[cfg(test)]
mod tests {
    use super::new_text;

    #[test]
    fn the_quote_and_the_signature_go() {
        for mail in [
            "Fine.\n\nOn Tue, Jan 5, 2027 at 10:00 AM Agency <\nreply@example.com> wrote:\n\n> Old\n>\n> Older\n",
            "Fine.\n\nLe mar. 5 janv. 2027 à 10:00, Agency <reply@example.com> a\nécrit\u{a0}:\n\n\
             > Old\n\n-- \nSample\n",
            "Fine.\n\nSent from my iPhone\n\n> On 5 Jan 2027, at 10:00, Agency <a@example.com> wrote:\n> \n> Old\n",
            "Fine.\nEnvoyé de mon iPad\n\n> Le 5 janv. 2027 à 10:00, Agency a écrit :\n> \n> Old\n",
            "Fine.\n\nGet Outlook for iOS<https://example.com/o>\n______________\nFrom: Agency\nSent: Tuesday\n\
             To: Sample\nSubject: Logo\n\nOld",
            "Fine.\n\n*De\u{a0}:* Agency\n*Envoyé\u{a0}:* mardi\n*À :* Sample\n*Objet :* Logo\n\nOld",
            "Fine.\n-----Message d’origine-----\nDe : Agency\nOld",
            "Fine.\n\nOn Tue, 5 Jan 2027, Agency <a@example.com> wrote:\nOld",
            "Fine.\n\nAm 5. Januar 2027 schrieb Agency <a@example.com>:\n> Old",
            "On Tuesday, Agency wrote:\n> Old\n\nFine.\n--\nSample Person\nSample Ltd",
            "From: Agency\nSent: Tuesday\nSubject: Logo\n\nOld\nhttps://example.com/unsubscribe\n\nFine.",
        ] {
            assert_eq!(new_text(mail), "Fine.", "{mail}");
        }
    }

    #[test]
    fn above_tablos_own_mail_nothing_is_taken_for_a_quote() {
        let link = "https://example.com/unsubscribe";
        for copy in [
            format!("On 5 Jan 2027, Agency <a@example.com> wrote:\n\n> Old\n> {link}"),
            format!("> On 5 Jan 2027, Agency wrote:\n>\n> Old\n> {link}"),
            format!("-----Original Message-----\nFrom: Agency\nSent: Tuesday\nSubject: Logo\n\nOld\n{link}"),
            format!("envoyé : mardi\nde : Agency\nobjet : Logo\n\nOld\n{link}"),
            format!(
                "From: Me\nSent: Friday\nTo: <reply+{}@example.com>\nSubject: Logo\n\nMy first reply\n\n\
                 From: Agency\nSent: Tuesday\nSubject: Logo\n\nOld\n{link}",
                "a".repeat(32)
            ),
        ] {
            for text in [
                "Bonjour,\nLe graphiste (paul@example.com) m’a écrit :\nil faut du bleu.",
                "Voici son mail :\n\nDe : Imprimeur\nEnvoyé : lundi\nObjet : Papier\n\nEn retard.\n\nQue faire ?",
                "Mes retours :\n> logo plus grand\n> fond bleu",
                "Pour la carte\n--\nSample Person\nDirectrice\n\nMerci !",
            ] {
                assert_eq!(new_text(&format!("{text}\n\n{copy}")), text, "{copy}");
            }
        }
        let pasted = "On Monday the printer wrote:\n> Paper is late\n\nCan we wait?";
        assert_eq!(new_text(&format!("{pasted}\n\nOn Tuesday, Agency wrote:\n> {link}")), pasted);
    }

    #[test]
    fn answers_between_the_quotes_stay() {
        let mail =
            "On Tuesday, Agency wrote:\n> Blue?\n\nYes.\n\n> By Friday?\n\nNo.\n\n> Thanks\n-- \nSample\nPS: call me";
        assert_eq!(new_text(mail), "Yes.\n\nNo.\n\nPS: call me");
    }

    #[test]
    fn what_only_looks_like_a_quote_or_a_signature_stays() {
        for text in [
            "On Monday our printer wrote:\nthe paper is late.",
            "Le logo me plaît.\nMon associé a écrit :\nqu’il préfère le bleu.",
            "From: the first page\nTo: the last\nPlease check the margins.",
            "The brief says:\n> no gradients\nSo please remove it.",
            "First point.\n--\nAnd could you also change the title?",
            "Sent from my office yesterday by courier.",
            "See below.\n\n---------- Forwarded message ---------\n\
             From: Printer\nDate: Monday\nSubject: Paper\n\nLate.",
        ] {
            assert_eq!(new_text(text), text);
        }
        assert_eq!(new_text("On it.\nOn Tuesday, Agency wrote:\n> Old"), "On it.");
    }
}
