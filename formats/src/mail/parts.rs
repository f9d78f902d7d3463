//! The texts and the files of a mail, with whatever wraps them taken off.

use mail_parser::decoders::base64::base64_decode;
use mail_parser::decoders::quoted_printable::quoted_printable_decode;
use mail_parser::{Encoding, Message, MessageParser, MessagePart, MimeHeaders};
use tablo_model::text::cut;

use super::{html, smime, winmail};
use crate::encoding;

/// Mails inside mails are read by recursion, which this bounds.
const PARTS_LIMIT: usize = 1000;
const WRAPPERS_LIMIT: usize = 3;

#[derive(Default)]
pub struct Parts {
    /// Each text, and whether it is HTML. Of two that say the same it is the HTML, which has the tables and the links.
    bodies: Vec<(String, bool)>,
    pub files: Vec<MailedFile>,
}

#[derive(Default)]
pub struct MailedFile {
    pub name: String,
    pub bytes: Vec<u8>,
    /// What stands in the text where it is shown.
    pub placeholder: Option<String>,
}

impl Parts {
    pub fn read(raw: &[u8]) -> Option<Self> {
        let mut parts = Self::default();
        parts.add_mail(raw, WRAPPERS_LIMIT)?;
        Some(parts)
    }

    pub fn text(&self, keeps_signatures: bool) -> String {
        let as_text = |(body, is_html): &(String, bool)| {
            if *is_html { html::to_text(body, keeps_signatures) } else { body.clone() }
        };
        self.bodies.iter().map(as_text).collect::<Vec<_>>().join("\n")
    }

    fn has_text(&self) -> bool {
        !self.text(true).trim().is_empty()
    }

    fn add_mail(&mut self, raw: &[u8], wrappers: usize) -> Option<()> {
        let parts = raw.windows("content-type".len()).filter(|bytes| bytes.eq_ignore_ascii_case(b"content-type"));
        let message = MessageParser::new().parse((parts.count() <= PARTS_LIMIT).then_some(raw)?)?;
        let body = |part: &MessagePart<'_>| part.is_text().then(|| (text_of(&message, part), part.is_text_html()));
        self.bodies.extend(message.html_bodies().filter_map(body));
        if !self.has_text() {
            self.bodies.extend(message.text_bodies().filter_map(body));
        }
        for part in message.attachments().filter(|part| !is_for_programs(part)) {
            let bytes = bytes_of(&message, part);
            let signed =
                smime::unwrap(&bytes).filter(|_| wrappers > 0 && message.attachment_count() == 1 && !self.has_text());
            let is_unpacked =
                signed.and_then(|mail| self.add_mail(&mail, wrappers - 1)).is_some() || self.add_winmail(&bytes);
            if !is_unpacked && !bytes.is_empty() {
                let name = name_of(
                    part.attachment_name().unwrap_or_default(),
                    part.content_type().and_then(|kind| kind.subtype()),
                );
                self.files.push(MailedFile {
                    name,
                    bytes,
                    placeholder: part.content_id().map(|id| format!("[cid:{id}]")),
                });
            }
        }
        Some(())
    }

    /// Returns whether all of it could be unpacked. If not, the file itself is kept too.
    fn add_winmail(&mut self, bytes: &[u8]) -> bool {
        let Some(winmail::Winmail { text, html, files }) = winmail::unpack(bytes) else { return false };
        if !self.has_text() {
            self.bodies.push(if html.is_empty() { (text, false) } else { (html, true) });
        }
        let is_whole = files.iter().all(|file| !file.bytes.is_empty()) && (self.has_text() || !files.is_empty());
        let files = files.into_iter().filter(|file| !file.bytes.is_empty());
        self.files.extend(files.map(|file| MailedFile { name: name_of(&file.name, None), ..file }));
        is_whole
    }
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

fn name_of(path: &str, subtype: Option<&str>) -> String {
    let given = path.rsplit(['/', '\\']).next().unwrap_or_default().replace(char::is_control, " ");
    let (stem, extension) = given.trim().rsplit_once('.').unwrap_or((given.trim(), ""));
    if !extension.is_empty() {
        return format!("{}.{}", cut(stem, 200), cut(extension, 50));
    }
    let stem = if stem.trim_matches('.').is_empty() { "attachment" } else { cut(stem, 200) };
    match subtype {
        Some("rfc822") => format!("{stem}.eml"),
        Some("calendar") => format!("{stem}.ics"),
        Some(kind @ ("png" | "jpeg" | "gif" | "webp" | "heic" | "pdf")) => format!("{stem}.{kind}"),
        _ => stem.to_owned(),
    }
}

/// The signature of S/MIME or PGP, or the data of a reaction in Gmail.
fn is_for_programs(part: &MessagePart<'_>) -> bool {
    let subtype = part.content_type().and_then(|kind| kind.subtype()).unwrap_or_default();
    subtype.ends_with("-signature") || subtype.contains("email-reaction")
}
