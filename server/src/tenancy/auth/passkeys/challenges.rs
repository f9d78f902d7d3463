//! What a browser was asked to sign. It waits in Postgres, so that any process can check the answer.

use anyhow::Context;
use chrono::TimeDelta;
use serde::Serialize;
use serde::de::DeserializeOwned;
use url::Url;
use uuid::Uuid;
use webauthn_rs::{Webauthn, WebauthnBuilder};

use super::unknown;
use crate::platform::secret::{self, Token};
use crate::tenancy::auth::rate_limit;
use crate::{Result, Visit};

const COOKIE: &str = "passkey";
const LIFETIME: TimeDelta = TimeDelta::minutes(10);

/// The very host of the request, and never a parent of it, which other organizations might share.
pub fn relying_party(visit: &Visit) -> Result<Webauthn> {
    let origin = Url::parse(visit.url().origin()).context("a public URL")?;
    // This fails on a bare IP address, where browsers have no passkeys either.
    Ok(WebauthnBuilder::new(visit.url().host(), &origin).and_then(WebauthnBuilder::build).map_err(unknown)?)
}

pub async fn keep(visit: &Visit, account: Option<Uuid>, state: &impl Serialize) -> Result<()> {
    let (token, mut tx) = (Token::generate()?, visit.backend.system.begin().await?);
    rate_limit::challenge(visit, &mut tx).await?;
    sqlx::query!(
        "insert into passkey_challenges values ($1, $2, $3, $4, $5)",
        token.hash(),
        account,
        visit.url().host(),
        serde_json::to_value(state)?,
        visit.backend.now() + LIFETIME,
    )
    .execute(&mut *tx)
    .await?;
    tx.commit().await?;
    visit.set_cookie(COOKIE, token.expose(), LIFETIME);
    Ok(())
}

/// It is gone afterwards, whether or not the answer turns out to be right.
pub async fn spend<State: DeserializeOwned>(visit: &Visit, account: Option<Uuid>) -> Result<State> {
    let state = sqlx::query_scalar!(
        "delete from passkey_challenges
         where (token_hash, host) = ($1, $2) and account_id is not distinct from $3 and expires_at > $4
         returning state",
        visit.cookie(COOKIE).map(|token| secret::hash(&token)),
        visit.url().host(),
        account,
        visit.backend.now(),
    );
    visit.clear_cookie(COOKIE);
    let state = state.fetch_optional(&visit.backend.system).await?.ok_or(unknown("there is no challenge"))?;
    Ok(serde_json::from_value(state)?)
}
