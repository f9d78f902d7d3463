//! Replacing a password: a forgotten one by mail, or a known one from the account page.

use sqlx::PgConnection;
use tablo_model::Refusal;
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::{Detail, SignInMethod};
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
            and (has_joined or client_of is null or may_sign_in_by_mail(id, $3))",
        request.email.as_str(),
        request.client_of,
        backend.now(),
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

pub struct Reset {
    pub entry: Entry,
    /// Where the person was going.
    pub callback: LocalPath,
    /// Otherwise nothing changes until they have shown their second factor.
    pub is_done: bool,
}

/// Sets the password, and starts a new sign-in.
pub async fn complete(visit: &Visit, token: &str, password: &str) -> Result<Reset> {
    let hash = visit.backend.passwords.hash_new(password, &inspect(visit, token).await?).await?;
    let mut tx = visit.backend.system.begin().await?;
    let link = account_links::spend(visit, &mut tx, RESET, token).await?;
    let account = link.account_id.ok_or(Refusal::TokenInvalid)?;
    let has_second_factor = sqlx::query_scalar!(
        r#"select has_second_factor or exists (
               select from passkeys join people using (account_id)
               join organizations on organizations.id = organization_id
               where account_id = $1 and is_active and role <> 'client' and requires_second_factor) as "has!"
           from accounts where id = $1"#,
        account,
    );
    let is_done = !has_second_factor.fetch_one(&mut *tx).await?;
    let entry = if is_done {
        take_effect(visit, &mut tx, account, &hash, Kept::default()).await?;
        sign_ins::start(visit, tx, account, SignInMethod::ResetLink, None).await?
    } else {
        sign_ins::start_with_new_password(visit, tx, account, &hash).await?
    };
    Ok(Reset { entry, callback: link.callback, is_done })
}

/// What has just been shown, and so outlives a reset.
#[derive(Default)]
pub(super) struct Kept {
    pub sign_in: Option<Uuid>,
    pub passkey: Option<Uuid>,
}

/// For a reset that has passed every factor. Someone who replaces their password may be shutting out an intruder, so
/// every other way in ends. A first password removes nothing.
pub(super) async fn take_effect(
    visit: &Visit,
    tx: &mut PgConnection,
    account: Uuid,
    hash: &str,
    kept: Kept,
) -> Result<()> {
    let had_one = sqlx::query_scalar!("select has_password from accounts where id = $1 for no key update", account);
    let had_one = had_one.fetch_one(&mut *tx).await?;
    store(visit, tx, account, hash).await?;
    if !had_one {
        return Ok(());
    }
    sqlx::query!(
        "with feeds as (delete from calendar_feeds where account_id = $1),
        passkeys as (delete from passkeys where account_id = $1 and id is distinct from $2)
        delete from api_tokens where account_id = $1",
        account,
        kept.passkey,
    )
    .execute(&mut *tx)
    .await?;
    sign_ins::end_all(tx, account, kept.sign_in).await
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
    store(visit, &mut tx, actor.me.id, &hash).await?;
    sign_ins::end_all(&mut tx, actor.me.id, Some(actor.sign_in_id)).await?;
    Ok(tx.commit().await?)
}

async fn store(visit: &Visit, tx: &mut PgConnection, account: Uuid, hash: &str) -> Result<()> {
    sqlx::query!(
        "with pending as (update sign_ins set pending_password_hash = null where account_id = $1)
        update accounts set password_hash = $2 where id = $1",
        account,
        hash,
    )
    .execute(&mut *tx)
    .await?;
    for purpose in [RESET, MAGIC] {
        account_links::spend_all(&visit.backend, tx, purpose, Some(account)).await?;
    }
    audit::record_for_account(visit, tx, account, AuditAction::PasswordChanged, Detail::Nothing).await?;
    security_mail::queue(tx, account, AuditAction::PasswordChanged).await
}
