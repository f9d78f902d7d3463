//! Tokens with which a program acts as a staff member, in one organization.

pub(crate) mod api;

use tablo_model::api_token::{ApiToken, TOKEN_LIMIT};
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::Detail;
use tablo_model::refusal::Conflict;
use tablo_model::{Refusal, validate};
use uuid::Uuid;

use crate::platform::error::require;
use crate::platform::secret::{self, Token};
use crate::tenancy::audit;
use crate::tenancy::auth::{self, security_mail};
use crate::{Result, Staff};

/// Lets people and secret scanners tell what a leaked one is.
const PREFIX: &str = "tablo_";

/// A token must not be able to make another, or to lock its owner out.
const CLOSED_TO_TOKENS: [&str; 5] =
    ["auth/", "user/me/tokens", "user/me/devices", "user/me/second-factor", "user/me/organization"];

pub(crate) fn admit(path: &str, is_write: bool, read_only: bool) -> Result<()> {
    let route = path.strip_prefix("/api/v1/").ok_or(Refusal::Forbidden)?;
    require(!CLOSED_TO_TOKENS.iter().any(|closed| route.starts_with(closed)), Refusal::Forbidden)?;
    require(!(is_write && read_only), Refusal::ReadOnly)
}

/// One's own, newest first.
pub async fn list(staff: &Staff) -> Result<Vec<ApiToken>> {
    let rows = sqlx::query!("select id, name, read_only, created_at, last_used_at from api_tokens order by id desc")
        .fetch_all(&mut *staff.begin().await?)
        .await?;
    let tokens = rows.into_iter().map(|row| ApiToken {
        id: row.id,
        name: row.name,
        read_only: row.read_only,
        created_at: staff.local(row.created_at),
        last_used_at: row.last_used_at.map(|instant| staff.local(instant)),
        token: None,
    });
    Ok(tokens.collect())
}

/// The answer is the only place where the token itself ever shows.
pub async fn create(staff: &Staff, name: &str, read_only: bool) -> Result<ApiToken> {
    auth::require_fresh(staff).await?;
    let name = validate::line("name", name)?;
    let has_room = list(staff).await?.len() < TOKEN_LIMIT as usize;
    require(has_room, Refusal::Conflict(Conflict::LimitReached(TOKEN_LIMIT)))?;
    let (id, token) = (Uuid::now_v7(), format!("{PREFIX}{}", Token::generate()?.expose()));
    let mut tx = staff.begin().await?;
    sqlx::query!(
        "insert into api_tokens (organization_id, account_id, id, name, token_hash, read_only, created_at)
         values (actor_organization(), actor_account(), $1, $2, $3, $4, $5)",
        id,
        name,
        secret::hash(&token),
        read_only,
        staff.backend.now(),
    )
    .execute(&mut *tx)
    .await?;
    let detail = Detail::Token { name: name.clone(), read_only };
    audit::record(&mut tx, staff, AuditAction::TokenCreated, None, detail).await?;
    security_mail::queue(&mut tx, staff.me.id, AuditAction::TokenCreated).await?;
    tx.commit().await?;
    Ok(ApiToken { id, name, read_only, created_at: staff.now(), last_used_at: None, token: Some(token) })
}

pub async fn revoke(staff: &Staff, id: Uuid) -> Result<()> {
    let mut tx = staff.begin().await?;
    let name =
        sqlx::query_scalar!("delete from api_tokens where id = $1 returning name", id).fetch_one(&mut *tx).await?;
    audit::record(&mut tx, staff, AuditAction::TokenRevoked, None, Detail::Name(name)).await?;
    Ok(tx.commit().await?)
}
