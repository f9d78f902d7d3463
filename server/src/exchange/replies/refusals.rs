//! The mail that says why a reply was not posted. It names no item, because its reader may have lost their access.

use serde_json::json;
use tablo_model::Refusal;
use tablo_model::account::Locale;
use tablo_model::email::EmailAddress;
use tablo_model::refusal::{Conflict, Problem};
use uuid::Uuid;

use crate::platform::mail::Letter;
use crate::tenancy::portals;
use crate::{Backend, Result};

/// The name of its sentence in the mail. None if trying again later may help.
pub(super) fn reason(refusal: &Refusal) -> Option<&'static str> {
    Some(match refusal {
        Refusal::Unavailable | Refusal::StorageUnavailable | Refusal::Internal => return None,
        Refusal::Conflict(Conflict::Archived) => "archived",
        Refusal::TooLarge { .. } | Refusal::Invalid { problem: Problem::TooMany(_), .. } => "too_large",
        Refusal::StorageFull | Refusal::DiskFull => "storage_full",
        Refusal::Invalid { problem: Problem::Required, .. } => "empty",
        Refusal::Invalid { problem: Problem::TooLong(_), .. } => "too_long",
        Refusal::Invalid { problem: Problem::CannotSee(_), .. } => "mention",
        Refusal::Invalid { .. } | Refusal::Malformed(_) | Refusal::Conflict(_) => "unreadable",
        _ => "no_access",
    })
}

pub(crate) async fn send(backend: &Backend, organization: Uuid, account: Uuid, reason: &str) -> Result<()> {
    let sender = sqlx::query!(
        r#"select email, coalesce(accounts.locale, organizations.locale) as "locale!: Locale"
           from accounts, organizations where (organizations.id, accounts.id) = ($1, $2)"#,
        organization,
        account,
    );
    let Some(sender) = sender.fetch_optional(&backend.system).await? else { return Ok(()) };
    let letter = Letter::new("reply_refused", EmailAddress::parse(&sender.email)?, sender.locale);
    let letter = letter.from(&backend.settings, &portals::of(backend, organization).await?);
    Ok(backend.mail.send(backend, &letter.facts(json!({ "reason": reason }))).await?)
}
