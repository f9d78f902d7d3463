//! Replacing a password: a forgotten one by mail, or a known one from the account page.

use tablo_model::Refusal;
use tablo_model::account::Locale;
use tablo_model::email::EmailAddress;
use tablo_model::link::LocalPath;
use tablo_model::refusal::Problem;
use uuid::Uuid;

use super::account_links::{self, RESET};
use super::{rate_limit, sign_ins, tenant};
use crate::mail::{Letter, Mail};
use crate::{Actor, Backend, Error, Result, Visit, invites, jobs, links};

/// Only the job looks the address up, so neither this answer nor its timing tells whether it is known.
pub async fn request(visit: &Visit, email: &str, slug: Option<&str>, callback: LocalPath) -> Result<()> {
    let client_of = tenant::resolve(visit, slug).await?;
    let email = EmailAddress::parse(email)?;
    rate_limit::mail(visit, &email).await?;
    let mail = Mail::PasswordReset { email, client_of, callback, locale: visit.locale };
    jobs::enqueue(&mut *visit.backend.system.acquire().await?, &mail).await
}

pub(crate) async fn send(
    backend: &Backend,
    email: EmailAddress,
    client_of: Option<Uuid>,
    callback: &LocalPath,
    browser_locale: Locale,
) -> Result<()> {
    let account = sqlx::query!(
        r#"select accounts.id, accounts.locale as "locale: Locale", organizations.name as "organization?"
        from accounts left join organizations on organizations.id = client_of
        where email = $1 and client_of is not distinct from $2 and (has_password or client_of is null)
            and exists (select from people where account_id = accounts.id and is_active)"#,
        email.as_str(),
        client_of,
    )
    .fetch_optional(&backend.system)
    .await?;
    let Some(account) = account else {
        // Someone who has not finished setting up has no password to reset, and needs their invite again.
        return invites::mail::repeat(backend, &email, client_of).await;
    };
    let token = account_links::issue(backend, RESET, Some(account.id), callback).await?;
    let path = LocalPath::parse("/reset-password").with("token", Some(token.expose()));
    let letter = Letter::new("password_reset", email, account.locale.unwrap_or(browser_locale))
        .from(account.organization)
        .action(links::for_account(backend, client_of, &path));
    Ok(backend.mail.send(backend, &letter).await?)
}

/// The address that a reset link is for. Spends nothing.
pub async fn inspect(visit: &Visit, token: &str) -> Result<String> {
    let link = account_links::inspect(visit, &mut *visit.backend.system.acquire().await?, RESET, token).await?;
    Ok(link.email.unwrap_or_default())
}

/// Sets the password, ends every other sign-in and starts a new one. Also returns where the person was going.
pub async fn complete(visit: &Visit, token: &str, password: &str) -> Result<(Actor, LocalPath)> {
    let hash = visit.backend.passwords.hash_new(password, &inspect(visit, token).await?).await?;
    let mut tx = visit.backend.system.begin().await?;
    let link = account_links::spend(visit, &mut tx, RESET, token).await?;
    let account = link.account_id.ok_or(Refusal::TokenInvalid)?;
    store(&mut tx, account, &hash, None).await?;
    Ok((sign_ins::start(visit, tx, account, None).await?, link.callback))
}

/// Changes the password of the person who is signed in, and ends their other sign-ins.
pub async fn change(visit: &Visit, current: &str, password: &str) -> Result<()> {
    let (actor, backend) = (visit.actor()?, &visit.backend);
    let account = sqlx::query!("select password_hash, client_of from accounts where id = $1", actor.me.id)
        .fetch_one(&backend.system)
        .await?;
    match super::check_password(visit, account.client_of, &actor.me.email, current, account.password_hash).await {
        Err(Error::Refused(Refusal::InvalidCredentials)) => {
            Err(Refusal::invalid("current_password", Problem::WrongPassword))?
        }
        outcome => outcome?,
    }
    let hash = backend.passwords.hash_new(password, &actor.me.email).await?;
    let mut tx = backend.system.begin().await?;
    account_links::spend_all(backend, &mut tx, RESET, Some(actor.me.id)).await?;
    store(&mut tx, actor.me.id, &hash, Some(actor.sign_in_id)).await?;
    Ok(tx.commit().await?)
}

async fn store(tx: &mut sqlx::PgConnection, account: Uuid, hash: &str, kept_sign_in: Option<Uuid>) -> Result<()> {
    sqlx::query!("update accounts set password_hash = $2 where id = $1", account, hash).execute(&mut *tx).await?;
    sign_ins::end_all(tx, account, kept_sign_in).await
}
