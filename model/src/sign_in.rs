use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::Moment;

/// A browser or program that is signed in.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct Device {
    pub id: Uuid,
    /// Empty when the program does not say.
    pub browser: String,
    pub system: String,
    pub address: String,
    pub last_seen_at: Moment,
    pub is_current: bool,
}

/// What someone needs to set up a second factor. It is shown until a first code confirms it, and never again.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct Enrolment {
    /// In base 32, for typing in.
    pub secret: String,
    pub otpauth_url: String,
    pub qr_svg: String,
    pub recovery_codes: Vec<String>,
}

pub const PASSKEY_LIMIT: u32 = 20;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Passkey {
    pub id: Uuid,
    /// The browser and system on which it was added.
    pub name: String,
    /// The only one on which it works.
    pub host: String,
    pub last_used_at: Option<Moment>,
}

/// Of the code that a client is mailed.
pub const CODE_LENGTH: usize = 6;

/// Without the spaces and the invisible marks that come along when it is pasted.
pub fn digits_of_code(typed: &str) -> String {
    typed.chars().filter(char::is_ascii_digit).collect()
}
