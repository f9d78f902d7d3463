//! The JSON frames of a tablo's WebSocket.

use serde::{Deserialize, Serialize};

use crate::account::Person;
use crate::message::{Message, NewMessage};

/// The close code that says: access has ended, do not reconnect.
pub const ACCESS_ENDED: u16 = 4403;

/// The most tasks that a `changed` frame names.
pub const NAMED_TASKS_LIMIT: usize = 20;

words! {
    /// A part of a tablo that changes often. `Tasks` includes étapes, and `Files` folders.
    Topic { Tasks = "tasks", Files = "files", Events = "events", Comments = "comments", Messages = "messages" }
}

/// What a socket sends to the browser or the program.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum ServerFrame {
    /// Everything after `revision` will be delivered.
    Ready {
        revision: i64,
    },
    /// A new, edited or deleted message.
    Message {
        message: Message,
    },
    /// Something else in the tablo changed.
    Changed,
    Typing {
        person: Person,
    },
    /// Everyone who has the tablo open.
    Presence {
        people: Vec<Person>,
    },
    /// Sent regularly, so that a silent connection can be told from a dead one.
    Heartbeat,
    Error {
        code: String,
        message: String,
    },
}

/// What a browser or a program sends on a socket, whatever its role.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum ClientFrame {
    Message(NewMessage),
    Typing {
        #[serde(default)]
        internal: bool,
    },
}

/// What the socket of a person's own, which belongs to no tablo, sends.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum AccountFrame {
    /// Sent at the start, and whenever they have changed.
    Surroundings(crate::tablo::Surroundings),
    Heartbeat,
}
