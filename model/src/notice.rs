use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::Moment;
use crate::account::Person;
use crate::approval::ApprovalState;

words! {
    // Each has its sentence under `notice.entries` in `server/mails`, for the inbox and for mail alike.
    NoticeKind {
        Mentioned = "mentioned",
        Commented = "commented",
        Assigned = "assigned",
        ApprovalAsked = "approval_asked",
        Approved = "approved",
        ChangesRequested = "changes_requested",
        Declined = "declined",
        ApprovalSuperseded = "approval_superseded",
        Requested = "requested",
        RequestAccepted = "request_accepted",
        RequestDeclined = "request_declined",
        Messages = "messages",
        Uploaded = "uploaded",
        ReplyHeld = "reply_held",
        Completed = "completed",
        Reminder = "reminder",
        OnTrack = "on_track",
        AtRisk = "at_risk",
        OffTrack = "off_track",
    }
}

impl NoticeKind {
    /// In a mail, what asks the most of the reader comes first.
    pub fn rank(self) -> u8 {
        match self {
            Self::ApprovalAsked => 0,
            Self::Reminder | Self::Assigned => 1,
            Self::ChangesRequested | Self::Declined | Self::Requested | Self::Mentioned => 2,
            Self::Messages | Self::Uploaded => 4,
            _ => 3,
        }
    }

    /// The answer is final, so both sides are mailed its record.
    pub fn has_receipt(self) -> bool {
        matches!(self, Self::Approved | Self::Declined)
    }

    pub fn needs_answer(self) -> bool {
        matches!(self, Self::ApprovalAsked | Self::Reminder | Self::Assigned | Self::ChangesRequested | Self::Requested)
    }
}

words! {
    /// How often someone's notifications are mailed to them.
    #[derive(Default)]
    MailFrequency { #[default] Immediate = "immediate", Daily = "daily", Off = "off" }
}

/// An entry of the inbox.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct Notice {
    pub id: Uuid,
    pub kind: NoticeKind,
    pub tablo_id: Uuid,
    pub tablo_name: String,
    pub sender: Option<Person>,
    /// What happened, as a sentence in the reader's language.
    pub text: String,
    pub title: String,
    pub excerpt: String,
    pub at: Moment,
    pub is_read: bool,
    /// The page that shows the item. Opening it marks this as read.
    pub path: String,
    /// How many further tasks the same change assigned.
    #[serde(default)]
    pub more: i64,
    /// For a question to approve, what the reader has answered.
    pub answer: Option<ApprovalState>,
}
