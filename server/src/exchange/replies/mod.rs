//! Replies by mail. [`receive`] takes one message, whether it came from the mailbox or from a mail server's pipe.

pub(crate) mod addresses;
mod bounces;
pub mod held;
pub mod mailbox;
pub(crate) mod originals;
mod post;
pub(crate) mod refusals;

use tablo_formats::mail::headers::Headers;

use crate::platform::secret;
use crate::{Backend, Result};

/// In bytes. Of a longer message, [`receive`] needs only one byte more than this.
pub const SIZE_LIMIT: usize = 25 << 20;

/// What became of a message. After any of these, it need not be handed in again.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Outcome {
    Posted,
    /// It was posted or refused before.
    Repeated,
    /// It waits for the tablo's staff.
    Held,
    /// Its sender gets a mail that says why.
    Refused,
    /// An absence note or a bounce.
    Automatic,
    /// It has no secret that counts. An answer could go to someone whose address was forged, so there is none.
    Stranger,
    NotAMail,
}

/// After an error nothing has been posted, and the message should be handed in again later.
pub async fn receive(backend: &Backend, mut raw: Vec<u8>) -> Result<Outcome> {
    // The line that a mailbox file, and many a pipe, puts before each message.
    if raw.starts_with(b"From ") {
        raw.drain(..raw.iter().position(|byte| *byte == b'\n').map_or(0, |end| end + 1));
    }
    let (headers, raw) = tokio::task::spawn_blocking(move || (Headers::read(&raw), raw)).await?;
    let Some(headers) = headers else { return Ok(Outcome::NotAMail) };
    if headers.is_automatic {
        bounces::record(backend, &headers, &raw).await?;
        return Ok(Outcome::Automatic);
    }
    let hashes: Vec<_> = headers.secrets.iter().map(|secret| secret::hash(secret)).collect();
    let holders = addresses::holders(backend, &hashes).await?;
    match (holders.iter().find(|holder| holder.has_address(headers.sender.as_ref())), holders.first()) {
        (Some(holder), _) if !headers.may_be_automatic => post::once(backend, holder, &headers.identity, raw).await,
        (Some(holder), _) | (None, Some(holder)) => held::hold(backend, holder, &headers, raw).await,
        (None, None) => Ok(Outcome::Stranger),
    }
}

impl std::fmt::Display for Outcome {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(match self {
            Self::Posted => "the reply was posted",
            Self::Held => "the reply is in doubt, and waits for the staff of its tablo",
            Self::Repeated => "the reply had been received before",
            Self::Refused => "the reply cannot be posted, and its sender is told why",
            Self::Automatic => "an automatic reply or a bounce is not posted",
            Self::Stranger => "a mail was ignored, because it is not to a reply address that counts",
            Self::NotAMail => "this is not a mail message",
        })
    }
}
