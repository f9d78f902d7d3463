//! One-time links other than invites.

use chrono::TimeDelta;
use sqlx::PgConnection;
use tablo_model::Refusal;
use tablo_model::account::Locale;
use tablo_model::link::LocalPath;
use uuid::Uuid;

use super::mailed_code;
use crate::platform::error::require;
use crate::platform::links;
use crate::platform::mail::{Letter, MailRequest};
use crate::platform::secret::{self, Token};
use crate::tenancy::{invites, portals};
use crate::{Backend, Result, Visit};

#[derive(Clone, Copy, PartialEq)]
pub struct Purpose {
    /// Also the name of the mail that carries the link.
    name: &'static str,
    page: &'static str,
    lifetime: TimeDelta,
}

impl Purpose {
    fn page_for(self, token: &Token) -> LocalPath {
        LocalPath::parse(self.page).with("token", Some(token.expose()))
    }
}

pub const RESET: Purpose = Purpose { name: "password_reset", page: "/reset-password", lifetime: TimeDelta::hours(1) };
pub const MAGIC: Purpose = Purpose { name: "magic_link", page: "/auth/callback", lifetime: TimeDelta::minutes(10) };
pub const FIRST_ORGANIZATION: Purpose =
    Purpose { name: "first_organization", page: "/setup", lifetime: TimeDelta::days(1) };

pub struct Link {
    pub account_id: Option<Uuid>,
    pub email: Option<String>,
    pub callback: LocalPath,
}

pub async fn issue(
    backend: &Backend,
    purpose: Purpose,
    account: Option<Uuid>,
    callback: &LocalPath,
) -> Result<LocalPath> {
    Ok(purpose.page_for(&store(backend, purpose, account, callback).await?))
}

async fn store(backend: &Backend, purpose: Purpose, account: Option<Uuid>, callback: &LocalPath) -> Result<Token> {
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

pub async fn mail(backend: &Backend, purpose: Purpose, account: Uuid, request: MailRequest) -> Result<()> {
    let holder =
        sqlx::query!(r#"select locale as "locale: Locale", has_password from accounts where id = $1"#, account);
    let holder = holder.fetch_one(&backend.system).await?;
    let chosen = holder.locale;
    let token = store(backend, purpose, Some(account), &request.callback).await?;
    let has_code = purpose == MAGIC && request.client_of.is_some();
    let code = if has_code { Some(mailed_code::issue(backend, account, &token).await?) } else { None };
    let path = purpose.page_for(&token);
    let letter = match request.client_of {
        Some(organization) => {
            let portal = portals::of(backend, organization).await?;
            Letter::new(purpose.name, request.email, chosen.unwrap_or(portal.locale)).into_portal(
                &backend.settings,
                &portal,
                &path,
            )
        }
        None => Letter::new(purpose.name, request.email, chosen.unwrap_or(request.locale))
            .action(links::app(&backend.settings, &path)),
    };
    let letter = letter.facts(serde_json::json!({ "has_password": holder.has_password, "code": code }));
    Ok(backend.mail.send(backend, &letter).await?)
}

/// Whether the account may get and use a link: it is active somewhere, or it is staff with an invite to accept.
pub async fn is_entitled(backend: &Backend, database: &mut PgConnection, account: Uuid) -> Result<bool> {
    Ok(sqlx::query_scalar!(r#"select may_sign_in($1, $2) as "may!""#, account, backend.now())
        .fetch_one(database)
        .await?)
}

/// Checks a link and spends nothing. It means nothing on a host where its account could not sign in.
pub async fn inspect(visit: &Visit, database: &mut PgConnection, purpose: Purpose, token: &str) -> Result<Link> {
    find(visit, database, purpose, &secret::hash(token)).await
}

async fn find(visit: &Visit, database: &mut PgConnection, purpose: Purpose, token_hash: &[u8]) -> Result<Link> {
    let link = sqlx::query!(
        r#"select account_id, client_of, email as "email?", callback, expires_at, used_at
        from account_links left join accounts on accounts.id = account_id where token_hash = $1 and purpose = $2"#,
        token_hash,
        purpose.name,
    )
    .fetch_optional(&mut *database)
    .await?
    .filter(|link| visit.surface.admits(link.client_of))
    .ok_or(Refusal::TokenInvalid)?;
    require(link.used_at.is_none(), Refusal::TokenUsed)?;
    if let Some(account) = link.account_id {
        require(is_entitled(&visit.backend, database, account).await?, Refusal::TokenCancelled)?;
    }
    require(link.expires_at > visit.backend.now(), Refusal::TokenExpired)?;
    Ok(Link { account_id: link.account_id, email: link.email, callback: link.callback.into() })
}

/// Spends a link, and with it the account's other links of that purpose. Of several at once, one succeeds.
pub async fn spend(visit: &Visit, tx: &mut PgConnection, purpose: Purpose, token: &str) -> Result<Link> {
    spend_hashed(visit, tx, purpose, &secret::hash(token)).await
}

pub async fn spend_hashed(visit: &Visit, tx: &mut PgConnection, purpose: Purpose, token_hash: &[u8]) -> Result<Link> {
    let account = find(visit, tx, purpose, token_hash).await?.account_id;
    sqlx::query!("select from pg_advisory_xact_lock(hashtextextended($1::uuid::text, 0))", account.unwrap_or_default())
        .execute(&mut *tx)
        .await?;
    let link = find(visit, tx, purpose, token_hash).await?;
    spend_all(&visit.backend, tx, purpose, account).await?;
    Ok(Link { callback: invites::resume::with_fresh_token(tx, link.callback, link.email.as_deref()).await?, ..link })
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
