//! The new text and the files of a reply.

use mail_parser::decoders::base64::base64_decode;
use mail_parser::decoders::quoted_printable::quoted_printable_decode;
use mail_parser::{Encoding, Message, MessageParser, MessagePart, MimeHeaders, PartType};
use tablo_model::text::cut;

use super::{html, quotes};
use crate::encoding;
use crate::media_type::is_picture;
use crate::text::without_tokens_of_links;

/// Mails inside mails are read by recursion, which this bounds.
const PARTS_LIMIT: usize = 1000;
const DESCRIPTIONS_LIMIT: usize = 20;
/// Far more than a message may hold, quotes included.
const TEXT_BYTES: usize = 1 << 20;
/// Where a signature has no mark, a picture in the text that is within all of these is taken for its logo.
const LOGO_BYTES: usize = 60 << 10;

pub struct Content {
    pub text: String,
    pub files: Vec<MailedFile>,
}

pub struct MailedFile {
    pub name: String,
    pub bytes: Vec<u8>,
}

pub fn read(raw: &[u8]) -> Option<Content> {
    let parts = raw.windows("content-type".len()).filter(|bytes| bytes.eq_ignore_ascii_case(b"content-type"));
    if parts.count() > PARTS_LIMIT {
        return None;
    }
    let message = MessageParser::new().parse(raw)?;
    let html_parts = message.html_bodies().filter(|part| part.is_text_html());
    let html = html::to_text(&html_parts.map(|part| text_of(&message, part)).collect::<String>());
    let plain_parts = message.text_bodies().filter(|part| matches!(part.body, PartType::Text(_)));
    let mut plain = plain_parts.map(|part| text_of(&message, part)).collect::<Vec<_>>().join("\n");
    for description in html.alt_texts.iter().filter(|text| !text.is_empty()).take(DESCRIPTIONS_LIMIT) {
        plain = plain.replace(&format!("[{description}]"), "[cid:]");
    }

    let from_html = quotes::new_text(cut(&html.text, TEXT_BYTES));
    let prefers_html = html.marks_signatures || plain.trim().is_empty();
    let text = if prefers_html { from_html.clone() } else { quotes::new_text(cut(&plain, TEXT_BYTES)) };
    let is_logo = |part: &MessagePart<'_>| {
        let Some(id) = part.content_id().filter(|_| is_picture(part.contents())) else {
            return false;
        };
        let reference = format!("cid:{id}");
        let is_in_html = message.html_bodies().filter_map(MessagePart::text_contents).any(|it| it.contains(&reference));
        let is_attached = part.content_disposition().is_some_and(|disposition| disposition.is_attachment());
        let is_announced = |text: &str| {
            text.split_once(&format!("[{reference}")).is_some_and(|(above, _)| above.trim_end().ends_with(':'))
        };
        let looks_like_one = |text: &str| !is_announced(text) && is_small(part.contents());
        match (is_in_html, from_html.contains(&reference)) {
            (true, false) => true,
            (true, true) => !html.marks_signatures && looks_like_one(&from_html),
            (false, _) => !is_attached && plain.contains(&reference) && looks_like_one(&plain),
        }
    };
    let files = message.attachments().filter(|part| !is_logo(part) && !is_for_programs(part));
    let files = files.map(|part| MailedFile { name: name_of(part), bytes: bytes_of(&message, part) });
    Some(Content { text: tidy(&text), files: files.filter(|file| !file.bytes.is_empty()).collect() })
}

fn text_of(message: &Message<'_>, part: &MessagePart<'_>) -> String {
    let attribute = |name| part.content_type().and_then(|kind| kind.attribute(name)).map(str::to_lowercase);
    let declared = part.text_contents().unwrap_or_default();
    // The charset is missing or wrong. Hardly any text in another one is also valid UTF-8.
    let bytes = bytes_of(message, part);
    let is_utf8 = !bytes.is_ascii() && str::from_utf8(&bytes).is_ok_and(|text| !text.contains('\0'));
    let guessed = (is_utf8 || declared.contains('\u{fffd}')).then(|| encoding::decode(&bytes).0);
    let text = guessed.unwrap_or_else(|| declared.replace("\r\n", "\n"));
    match attribute("format").as_deref() {
        Some("flowed") => unwrapped(&text, attribute("delsp").as_deref() == Some("yes")),
        _ => text,
    }
}

