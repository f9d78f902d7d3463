use chrono::NaiveDate;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::Moment;
use crate::account::Person;
use crate::audit_detail::SignInMethod;
use crate::item::ItemKind;

/// How many items one question can be about.
pub const SUBJECT_LIMIT: usize = 30;

words! {
    /// `superseded` means that a new version came before the answer did.
    ApprovalState {
        Waiting = "waiting",
        Approved = "approved",
        ChangesRequested = "changes_requested",
        Declined = "declined",
        Withdrawn = "withdrawn",
        Superseded = "superseded",
    }
}

words! {
    /// Whose answer counts. With `any`, the first one closes the other questions.
    #[derive(Default)]
    Needs { #[default] All = "all", Any = "any" }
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
    /// From 1, for each item.
    pub round: i32,
    /// The tablo's, as it is now.
    pub included_rounds: Option<i32>,
    pub due_date: Option<NaiveDate>,
    pub needs: Needs,
    /// It is a sign-off: approving takes a typed name.
    pub needs_signature: bool,
    /// It was withdrawn because this client answered first.
    pub closed_by: Option<Person>,
    /// Of a sign-off. Only the team and the signer get this and the next three.
    pub signed_name: Option<String>,
    pub signed_email: Option<String>,
    /// How the signer had signed in.
    pub signed_method: Option<SignInMethod>,
    /// Their network address.
    pub signed_address: Option<String>,
    /// Of a link. The record covers this address, and not what was there.
    pub url: Option<String>,
}

impl Approval {
    pub fn is_signed(&self) -> bool {
        self.needs_signature && self.state == ApprovalState::Approved
    }

    pub fn is_past_included_rounds(&self) -> bool {
        self.included_rounds.is_some_and(|included| self.round > included)
    }

    /// The page that prints its record.
    pub fn record_path(&self) -> String {
        format!("{}?open=record&id={}", crate::tablo::Tab::Overview.path(self.tablo_id), self.id)
    }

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

/// Of the note and the terms, what is left out stays as it is in a question that already waits.
#[derive(Debug, Clone, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct NewApproval {
    /// `file`, `task` or `etape`.
    pub kind: ItemKind,
    pub subject_id: Option<Uuid>,
    /// In place of `subject_id`: up to 30 items of that kind.
    #[serde(default)]
    pub subject_ids: Vec<Uuid>,
    /// Clients of the tablo. Each gets a question of their own.
    pub approver_ids: Vec<Uuid>,
    /// The version that you mean. If the item has moved on, the question is refused.
    pub version: Option<i32>,
    #[serde(default)]
    pub note: String,
    pub due_date: Option<NaiveDate>,
    /// By default `all`.
    pub needs: Option<Needs>,
    pub needs_signature: Option<bool>,
}

impl NewApproval {
    /// With no note, and the usual terms.
    pub fn about(kind: ItemKind, subject_ids: Vec<Uuid>, approver_ids: Vec<Uuid>) -> Self {
        Self {
            kind,
            subject_id: None,
            subject_ids,
            approver_ids,
            version: None,
            note: String::new(),
            due_date: None,
            needs: None,
            needs_signature: None,
        }
    }
}

words! {
    Verdict { Approved = "approved", ChangesRequested = "changes_requested", Declined = "declined" }
}

#[derive(Debug, Clone, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct Decision {
    pub state: Verdict,
    /// Required with `declined`, and with `changes_requested` unless the client has commented since they were asked.
    #[serde(default)]
    pub comment: String,
    /// Required to approve a sign-off.
    pub signed_name: Option<String>,
}
