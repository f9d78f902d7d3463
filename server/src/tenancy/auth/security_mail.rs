//! Tells a person of each change to how their account signs in, so that they notice one that was not theirs.

use serde_json::json;
use sqlx::PgConnection;
use tablo_model::account::Locale;
use tablo_model::audit::AuditAction;
use tablo_model::email::EmailAddress;
use tablo_model::link::LocalPath;
use uuid::Uuid;

use crate::platform::links;
use crate::platform::mail::{Letter, Mail};
use crate::tenancy::portals;
use crate::{Backend, Result};

/// The mail holds no name that was typed, because whoever made the change would choose its text.
pub(crate) async fn queue(tx: &mut PgConnection, account: Uuid, change: AuditAction) -> Result<()> {
    Mail::AccountChanged { account, change }.enqueue(tx).await
}

pub(crate) async fn send(backend: &Backend, account: Uuid, change: AuditAction) -> Result<()> {
    let found = sqlx::query!(
        r#"select email, client_of, coalesce(locale, (
               select organizations.locale from people join organizations on organizations.id = organization_id
               where account_id = accounts.id order by organizations.created_at limit 1), 'en') as "locale!: Locale"
           from accounts where id = $1"#,
        account,
    );
    let Some(found) = found.fetch_optional(&backend.system).await? else { return Ok(()) };
    let letter = Letter::new("account_changed", EmailAddress::parse(&found.email)?, found.locale)
        .facts(json!({ "change": change.as_str() }));
    let page = LocalPath::parse("/account");
    let letter = match found.client_of {
        Some(organization) => letter.into_portal(&backend.settings, &portals::of(backend, organization).await?, &page),
        None => letter.action(links::app(&backend.settings, &page)),
    };
    Ok(backend.mail.send(backend, &letter).await?)
}
