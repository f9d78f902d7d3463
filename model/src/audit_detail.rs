//! What an entry of the audit log says beyond its action. It is stored as JSON, so a variant never changes.
//!
//! `Display` gives the English text that the API and the CSV have as `detail`.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::account::Role;
use crate::item::ItemKind;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Detail {
    Nothing,
    /// Of a tablo, which may be gone by the time that the entry is read.
    InTablo {
        name: String,
        detail: Box<Detail>,
    },
    /// Of a token or a passkey, or an address or a host.
    Name(String),
    Thing(Thing),
    Item {
        kind: ItemKind,
        title: String,
        version: Option<i32>,
        sha256: Option<String>,
    },
    Several {
        kind: ItemKind,
        count: usize,
    },
    Label(String),
    Renamed(String),
    SignIn {
        method: SignInMethod,
        with_code: bool,
    },
    Failure(SignInFault),
    ProviderFailure {
        fault: SignInFault,
        email: Option<String>,
    },
    Device {
        address: String,
    },
    Token {
        name: String,
        read_only: bool,
    },
    Invite {
        email: String,
        role: Role,
    },
    Role(Role),
    Provisioned {
        role: Role,
        tablos: Vec<String>,
    },
    RoleChange {
        old: Role,
        new: Role,
    },
    /// `name` is a field of the organization.
    Setting {
        name: String,
        old: SettingValue,
        new: SettingValue,
    },
    Domain {
        step: DomainStep,
        host: String,
    },
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum SettingValue {
    Flag(bool),
    Text(String),
    Nothing,
}

words! {
    Thing {
        Tablo = "the tablo",
        WholeTablo = "the whole tablo",
        TasksAsCsv = "the tasks, as CSV",
        Comment = "a comment",
        Message = "a message",
        StatusUpdate = "a status update",
        Archived = "archived",
        Unarchived = "unarchived",
        AuditLog = "audit log",
        AccountPruned = "account pruned",
        Logo = "logo",
        TabloAdmin = "tablo admin",
    }
}

words! {
    #[derive(Default)]
    SignInMethod {
        #[default]
        Password = "password",
        Passkey = "passkey",
        MagicLink = "magic link",
        Code = "code by mail",
        ResetLink = "reset link",
        Invite = "invite",
        Provider = "provider",
        FirstRun = "first run",
    }
}

words! {
    SignInFault {
        WrongPassword = "wrong password",
        WrongCode = "wrong code",
        OutOfReach = "it is out of reach",
        UnknownAttempt = "the attempt is unknown",
        NotSignedIn = "it did not sign the person in",
        InvalidAnswer = "its answer is not valid",
        NoAddress = "it gave no address",
        NoAccount = "no staff account has the address",
        NotActive = "the account is active in no organization",
        LinkedToAnother = "the account is linked to someone else at the provider",
        NotVouchedFor = "it does not vouch for the address (see TABLO_OIDC_TRUST_EMAIL)",
    }
}

words! {
    DomainStep { Claimed = "claimed", Activated = "activated", Removed = "removed" }
}

impl Detail {
    pub fn item(kind: ItemKind, title: &str) -> Self {
        Self::Item { kind, title: title.to_owned(), version: None, sha256: None }
    }

    pub fn version(file: &str, number: i32) -> Self {
        Self::Item { kind: ItemKind::File, title: file.to_owned(), version: Some(number), sha256: None }
    }

    #[must_use]
    pub fn within(self, tablo: Option<String>) -> Self {
        match tablo {
            Some(name) => Self::InTablo { name, detail: Box::new(self) },
            None => self,
        }
    }
}

impl fmt::Display for Detail {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let noun = |kind: ItemKind| if kind == ItemKind::Etape { "étape" } else { kind.as_str() };
        match self {
            Self::Nothing => Ok(()),
            Self::InTablo { name, detail } if **detail == Self::Nothing => write!(out, "{name}"),
            Self::InTablo { name, detail } => write!(out, "{name}: {detail}"),
            Self::Name(name) => write!(out, "{name}"),
            Self::Thing(thing) => write!(out, "{thing}"),
            Self::Item { kind, title, version: None, .. } => write!(out, "{} {title}", noun(*kind)),
            Self::Item { kind, title, version: Some(version), sha256 } => {
                write!(out, "{kind} {title}, version {version}")?;
                sha256.iter().try_for_each(|sha256| write!(out, ", SHA-256 {sha256}"))
            }
            Self::Several { kind, count } => write!(out, "{count} {}s", noun(*kind)),
            Self::Label(name) => write!(out, "label {name}"),
            Self::Renamed(name) => write!(out, "renamed to {name}"),
            Self::SignIn { method, with_code } => write!(out, "{method}{}", if *with_code { " and code" } else { "" }),
            Self::Failure(fault) => write!(out, "{fault}"),
            Self::ProviderFailure { fault, email: None } => write!(out, "provider: {fault}"),
            Self::ProviderFailure { fault, email: Some(email) } => write!(out, "provider: {fault}: {email}"),
            Self::Device { address } => write!(out, "the device at {address}"),
            Self::Token { name, read_only } => {
                write!(out, "{name}, read-{}", if *read_only { "only" } else { "write" })
            }
            Self::Invite { email, role } => write!(out, "{email}, {role}"),
            Self::Role(role) => write!(out, "{role}"),
            Self::Provisioned { role, tablos } => {
                write!(out, "{role}")?;
                tablos.iter().try_for_each(|tablo| write!(out, ", {tablo}"))
            }
            Self::RoleChange { old, new } => write!(out, "{old} → {new}"),
            Self::Setting { name, old, new } => write!(out, "{name}: {old} → {new}"),
            Self::Domain { step, host } => write!(out, "domain {step}: {host}"),
        }
    }
}

impl fmt::Display for SettingValue {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flag(flag) => write!(out, "{flag}"),
            Self::Text(text) => write!(out, "\"{text}\""),
            Self::Nothing => write!(out, "null"),
        }
    }
}