/// In `format=flowed`, a line that ends in a space goes on in the next.
fn unwrapped(text: &str, drops_space: bool) -> String {
    let mut whole = String::new();
    let mut lines = text.lines().peekable();
    while let Some(line) = lines.next() {
        let goes_on = line.ends_with(' ') && line != "-- " && !line.starts_with('>');
        let line = line.strip_prefix(' ').filter(|rest| !rest.starts_with('>')).unwrap_or(line);
        if goes_on && lines.peek().is_some_and(|next| !next.is_empty() && !next.starts_with('>') && *next != "-- ") {
            whole.push_str(line.strip_suffix(' ').filter(|_| drops_space).unwrap_or(line));
        } else {
            whole.push_str(line);
            whole.push('\n');
        }
    }
    whole
}

/// As they were sent. The parser turns a text file into UTF-8, which would change it.
fn bytes_of(message: &Message<'_>, part: &MessagePart<'_>) -> Vec<u8> {
    let sent = message.raw_message.get(part.offset_body as usize..part.offset_end as usize);
    let decoded = sent.filter(|_| part.is_text() || part.is_message()).and_then(|sent| match part.encoding {
        Encoding::None => Some(sent.to_vec()),
        Encoding::Base64 => base64_decode(sent),
        Encoding::QuotedPrintable => quoted_printable_decode(sent),
    });
    decoded.unwrap_or_else(|| part.contents().to_vec())
}

fn name_of(part: &MessagePart<'_>) -> String {
    let given = part.attachment_name().and_then(|path| path.rsplit(['/', '\\']).next()).unwrap_or_default();
    let given = given.replace(char::is_control, " ");
    let (stem, extension) = given.trim().rsplit_once('.').unwrap_or((given.trim(), ""));
    if !extension.is_empty() {
        return format!("{}.{}", cut(stem, 200), cut(extension, 50));
    }
    let stem = if stem.trim_matches('.').is_empty() { "attachment" } else { cut(stem, 200) };
    match part.content_type().and_then(|kind| kind.subtype()) {
        Some("rfc822") => format!("{stem}.eml"),
        Some("calendar") => format!("{stem}.ics"),
        Some(kind @ ("png" | "jpeg" | "gif" | "webp" | "pdf")) => format!("{stem}.{kind}"),
        _ => stem.to_owned(),
    }
}

fn is_small(picture: &[u8]) -> bool {
    picture.len() <= LOGO_BYTES
}

/// The signature of S/MIME or PGP, or the data of a reaction in Gmail.
fn is_for_programs(part: &MessagePart<'_>) -> bool {
    let subtype = part.content_type().and_then(|kind| kind.subtype()).unwrap_or_default();
    subtype.ends_with("-signature") || subtype.contains("email-reaction")
}

/// Without what stood for a picture or repeats an address, and without a secret that a quote may have left.
fn tidy(text: &str) -> String {
    let is_unseen = |sign: char| (sign.is_control() && !"\n\t".contains(sign)) || "\u{fffc}\u{feff}".contains(sign);
    let mut text = text.replace(is_unseen, "");
    text = text.replace("[cid:]<", "<picture:");
    for (opening, closing) in [("[cid:", ']'), ("[image: ", ']'), ("<picture:", '>'), ("<mailto:", '>'), ("<tel:", '>')]
    {
        let mut pieces = text.split(opening);
        let first = pieces.next().unwrap_or_default();
        let rest = pieces.map(|piece| piece.split_once(closing).map_or(piece, |(_, after)| after));
        text = std::iter::once(first).chain(rest).collect();
    }
    without_tokens_of_links(text.trim())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use crate::mail::headers::Headers;

    const PIECES: &str = "From: a@example.com\n|\n|\r\n|--b\n|--b--\n|> |-- \n|On |wrote:|De :|é|=\n|=E9|[cid:|token=|\
        Content-Type: multipart/mixed; boundary=b\n|Content-Type: text/html\n|Content-Type: message/rfc822\n|\
        Content-Type: text/plain; format=flowed\n|Content-Transfer-Encoding: base64\n|Content-ID: <c>\n|\
        <blockquote>|</blockquote>|<div id=signature>|</div>|<a href=http://a>|</a>|<br>|<style>|<meta charset=x>";

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 2000, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default()
        })]

        #[test]
        fn any_mail_is_read_without_a_panic(
            pieces in prop::collection::vec(prop::sample::select(PIECES.split('|').collect::<Vec<_>>()), 0..60),
            tail in prop::collection::vec(any::<u8>(), 0..8),
        ) {
            let raw = [pieces.concat().as_bytes(), &tail].concat();
            let content = Headers::read(&raw).and_then(|_| super::read(&raw));
            prop_assert!(content.is_none_or(|content| !content.text.contains(['\0', '\r'])));
        }
    }
}
