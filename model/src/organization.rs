use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::Moment;
use crate::account::{Locale, Person, Role};
use crate::color::Color;
use crate::patch::{Clearable, clearable};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct Organization {
    pub id: Uuid,
    pub slug: String,
    pub name: String,
    /// Of mail to people who have not chosen a language.
    pub locale: Locale,
    pub requires_second_factor: bool,
    pub allows_client_magic_links: bool,
    /// Whether Tablo itself reminds clients of approvals and late to-dos.
    #[serde(default)]
    pub sends_reminders: bool,
    pub accent: Option<Color>,
    pub logo_id: Option<Uuid>,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(default)]
pub struct OrganizationChange {
    pub name: Option<String>,
    pub locale: Option<Locale>,
    pub requires_second_factor: Option<bool>,
    pub allows_client_magic_links: Option<bool>,
    pub sends_reminders: Option<bool>,
    #[serde(deserialize_with = "clearable")]
    pub accent: Clearable<Color>,
}

/// One of the organizations that someone belongs to.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct Membership {
    pub organization_id: Uuid,
    pub organization_name: String,
    pub role: Role,
    /// The one that a new sign-in opens.
    pub is_default: bool,
    pub requires_second_factor: bool,
}

/// A member, guest or client, as the team sees them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct Member {
    pub id: Uuid,
    pub name: String,
    pub person: Person,
    pub email: String,
    pub role: Role,
    pub is_active: bool,
    pub has_second_factor: bool,
    pub last_seen_at: Option<Moment>,
    /// The names of the tablos that they were given access to.
    pub tablos: Vec<String>,
    /// A client whose account the operator has removed. They can only be erased.
    #[serde(default)]
    pub is_pruned: bool,
}

#[derive(Debug, Clone, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct NewMember {
    pub email: String,
    pub name: String,
    pub role: Role,
    #[serde(default)]
    pub tablo_ids: Vec<Uuid>,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct MemberChange {
    pub role: Option<Role>,
    pub is_active: Option<bool>,
}

/// Active people by role. Guests and clients are never billable.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct Billing {
    pub billable_members: i64,
    pub owners: i64,
    pub admins: i64,
    pub members: i64,
    pub guests: i64,
    pub clients: i64,
}

/// How an organization looks to its clients.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Brand {
    pub name: String,
    pub accent: Option<Color>,
    pub logo_id: Option<Uuid>,
}

impl Brand {
    pub fn logo_path(&self) -> Option<String> {
        self.logo_id.map(|id| format!("/api/v1/logos/{id}"))
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct Domain {
    pub host: String,
    pub state: DomainState,
    pub records: Vec<DnsRecord>,
}

words! {
    DomainState { Pending = "pending", Active = "active" }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct DnsRecord {
    #[serde(rename = "type")]
    pub kind: String,
    pub name: String,
    pub value: String,
}
