use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::Moment;
use crate::account::Person;
use crate::approval::Approval;
use crate::page::Page;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct Comment {
    pub id: Uuid,
    pub task_id: Option<Uuid>,
    pub file_id: Option<Uuid>,
    pub author: Option<Person>,
    pub body: String,
    pub mentions: Vec<Person>,
    /// The byte ranges of `body` that are web addresses or mentions.
    pub links: Vec<(usize, usize)>,
    pub internal: bool,
    pub edited: bool,
    pub created_at: Moment,
}

/// On a task or on a file.
#[derive(Debug, Clone, Default, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct NewComment {
    pub task_id: Option<Uuid>,
    pub file_id: Option<Uuid>,
    /// `@` and a name mentions that person. A first name is enough where only one person has it.
    pub body: String,
    #[serde(default)]
    pub internal: bool,
}

/// All that is said about one task, file or étape.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Feedback {
    /// Newest first.
    pub comments: Page<Comment>,
    pub approvals: Vec<Approval>,
    /// Everyone who can open the tablo.
    pub people: Vec<Person>,
    /// Whom staff can ask to approve it.
    pub clients: Vec<crate::item::Named>,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct CommentChange {
    pub body: Option<String>,
    pub internal: Option<bool>,
}
