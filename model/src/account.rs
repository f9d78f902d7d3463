use serde::{Deserialize, Serialize};
use uuid::Uuid;

/// An organization's name in links: the first six and the last six hex digits of its id.
pub fn slug(organization: Uuid) -> String {
    let digits = organization.simple().to_string();
    format!("{}{}", &digits[..6], &digits[26..])
}

words! {
    /// What a person is to one organization.
    Role { Owner = "owner", Admin = "admin", Member = "member", Guest = "guest", Client = "client" }
}

impl Role {
    /// Anyone but a client.
    pub fn is_staff(self) -> bool {
        self != Self::Client
    }

    /// Owners, admins and members: the people who create tablos, and are billable.
    pub fn is_team(self) -> bool {
        matches!(self, Self::Owner | Self::Admin | Self::Member)
    }

    /// An owner or an admin.
    pub fn runs_organization(self) -> bool {
        matches!(self, Self::Owner | Self::Admin)
    }
}

words! {
    #[derive(Default)]
    Locale { #[default] English = "en", French = "fr" }
}

words! {
    #[derive(Default)]
    Theme { #[default] System = "system", Light = "light", Dark = "dark" }
}

/// Somebody as others see them: a name, never an address.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema, sqlx::Type), sqlx(type_name = "person"))]
pub struct Person {
    pub id: Uuid,
    /// Empty until an invited person has chosen one.
    pub name: String,
    pub avatar_id: Option<Uuid>,
    pub is_client: bool,
}

/// The signed-in person, as they see themselves.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct Me {
    pub id: Uuid,
    pub email: String,
    pub name: String,
    pub avatar_id: Option<Uuid>,
    pub is_client: bool,
    pub locale: Locale,
    /// The account's own choice, or else the browser's. With neither, times are shown in UTC.
    pub time_zone: Option<String>,
    pub theme: Theme,
    pub mail_frequency: crate::notice::MailFrequency,
    pub has_password: bool,
    pub has_second_factor: bool,
    #[serde(default)]
    pub has_passkey: bool,
    /// This sign-in showed a passkey, which counts as two factors.
    #[serde(default)]
    pub used_passkey: bool,
    /// In the organization that they are working in.
    pub role: Role,
    pub organization_id: Uuid,
    pub organization_name: String,
    pub memberships: Vec<crate::organization::Membership>,
}

impl Me {
    /// Whether the organization keeps them out until they have set up a second factor.
    pub fn must_enrol(&self) -> bool {
        let is_here =
            |membership: &&crate::organization::Membership| membership.organization_id == self.organization_id;
        !(self.has_second_factor || self.used_passkey)
            && self.memberships.iter().find(is_here).is_some_and(|membership| membership.requires_second_factor)
    }
    /// Their only second factor is a passkey, one is required of them, and this sign-in has not shown it.
    pub fn owes_passkey(&self) -> bool {
        self.has_passkey
            && !(self.used_passkey || self.has_second_factor)
            && self.memberships.iter().any(|membership| membership.requires_second_factor)
    }

    pub fn person(&self) -> Person {
        Person { id: self.id, name: self.name.clone(), avatar_id: self.avatar_id, is_client: self.is_client }
    }
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct ProfileChange {
    pub name: Option<String>,
    pub locale: Option<Locale>,
    pub time_zone: Option<String>,
    pub theme: Option<Theme>,
    pub mail_frequency: Option<crate::notice::MailFrequency>,
}
