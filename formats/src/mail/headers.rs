//! What the header of a message says: who wrote it, to which secret, and whether a program did.

use mail_parser::{Message, MessageParser, MimeHeaders};
use sha2::{Digest, Sha256};
use tablo_model::email::EmailAddress;

use super::secret_in;
use crate::text::fold;

/// A blind copy shows only in those that the mail server adds.
const RECIPIENT_FIELDS: [&str; 5] = ["to", "cc", "delivered-to", "x-original-to", "envelope-to"];
const SECRETS_LIMIT: usize = 20;
const AUTOMATIC_FIELDS: [&str; 5] =
    ["x-autoreply", "x-autorespond", "x-autoresponder", "x-autoreply-from", "x-failed-recipients"];
/// How absence notes begin their subjects. Some have no other mark.
const AUTOMATIC_SUBJECTS: [&str; 9] = [
    "automatic reply",
    "auto reply",
    "auto-reply",
    "autoreply",
    "auto:",
    "out of office",
    "reponse automatique",
    "absence du bureau",
    "absent(e)",
];

pub struct Headers {
    /// None if there are several, too.
    pub sender: Option<EmailAddress>,
    pub secrets: Vec<String>,
    /// The same each time that this message is delivered.
    pub identity: Vec<u8>,
    /// In lower case, without accents.
    pub subject: String,
    pub is_from_mail_server: bool,
    pub is_automatic: bool,
}

impl Headers {
    pub fn read(raw: &[u8]) -> Option<Self> {
        let message = MessageParser::new().parse_headers(raw)?;
        let authors: Vec<_> = message.from()?.iter().filter_map(|author| author.address()).collect();
        let is_daemon = |address: &&str| {
            let user = address.split('@').next().unwrap_or_default();
            ["mailer-daemon", "postmaster"].iter().any(|name| user.eq_ignore_ascii_case(name))
        };
        let is_from_mail_server = authors.is_empty() || authors.iter().any(is_daemon);
        let subject = fold(message.subject().unwrap_or_default().trim());
        let recipients = RECIPIENT_FIELDS.iter().flat_map(|name| values(&message, name));
        let words = recipients.flat_map(|list| list.split(|sign: char| sign.is_whitespace() || "<>,;".contains(sign)));
        Some(Self {
            sender: if let [only] = authors[..] { EmailAddress::parse(only).ok() } else { None },
            secrets: words.filter_map(secret_in).take(SECRETS_LIMIT).collect(),
            identity: identity(&message, raw),
            is_automatic: is_from_mail_server
                || is_marked_automatic(&message)
                || AUTOMATIC_SUBJECTS.iter().any(|start| subject.starts_with(start)),
            is_from_mail_server,
            subject,
        })
    }
}

fn values<'a>(message: &'a Message<'_>, name: &'a str) -> impl Iterator<Item = &'a str> {
    let fields = message.headers().iter().filter(move |field| field.name().eq_ignore_ascii_case(name));
    let raw =
        fields.filter_map(|field| message.raw_message.get(field.offset_start as usize..field.offset_end as usize));
    // A name beside an address may be in any encoding.
    raw.flat_map(<[u8]>::utf8_chunks).map(|chunk| chunk.valid().trim())
}

fn is_marked_automatic(message: &Message<'_>) -> bool {
    let has = |name, is_mark: fn(&str) -> bool| values(message, name).any(|value| is_mark(&value.to_lowercase()));
    has("auto-submitted", |value| !value.starts_with("no"))
        || has("precedence", |value| ["auto_reply", "bulk", "junk", "list"].contains(&value))
        || has("return-path", |value| value == "<>")
        || AUTOMATIC_FIELDS.iter().any(|name| has(name, |value| value != "no"))
        || message.is_content_type("multipart", "report")
}

fn identity(message: &Message<'_>, raw: &[u8]) -> Vec<u8> {
    if let Some(id) = message.message_id().filter(|id| !id.is_empty()) {
        return Sha256::digest(id).to_vec();
    }
    // Each delivery adds fields of its own, so only those that the sender wrote count.
    let mut hash = Sha256::new();
    ["date", "to"].iter().flat_map(|name| values(message, name)).for_each(|value| hash.update(value));
    let body_start = message.headers().last().map_or(0, |field| field.offset_end as usize);
    hash.update(raw.get(body_start..).unwrap_or(raw));
    hash.finalize().to_vec()
}
