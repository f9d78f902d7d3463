//! Authentication: proving who one is.

pub(crate) mod account_links;
pub(crate) mod api;
pub mod devices;
pub(crate) mod identify;
mod login;
pub mod magic_link;
mod mail_request;
#[doc(alias("otp", "one-time code"))]
pub mod mailed_code;
#[doc(alias = "webauthn")]
pub mod passkeys;
mod provider;
pub(crate) mod rate_limit;
mod reauthentication;
pub mod reset;
#[doc(alias("2fa", "mfa", "totp"))]
pub mod second_factor;
pub(crate) mod security_mail;
pub(crate) mod several_portals;
#[doc(alias("session", "sessions"))]
pub mod sign_ins;
pub mod totp_secrets;

pub(crate) use login::check_password;
pub use login::log_in;
pub use reauthentication::reauthenticate;
pub(crate) use reauthentication::require_fresh;
pub use sign_ins::Entry;
