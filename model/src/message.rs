use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::Moment;
use crate::account::Person;
use crate::file::Attachment;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct Message {
    pub id: Uuid,
    /// The key that it was sent with.
    pub key: Uuid,
    pub author: Option<Person>,
    /// Empty once deleted.
    pub body: String,
    /// `body` as sanitised HTML.
    #[serde(default)]
    pub body_html: String,
    /// The byte ranges of `body` that are web addresses.
    pub links: Vec<(usize, usize)>,
    pub internal: bool,
    pub edited: bool,
    pub deleted: bool,
    pub created_at: Moment,
    /// Rises with every change in the tablo's discussion. A socket resumes after the highest one seen.
    pub revision: i64,
    #[serde(default)]
    pub files: Vec<Attachment>,
    /// It came by mail. Staff and its author can read that under `mails/{id}`.
    #[serde(default)]
    pub by_mail: bool,
}

/// A reply by mail that is in doubt.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct HeldReply {
    pub id: Uuid,
    /// The address that it came from.
    pub sender: String,
    /// Whom Tablo's mail went to. The reply would be posted as theirs.
    pub author: Option<Person>,
    pub subject: Option<String>,
    /// Its start, if it is long.
    pub text: String,
    pub file_names: Vec<String>,
    pub received_at: Moment,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(default)]
pub struct NewMessage {
    pub body: String,
    pub internal: bool,
    /// Chosen by the sender. Sending the same text with the same key again never makes a second message.
    pub key: Option<Uuid>,
    /// With any, `body` may be empty.
    pub file_ids: Vec<Uuid>,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct MessageChange {
    pub body: Option<String>,
    pub internal: Option<bool>,
    pub file_ids: Option<Vec<Uuid>>,
}

/// The Discussion tab.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Discussion {
    /// Oldest first.
    pub messages: Vec<Message>,
    /// The cursor of the page before this one.
    pub older: Option<String>,
    /// A fresh key for the next message.
    pub key: Uuid,
    /// Those who can be mentioned.
    #[serde(default)]
    pub people: Vec<Person>,
}

impl Discussion {
    /// The page, brought up to date with what the socket delivered: each message once, in order.
    pub fn merged_with(&self, delivered: &[Message], is_newest_page: bool) -> Vec<Message> {
        let mut merged = self.messages.clone();
        let newest = merged.last().map(|message| message.created_at);
        for message in delivered {
            match merged.iter_mut().find(|known| known.id == message.id) {
                Some(known) if known.revision < message.revision => *known = message.clone(),
                None if is_newest_page && Some(message.created_at) > newest => merged.push(message.clone()),
                _ => {}
            }
        }
        merged.retain(|message| !message.deleted);
        merged
    }
}
