//! A bounce of an invite marks it as failed. It is known by the id of the mail that it quotes, which nobody can guess.

use tablo_formats::mail::bounce;
use tablo_formats::mail::headers::Headers;

use crate::platform::mail::without_tokens;
use crate::{Backend, Result};

pub async fn record(backend: &Backend, headers: &Headers, raw: &[u8]) -> Result<()> {
    let Some(bounce) = bounce::read(headers, raw) else { return Ok(()) };
    sqlx::query!(
        "update invites set failure = $2, sent_at = null, mail_id = null
        where mail_id = any ($1) and (accepted_at is null or kind = 'notification')",
        &bounce.mail_ids,
        without_tokens(&bounce.reason),
    )
    .execute(&backend.system)
    .await?;
    Ok(())
}
