//! Replacing a password: a forgotten one by mail, or a known one from the account page.

use tablo_model::Refusal;
use tablo_model::audit::AuditAction;
use tablo_model::link::LocalPath;
use uuid::Uuid;

use super::account_links::{self, MAGIC, RESET};
use super::login::check_own_password;
use super::{Entry, security_mail, sign_ins};
use crate::platform::mail::{Mail, MailRequest};
use crate::tenancy::{audit, invites};
use crate::{Backend, Result, Visit};

/// Queues the mail with a reset link. The answer is the same for an unknown address.
pub async fn request(visit: &Visit, email: &str, slug: Option<&str>, callback: LocalPath) -> Result<()> {
    super::mail_request::queue(visit, email, slug, callback, Mail::PasswordReset).await
}

pub(crate) async fn send(backend: &Backend, request: MailRequest) -> Result<()> {
    let account = sqlx::query_scalar!(
        "select id from accounts where email = $1 and client_of is not distinct from $2
            and (has_password or client_of is null)",
        request.email.as_str(),
        request.client_of,
    );
    if let Some(account) = account.fetch_optional(&backend.system).await? {
        let is_entitled = account_links::is_entitled(backend, &mut *backend.system.acquire().await?, account).await?;
        if is_entitled {
            return account_links::mail(backend, RESET, account, request).await;
        }
    }
    // Someone who has not finished setting up has no password to reset, and needs their invite again.
    invites::mail::repeat(backend, &request.email, request.client_of).await
}

/// The address that a reset link is for. Spends nothing.
pub async fn inspect(visit: &Visit, token: &str) -> Result<String> {
    let link = account_links::inspect(visit, &mut *visit.backend.system.acquire().await?, RESET, token).await?;
    Ok(link.email.unwrap_or_default())
}

/// Sets the password, ends every other sign-in and starts a new one. Also returns where the person was going.
pub async fn complete(visit: &Visit, token: &str, password: &str) -> Result<(Entry, LocalPath)> {
    let hash = visit.backend.passwords.hash_new(password, &inspect(visit, token).await?).await?;
    let mut tx = visit.backend.system.begin().await?;
    let link = account_links::spend(visit, &mut tx, RESET, token).await?;
    let account = link.account_id.ok_or(Refusal::TokenInvalid)?;
    store(visit, &mut tx, account, &hash, None).await?;
    Ok((sign_ins::start(visit, tx, account, "reset link", None).await?, link.callback))
}

/// Changes the password of the person who is signed in, and ends their other sign-ins.
pub async fn change(visit: &Visit, current: &str, password: &str) -> Result<()> {
    let (actor, backend) = (visit.actor()?, &visit.backend);
    let account = sqlx::query!("select password_hash, client_of from accounts where id = $1", actor.me.id)
        .fetch_one(&backend.system)
        .await?;
    check_own_password(visit, "current_password", account.client_of, current, account.password_hash).await?;
    let hash = backend.passwords.hash_new(password, &actor.me.email).await?;
    let mut tx = backend.system.begin().await?;
    store(visit, &mut tx, actor.me.id, &hash, Some(actor.sign_in_id)).await?;
    Ok(tx.commit().await?)
}

async fn store(
    visit: &Visit,
    tx: &mut sqlx::PgConnection,
    account: Uuid,
    hash: &str,
    kept_sign_in: Option<Uuid>,
) -> Result<()> {
    sqlx::query!("update accounts set password_hash = $2 where id = $1", account, hash).execute(&mut *tx).await?;
    // Someone who resets their password may be shutting out an intruder, who could have made any of these.
    if kept_sign_in.is_none() {
        sqlx::query!(
            "with feeds as (delete from calendar_feeds where account_id = $1),
            passkeys as (delete from passkeys where account_id = $1)
            delete from api_tokens where account_id = $1",
            account
        )
        .execute(&mut *tx)
        .await?;
    }
    for purpose in [RESET, MAGIC] {
        account_links::spend_all(&visit.backend, tx, purpose, Some(account)).await?;
    }
    audit::record_for_account(visit, tx, account, AuditAction::PasswordChanged, "").await?;
    security_mail::queue(tx, account, AuditAction::PasswordChanged).await?;
    sign_ins::end_all(tx, account, kept_sign_in).await
}
