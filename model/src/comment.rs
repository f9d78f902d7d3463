use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::Moment;
use crate::account::Person;
use crate::approval::{Approval, ApprovalState};
use crate::file::Attachment;
use crate::page::Page;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct Comment {
    pub id: Uuid,
    pub task_id: Option<Uuid>,
    pub file_id: Option<Uuid>,
    pub author: Option<Person>,
    pub body: String,
    /// `body` as sanitised HTML.
    #[serde(default)]
    pub body_html: String,
    /// Known to the server alone: `body` is no Markdown.
    #[serde(skip)]
    pub is_plain: bool,
    pub mentions: Vec<Person>,
    /// The byte ranges of `body` that are web addresses or mentions.
    pub links: Vec<(usize, usize)>,
    pub internal: bool,
    pub edited: bool,
    pub created_at: Moment,
    #[serde(default)]
    pub files: Vec<Attachment>,
    pub pin: Option<Pin>,
    /// Among the pins of that version, from 1.
    pub pin_number: Option<i64>,
    /// Of its whole thread.
    #[serde(default)]
    pub resolved: bool,
    /// The task that it was turned into.
    pub made_task_id: Option<Uuid>,
    /// It came by mail. Staff and its author can read that under `mails/{id}`.
    #[serde(default)]
    pub by_mail: bool,
    /// The comment that it replies to.
    pub parent_id: Option<Uuid>,
}

/// A comment's place on one version of a file: `page`, `x` and `y` on a picture or a PDF, or `seconds` in a recording.
/// A video can also take `x` and `y`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema, sqlx::Type), sqlx(type_name = "pin"))]
#[serde(default, deny_unknown_fields)]
pub struct Pin {
    pub version: i32,
    /// From 1. A picture has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub page: Option<i32>,
    /// From 0 at the left to 1 at the right.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub x: Option<f64>,
    /// From 0 at the top to 1 at the bottom.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub y: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seconds: Option<f64>,
    /// With `height`, it makes an area whose top left corner is at `x` and `y`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub width: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub height: Option<f64>,
    /// It makes a stretch of the recording that begins at `seconds`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub end_seconds: Option<f64>,
}

impl Comment {
    /// The page that shows it on the work.
    pub fn pin_path(tablo: Uuid, file: Uuid, id: Uuid, pin: Pin) -> String {
        let page = pin.page.unwrap_or(1);
        format!("{}&version={}&page={page}&pin={id}", crate::item::ItemKind::File.path(tablo, file), pin.version)
    }
}

/// On a task or on a file.
#[derive(Debug, Clone, Default, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct NewComment {
    pub task_id: Option<Uuid>,
    pub file_id: Option<Uuid>,
    /// `@` and a name mentions that person. A first name is enough where only one person has it.
    #[serde(default)]
    pub body: String,
    #[serde(default)]
    pub internal: bool,
    /// Attachments. With any, `body` may be empty.
    #[serde(default)]
    pub file_ids: Vec<Uuid>,
    /// Only on a file.
    pub pin: Option<Pin>,
    /// The comment that it replies to, which is no reply itself. A reply needs no `task_id` or `file_id`,
    /// and has no pin.
    pub parent_id: Option<Uuid>,
}

/// All that is said about one task, file or étape.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Feedback {
    /// Newest first, with the whole of each thread.
    pub comments: Page<Comment>,
    pub approvals: Vec<Approval>,
    pub has_more_approvals: bool,
    /// Where the item stands with all of its approvers.
    pub state: Option<ApprovalState>,
    pub waits_for: Vec<Person>,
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
    pub file_ids: Option<Vec<Uuid>>,
    /// Of its whole thread. It is the one field that staff can change on someone else's comment.
    pub resolved: Option<bool>,
}
