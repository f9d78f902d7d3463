//! A mail that has come in: who wrote it, what is new in its text, and its files.

pub mod bounce;
pub mod content;
mod copy;
mod grid;
pub mod headers;
mod html;
mod introduction;
mod line;
mod parts;
mod signature;
mod smime;
mod winmail;

pub use copy::Sent;

/// In hexadecimal digits, which survive a change of case. The part of an address before its `@` has room for 64.
pub const SECRET_LENGTH: usize = 32;

/// What follows the plus sign, if it has the form of a secret.
fn secret_in(address: &str) -> Option<String> {
    let secret = address.rsplit_once('@')?.0.trim_matches('"').rsplit_once('+')?.1;
    (secret.len() == SECRET_LENGTH && secret.bytes().all(|digit| digit.is_ascii_hexdigit()))
        .then(|| secret.to_ascii_lowercase())
}
