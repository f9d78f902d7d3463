use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::Moment;
use crate::account::Person;
use crate::item::ItemKind;

words! {
    /// `superseded` means that a new version came before the answer did.
    ApprovalState {
        Waiting = "waiting",
        Approved = "approved",
        ChangesRequested = "changes_requested",
        Withdrawn = "withdrawn",
        Superseded = "superseded",
    }
}

/// One question to one client, with a copy of exactly what it was about.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema, sqlx::Type), sqlx(type_name = "approval"))]
pub struct Approval {
    pub id: Uuid,
    pub tablo_id: Uuid,
    pub tablo_name: String,
    /// `file`, `task` or `etape`.
    pub kind: ItemKind,
    pub subject_id: Uuid,
    pub title: String,
    pub description: String,
    pub version: i32,
    /// Of a file's content.
    pub sha256: Option<String>,
    pub note: String,
    pub asked_by: Option<Person>,
    pub asked_at: Moment,
    pub approver: Option<Person>,
    pub state: ApprovalState,
    pub comment: String,
    pub decided_at: Option<Moment>,
    /// False once the item has a newer version, or is deleted.
    pub is_current: bool,
    pub internal: bool,
}

impl Approval {
    pub fn waits_for(&self, account: Uuid) -> bool {
        self.state == ApprovalState::Waiting && self.approver.as_ref().is_some_and(|approver| approver.id == account)
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ApprovalDetail {
    pub approval: Approval,
    /// Sanitised on the server.
    pub description_html: String,
    /// Whether the very version that was asked about has a preview.
    pub has_preview: bool,
    /// Whether that version can still be downloaded.
    pub has_file: bool,
}

#[derive(Debug, Clone, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct NewApproval {
    /// `file`, `task` or `etape`.
    pub kind: ItemKind,
    pub subject_id: Uuid,
    /// Clients of the tablo. Each gets a question of their own.
    pub approver_ids: Vec<Uuid>,
    #[serde(default)]
    pub note: String,
    /// The version that you mean. If the item has moved on, the question is refused.
    pub version: Option<i32>,
}

words! {
    Verdict { Approved = "approved", ChangesRequested = "changes_requested" }
}

#[derive(Debug, Clone, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct Decision {
    pub state: Verdict,
    /// Required with `changes_requested`.
    #[serde(default)]
    pub comment: String,
}
