//! Carries a client's sign-in from the shared host to their organization's own domain.
//!
//! The sign-in moves rather than being copied, so there is still only one to revoke.

use axum::response::Response;
use chrono::TimeDelta;
use serde::Deserialize;
use tablo_model::Refusal;
use tablo_model::link::LocalPath;

use super::Portal;
use crate::http::{Query, redirect};
use crate::platform::links;
use crate::platform::secret::{self, Token};
use crate::tenancy::auth::sign_ins;
use crate::{Result, Surface, Visit};

const LIFETIME: TimeDelta = TimeDelta::seconds(60);

/// Where a request to the shared host for this page belongs instead, if the portal has its own domain.
pub async fn onward(visit: &Visit, portal: &Portal, wanted: &LocalPath) -> Result<Option<String>> {
    let Some(domain) = portal.domain.as_ref().filter(|_| visit.surface == Surface::Portal) else { return Ok(None) };
    // A visitor here may well be signed in there.
    let Some(actor) = &visit.actor else { return Ok(Some(links::portal(&visit.backend.settings, portal, wanted))) };
    let token = Token::generate()?;
    sqlx::query!(
        "update sign_ins set handoff_hash = $2, handoff_domain_id = $3, handoff_expires_at = $4 where id = $1",
        actor.sign_in_id,
        token.hash(),
        domain.id,
        visit.backend.now() + LIFETIME,
    )
    .execute(&visit.backend.system)
    .await?;
    let path =
        LocalPath::parse("/auth/handoff").with("token", Some(token.expose())).resuming_at(&wanted.with("tenant", None));
    Ok(Some(links::portal(&visit.backend.settings, portal, &path)))
}

#[derive(Deserialize)]
pub(super) struct Arrival {
    #[serde(default)]
    token: String,
    #[serde(default, rename = "callbackUrl")]
    callback: LocalPath,
}

/// A token that is spent, late or for another host leads to this host's own sign-in, never back to the shared one.
pub(super) async fn arrive(visit: Visit, Query(arrival): Query<Arrival>) -> Result<Response> {
    let Surface::OwnDomain { domain, .. } = visit.surface else { return Err(Refusal::NotFound.into()) };
    let cookie = Token::generate()?;
    let moved = sqlx::query!(
        "update sign_ins set token_hash = $4, domain_id = $2, handoff_hash = null
        where handoff_hash = $1 and handoff_domain_id = $2 and handoff_expires_at > $3",
        secret::hash(&arrival.token),
        domain,
        visit.backend.now(),
        cookie.hash(),
    );
    if moved.execute(&visit.backend.system).await?.rows_affected() == 0 {
        return Ok(redirect(LocalPath::parse("/login").resuming_at(&arrival.callback)));
    }
    sign_ins::end(&visit).await?;
    sign_ins::set_cookie(&visit, &cookie);
    Ok(redirect(arrival.callback))
}
