//! For a client who has lost their organization's link. Only their own inbox learns where they are a client.

use tablo_model::Refusal;
use tablo_model::account::Locale;
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::Detail;
use tablo_model::email::EmailAddress;
use tablo_model::link::LocalPath;

use crate::platform::error::require;
use crate::platform::mail::{Letter, Mail, MailRequest};
use crate::platform::telemetry::{self, RECOVERY_MAIL_SENT, RECOVERY_MAIL_THROTTLED};
use crate::tenancy::audit;
use crate::tenancy::auth::rate_limit;
use crate::{Backend, Error, Result, Surface, Visit};

/// Queues the mail that lists the portals of this address.
pub async fn request(visit: &Visit, email: &str, callback: LocalPath) -> Result<()> {
    require(visit.surface == Surface::Portal, Refusal::NotFound)?;
    let email = EmailAddress::parse(email)?;
    rate_limit::mail(visit, &email).await.inspect_err(|error| {
        if matches!(error, Error::Refused(_)) {
            telemetry::note(RECOVERY_MAIL_THROTTLED, Some(visit.address), None, &[]);
        }
    })?;
    // The slug that the visitor came with, if any, was of no use.
    let request = MailRequest { email, client_of: None, callback: callback.with("tenant", None), locale: visit.locale };
    Mail::LoginLinks { request, address: visit.address }.enqueue(&mut *visit.backend.system.acquire().await?).await
}

pub(crate) async fn send(backend: &Backend, request: MailRequest, address: std::net::IpAddr) -> Result<()> {
    let accounts = sqlx::query!(
        r#"select accounts.id, organization_id, coalesce(accounts.locale, organizations.locale) as "locale!: Locale"
        from accounts
        join people on account_id = accounts.id and is_active
        join organizations on organizations.id = client_of
        where email = $1
            and (has_joined or exists (select from access where account_id = accounts.id and access.is_active))
        order by sort_key(organizations.name)"#,
        request.email.as_str(),
    )
    .fetch_all(&backend.system)
    .await?;
    let mut letter = match accounts.first() {
        Some(account) => Letter::new("login_links", request.email, account.locale),
        None => Letter::new("no_portal", request.email, request.locale),
    };
    let login = LocalPath::parse("/login").resuming_at(&request.callback);
    for account in &accounts {
        let portal = super::of(backend, account.organization_id).await?;
        letter = letter.action_of_portal(&backend.settings, &portal, &login);
    }
    backend.mail.send(backend, &letter).await?;

    telemetry::note(
        RECOVERY_MAIL_SENT,
        None,
        None,
        &accounts.iter().map(|account| account.organization_id).collect::<Vec<_>>(),
    );
    for account in accounts {
        let entry =
            audit::Entry { subject: Some(account.id), address: &address.to_string(), ..audit::Entry::default() };
        entry
            .insert(backend, &mut *backend.system.acquire().await?, AuditAction::SignInLinksSent, Detail::Nothing)
            .await?;
    }
    Ok(())
}
