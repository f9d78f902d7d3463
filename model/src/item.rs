//! Naming one thing in a tablo, and the page that shows it.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::tablo::Tab;

words! {
    ItemKind {
        Tablo = "tablo",
        Etape = "etape",
        Task = "task",
        Folder = "folder",
        File = "file",
        Event = "event",
        Request = "request",
        Approval = "approval",
        Comment = "comment",
        Message = "message",
        StatusUpdate = "status_update",
    }
}

impl ItemKind {
    /// A comment has no page of its own: it is on that of its task or file.
    pub fn path(self, tablo: Uuid, id: Uuid) -> String {
        let tab = match self {
            Self::Tablo | Self::Comment => return Tab::Overview.path(tablo),
            Self::Folder => return format!("{}?folder={id}", Tab::Files.path(tablo)),
            Self::Message => return format!("{}#message-{id}", Tab::Discussion.path(tablo)),
            Self::Etape => Tab::Etapes,
            Self::Task => Tab::Tasks,
            Self::File => Tab::Files,
            Self::Event => Tab::Events,
            Self::Request | Self::Approval | Self::StatusUpdate => Tab::Overview,
        };
        format!("{}?open={self}&id={id}", tab.path(tablo))
    }
}

/// Something that is only referred to.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema, sqlx::Type), sqlx(type_name = "choice"))]
pub struct Named {
    pub id: Uuid,
    pub name: String,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct SearchHit {
    pub kind: ItemKind,
    pub id: Uuid,
    pub tablo_id: Uuid,
    pub tablo_name: String,
    /// For a comment, that of its task or file. For a message, its author's name.
    pub title: String,
    pub excerpt: String,
    pub internal: bool,
    /// The page that shows it.
    pub path: String,
}

/// With the byte ranges of the words that matched.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct MarkedHit {
    pub hit: SearchHit,
    pub in_title: Vec<(usize, usize)>,
    pub in_excerpt: Vec<(usize, usize)>,
}

/// A task, an étape, an event or a folder in the trash.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct DeletedItem {
    pub kind: ItemKind,
    pub id: Uuid,
    pub title: String,
    pub internal: bool,
    pub deleted_at: crate::Moment,
}
