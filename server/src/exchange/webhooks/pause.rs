//! Pausing a webhook that keeps failing, and telling the admins.

use chrono::TimeDelta;
use serde_json::json;
use sqlx::PgConnection;
use tablo_model::email::EmailAddress;
use tablo_model::link::LocalPath;
use uuid::Uuid;

use super::attempt::Key;
use crate::platform::links;
use crate::platform::mail::{Letter, Mail};
use crate::tenancy::auth::identify;
use crate::tenancy::portals;
use crate::{Backend, Result};

/// A receiver that took another delivery within a day only dislikes this one, unless it says that it is gone.
pub(super) async fn unless_alive(backend: &Backend, tx: &mut PgConnection, key: Key, is_gone: bool) -> Result<()> {
    let admins = sqlx::query_scalar!(
        "with paused as (
             update webhooks set is_paused = true
             where (organization_id, id) = ($1, $2) and not is_paused and ($3 or not exists (
                 select from webhook_deliveries
                 where (organization_id, webhook_id) = ($1, $2) and failure is null and attempted_at > $4))
             returning organization_id)
         select account_id from people join paused using (organization_id)
         where is_active and role in ('owner', 'admin')",
        key.organization,
        key.webhook,
        is_gone,
        backend.now() - TimeDelta::days(1),
    );
    for account in admins.fetch_all(&mut *tx).await? {
        Mail::WebhookPaused { organization: key.organization, account, webhook: key.webhook }.enqueue(tx).await?;
    }
    Ok(())
}

pub(crate) async fn send_mail(backend: &Backend, organization: Uuid, account: Uuid, webhook: Uuid) -> Result<()> {
    let url = sqlx::query_scalar!(
        "select url from webhooks where (organization_id, id) = ($1, $2) and is_paused",
        organization,
        webhook
    );
    let url = url.fetch_optional(&backend.system).await?;
    let reader = identify::on_behalf_of(backend, organization, account).await?;
    let Some((url, admin)) = url.zip(reader.and_then(|reader| reader.admin().ok())) else { return Ok(()) };
    let page = LocalPath::parse("/organization/webhooks").with("organization", Some(&organization.to_string()));
    let letter = Letter::new("webhook_paused", EmailAddress::parse(&admin.me.email)?, admin.me.locale)
        .from(&backend.settings, &portals::of(backend, organization).await?)
        .facts(json!({ "host": super::host_of(&url) }))
        .action(links::app(&backend.settings, &page));
    Ok(backend.mail.send(backend, &letter).await?)
}
