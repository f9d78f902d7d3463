//! One-time links other than invites.

use chrono::TimeDelta;
use sqlx::PgConnection;
use tablo_model::Refusal;
use tablo_model::link::LocalPath;
use uuid::Uuid;

use crate::error::require;
use crate::secret::{self, Token};
use crate::{Backend, Result, Surface, Visit};

#[derive(Clone, Copy)]
pub struct Purpose {
    name: &'static str,
    lifetime: TimeDelta,
}

pub const RESET: Purpose = Purpose { name: "reset", lifetime: TimeDelta::hours(1) };
pub const FIRST_ORGANIZATION: Purpose = Purpose { name: "first_organization", lifetime: TimeDelta::days(1) };

pub struct Link {
    pub account_id: Option<Uuid>,
    pub email: Option<String>,
    pub callback: LocalPath,
}

pub async fn issue(backend: &Backend, purpose: Purpose, account: Option<Uuid>, callback: &LocalPath) -> Result<Token> {
    let token = Token::generate()?;
    sqlx::query!(
        "insert into account_links (token_hash, purpose, account_id, callback, expires_at) values ($1, $2, $3, $4, $5)",
        token.hash(),
        purpose.name,
        account,
        callback.as_str(),
        backend.now() + purpose.lifetime,
    )
    .execute(&backend.system)
    .await?;
    Ok(token)
}

/// Checks a link and spends nothing. A client's link means nothing on the main app, nor a staff link on the portal.
pub async fn inspect(visit: &Visit, database: &mut PgConnection, purpose: Purpose, token: &str) -> Result<Link> {
    let link = sqlx::query!(
        r#"select account_id, email as "email?", callback, expires_at, used_at,
            account_id is null or exists (select from people where account_id = accounts.id and is_active) as "entitled!"
        from account_links left join accounts on accounts.id = account_id
        where token_hash = $1 and purpose = $2 and (client_of is null) = $3"#,
        secret::hash(token),
        purpose.name,
        visit.surface == Surface::App,
    )
    .fetch_optional(database)
    .await?
    .ok_or(Refusal::TokenInvalid)?;
    require(link.used_at.is_none(), Refusal::TokenUsed)?;
    require(link.entitled, Refusal::TokenCancelled)?;
    require(link.expires_at > visit.backend.now(), Refusal::TokenExpired)?;
    Ok(Link { account_id: link.account_id, email: link.email, callback: link.callback.into() })
}

/// Spends a link, and with it the account's other links of that purpose. Of several at once, one succeeds.
pub async fn spend(visit: &Visit, tx: &mut PgConnection, purpose: Purpose, token: &str) -> Result<Link> {
    let account = inspect(visit, tx, purpose, token).await?.account_id;
    sqlx::query!("select from pg_advisory_xact_lock(hashtextextended($1::uuid::text, 0))", account.unwrap_or_default())
        .execute(&mut *tx)
        .await?;
    let link = inspect(visit, tx, purpose, token).await?;
    spend_all(&visit.backend, tx, purpose, account).await?;
    Ok(link)
}

pub async fn spend_all(
    backend: &Backend,
    tx: &mut PgConnection,
    purpose: Purpose,
    account: Option<Uuid>,
) -> Result<()> {
    sqlx::query!(
        "update account_links set used_at = $3
        where purpose = $1 and (account_id = $2 or (account_id is null and $2 is null)) and used_at is null",
        purpose.name,
        account,
        backend.now(),
    )
    .execute(tx)
    .await?;
    Ok(())
}
