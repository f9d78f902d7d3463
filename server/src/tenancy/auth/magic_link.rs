//! Signing in by a mailed link: for staff, and for clients where their organization allows it.

use tablo_model::Refusal;
use tablo_model::audit_detail::SignInMethod;
use tablo_model::link::LocalPath;

use super::account_links::{self, MAGIC};
use super::sign_ins::{self, Entry};
use crate::platform::error::require;
use crate::platform::mail::{Mail, MailRequest};
use crate::{Backend, Result, Visit};

/// Queues the mail with the link. The answer is the same for an unknown address.
pub async fn request(visit: &Visit, email: &str, slug: Option<&str>, callback: LocalPath) -> Result<()> {
    super::mail_request::queue(visit, email, slug, callback, Mail::MagicLink).await
}

/// Makes no account. A client who has yet to join needs a live invite.
pub(crate) async fn send(backend: &Backend, request: MailRequest) -> Result<()> {
    let account = sqlx::query_scalar!(
        "select id from accounts
         where email = $1 and client_of is not distinct from $2 and may_sign_in_by_mail(id, $3)",
        request.email.as_str(),
        request.client_of,
        backend.now(),
    );
    match account.fetch_optional(&backend.system).await? {
        Some(account) => account_links::mail(backend, MAGIC, account, request).await,
        None => Ok(()),
    }
}

/// The address that the link signs in. Spends nothing.
pub async fn inspect(visit: &Visit, token: &str) -> Result<String> {
    let link = account_links::inspect(visit, &mut *visit.backend.system.acquire().await?, MAGIC, token).await?;
    let may =
        sqlx::query_scalar!(r#"select may_sign_in_by_mail($1, $2) as "may!""#, link.account_id, visit.backend.now());
    require(may.fetch_one(&visit.backend.system).await?, Refusal::TokenCancelled)?;
    Ok(link.email.unwrap_or_default())
}

/// Also returns where the person was going.
pub async fn redeem(visit: &Visit, token: &str) -> Result<(Entry, LocalPath)> {
    inspect(visit, token).await?;
    let mut tx = visit.backend.system.begin().await?;
    let link = account_links::spend(visit, &mut tx, MAGIC, token).await?;
    Ok((
        sign_ins::start(visit, tx, link.account_id.ok_or(Refusal::TokenInvalid)?, SignInMethod::MagicLink, None)
            .await?,
        link.callback,
    ))
}
