use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::Moment;
use crate::account::{Locale, Person, Role};
use crate::color::Color;

/// The most addresses that one pasted list may hold.
pub const LIST_LIMIT: usize = 100;

pub const NOTE_LIMIT: usize = 2000;

/// What an invite says beside its link.
#[derive(Debug, Clone, Default)]
pub struct Greeting {
    pub name: Option<String>,
    /// For someone who has yet to choose one.
    pub locale: Option<Locale>,
    /// Quoted in the mail.
    pub note: String,
}

words! {
    /// A setup mail carries a one-time link. A notification goes to a client who already has a password.
    InviteKind { Setup = "setup", Notification = "notification" }
}

words! {
    InviteState {
        Waiting = "waiting",
        Failed = "failed",
        Pending = "pending",
        Expiring = "expiring",
        Expired = "expired",
        Accepted = "accepted",
        Cancelled = "cancelled",
    }
}

impl InviteState {
    pub fn is_open(self) -> bool {
        !matches!(self, Self::Accepted | Self::Cancelled)
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct Invite {
    pub id: Uuid,
    pub email: String,
    pub account_id: Option<Uuid>,
    pub role: Role,
    pub kind: InviteKind,
    pub state: InviteState,
    /// What the mail server said, while the state is `failed`.
    pub failure: Option<String>,
    pub created_at: Moment,
    pub expires_at: Moment,
}

/// What the holder of a valid link is told before they accept.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct Invitation {
    pub email: String,
    pub role: Role,
    pub organization_name: String,
    pub tablo_id: Option<Uuid>,
    pub tablo_name: Option<String>,
    pub tablo_color: Option<Color>,
    /// A staff account with this address exists. It joins with the password that it has.
    pub has_account: bool,
    /// This browser is signed in to that account, so joining takes no password.
    #[serde(default)]
    pub is_signed_in: bool,
    /// As the sender wrote it.
    pub name: Option<String>,
}

/// Someone who has access to a tablo, or is invited to it, or both.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Participant {
    pub email: String,
    pub role: Role,
    /// A guest has none before they accept.
    pub access: Option<Access>,
    /// While it is open.
    pub invite: Option<Invite>,
    pub last_seen_at: Option<Moment>,
}

/// One person's access to one tablo, as its admins see it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct Access {
    pub account_id: Uuid,
    pub person: Person,
    pub email: String,
    pub role: Role,
    pub is_admin: bool,
    pub is_active: bool,
}
