//! What the header of a message says: who wrote it, to which secret, and whether a program did.

use mail_parser::{Message, MessageParser, MimeHeaders};
use sha2::{Digest, Sha256};
use tablo_model::email::EmailAddress;

use super::secret_in;
use crate::text::fold;

/// A blind copy shows only in those that the mail server adds.
const RECIPIENT_FIELDS: [&str; 5] = ["to", "cc", "delivered-to", "x-original-to", "envelope-to"];
const RULES_FIELD: &str = "x-ms-exchange-inbox-rules-loop";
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
    /// It has a mark that absence notes share with mail that was forwarded by a rule or a list.
    pub may_be_automatic: bool,
    /// As it is written, for a person to judge.
    pub from: String,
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
        let is_an_author = |mailbox: &str| authors.iter().any(|author| author.eq_ignore_ascii_case(mailbox));
        let subject = fold(message.subject().unwrap_or_default().trim());
        let recipients = RECIPIENT_FIELDS.iter().flat_map(|name| values(&message, name));
        let words = recipients.flat_map(|list| list.split(|sign: char| sign.is_whitespace() || "<>,;".contains(sign)));
        Some(Self {
            sender: if let [only] = authors[..] { EmailAddress::parse(only).ok() } else { None },
            secrets: words.filter_map(secret_in).take(SECRETS_LIMIT).collect(),
            identity: identity(&message, raw),
            is_automatic: is_from_mail_server
                || is_marked_automatic(&message)
                // Exchange names the mailbox whose rule has sent it.
                || values(&message, RULES_FIELD).any(is_an_author)
                || AUTOMATIC_SUBJECTS.iter().any(|start| subject.starts_with(start)),
            may_be_automatic: may_be_automatic(&message, &subject),
            from: tablo_model::text::cut(&authors.join(", "), 300).replace(char::is_control, " "),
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
    has("auto-submitted", |value| !value.starts_with("no") && !value.starts_with("auto-generated"))
        || has("precedence", |value| value == "auto_reply")
        || has("return-path", |value| value == "<>")
        || AUTOMATIC_FIELDS.iter().any(|name| has(name, |value| value != "no"))
        || message.is_content_type("multipart", "report")
}

/// Microsoft 365 calls both its absence notes and what its rules forward `auto-generated`.
fn may_be_automatic(message: &Message<'_>, subject: &str) -> bool {
    let has = |name, start: &str| values(message, name).any(|value| value.to_lowercase().starts_with(start));
    let is_forwarded = ["resent-from", "x-ms-exchange-forwardingloop", RULES_FIELD].iter().any(|name| has(name, ""));
    // "Re" is short in every language, and "Automatic reply" is not.
    let is_a_reply =
        subject.is_empty() || subject.split_once([':', '：']).is_some_and(|(prefix, _)| prefix.trim().len() <= 6);
    let wants_no_answer = has("x-auto-response-suppress", "all") && !is_forwarded;
    ["bulk", "junk", "list"].iter().any(|kind| has("precedence", kind))
        || (has("auto-submitted", "auto-generated") && (!is_a_reply || wants_no_answer))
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
