//! Proving who one is.

pub(crate) mod account_links;
pub(crate) mod api;
mod login;
pub(crate) mod passwords;
pub(crate) mod rate_limit;
pub mod reset;
pub mod sign_ins;
pub mod tenant;

pub(crate) use login::check_password;
pub use login::log_in;
