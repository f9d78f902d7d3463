//! A bounce of an invite marks it as failed. It is known by the `Message-ID` that it quotes, which nobody can guess.

use uuid::Uuid;

use super::headers::Headers;
use crate::platform::mail::without_tokens;
use crate::{Backend, Result};

/// The report and the header of the returned mail both come early.
const SEARCHED_BYTES: usize = 256 << 10;

pub async fn record(backend: &Backend, headers: &Headers, raw: &[u8]) -> Result<()> {
    let text = String::from_utf8_lossy(&raw[..raw.len().min(SEARCHED_BYTES)]).replace("\r\n", "\n");
    // A line that begins with a space continues the one above.
    let text = text.replace("\n ", " ").replace("\n\t", " ");
    let has_failed = match field(&text, "action") {
        Some(action) => action.to_lowercase().starts_with("failed"),
        // Older servers write only prose.
        None => headers.is_from_mail_server && !["delay", "warning"].iter().any(|word| headers.subject.contains(word)),
    };
    if !has_failed {
        return Ok(());
    }
    let quoted = text.split('<').filter_map(|rest| Uuid::try_parse(rest.split_once('@')?.0).ok());
    let diagnosis = field(&text, "diagnostic-code").map(|code| code.split_once(';').map_or(code, |(_, text)| text));
    sqlx::query!(
        "update invites set failure = $2, sent_at = null, mail_id = null
        where mail_id = any ($1) and (accepted_at is null or kind = 'notification')",
        &quoted.take(100).collect::<Vec<_>>(),
        without_tokens(diagnosis.or(field(&text, "status")).or(field(&text, "subject")).unwrap_or("bounced")),
    )
    .execute(&backend.system)
    .await?;
    Ok(())
}

fn field<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    let mut fields = text.lines().filter_map(|line| line.split_once(':'));
    fields.find(|(found, _)| found.eq_ignore_ascii_case(name)).map(|(_, value)| value.trim())
}
