//! Staff sign-in through Google or any other OpenID Connect provider. It never creates an account.

mod protocol;
mod refusals;

use axum::response::Response;
use chrono::TimeDelta;
use openidconnect::core::CoreAuthenticationFlow;
use openidconnect::{CsrfToken, Nonce, PkceCodeChallenge, Scope};
use protocol::{Identity, discover, identify};
use serde::Deserialize;
use tablo_model::Refusal;
use tablo_model::audit_detail::{SignInFault, SignInMethod};
use tablo_model::email::EmailAddress;
use tablo_model::link::LocalPath;

use super::sign_ins::{self, Entry};
use crate::http::{Query, redirect};
use crate::platform::error::explain;
use crate::platform::secret::{self, Token};
use crate::platform::settings::Provider;
use crate::{Result, Surface, Visit};

pub const CALLBACK_PATH: &str = "/auth/oidc/callback";
const LIFETIME: TimeDelta = TimeDelta::minutes(10);
/// What is left of a cookie's 4096 bytes.
const DESTINATION_LIMIT: usize = 3800;

#[derive(Deserialize)]
pub(super) struct Departure {
    #[serde(default, rename = "callbackUrl")]
    callback: LocalPath,
}

pub(super) async fn depart(visit: Visit, Query(Departure { callback }): Query<Departure>) -> Result<Response> {
    let (client, _) = match discover(&visit.backend.settings, configured(&visit)?).await {
        Ok(found) => found,
        Err(error) => return failed(&visit, &callback, SignInFault::OutOfReach, &explain(&error)).await,
    };
    let (state, (challenge, verifier)) = (Token::generate()?, PkceCodeChallenge::new_random_sha256());
    let sent_state = CsrfToken::new(state.expose().to_owned());
    let (url, _, nonce) = client
        .authorize_url(CoreAuthenticationFlow::AuthorizationCode, || sent_state, Nonce::new_random)
        .add_scope(Scope::new("email".into()))
        .set_pkce_challenge(challenge)
        .url();
    // The attempt lives in the browser that made it. A destination can hold an invite's token, which no table may.
    let destination =
        Some(hex::encode(callback.as_str())).filter(|encoded| encoded.len() <= DESTINATION_LIMIT).unwrap_or_default();
    visit.set_cookie(
        &cookie_name(state.expose()),
        &format!("{destination}.{}.{}", nonce.secret(), verifier.secret()),
        LIFETIME,
    );
    Ok(redirect(url))
}

#[derive(Deserialize)]
pub(super) struct Return {
    #[serde(default)]
    state: String,
    code: Option<String>,
    error: Option<String>,
}

pub(super) async fn arrive(visit: Visit, Query(Return { state, code, error }): Query<Return>) -> Result<Response> {
    let provider = configured(&visit)?;
    // Only the browser that set out has this cookie, so nobody can finish their own attempt in someone else's.
    let attempt = visit.cookie(&cookie_name(&state)).unwrap_or_default();
    visit.clear_cookie(&cookie_name(&state));
    let (destination, secrets) = attempt.split_once('.').unwrap_or_default();
    let callback = LocalPath::parse(&String::from_utf8_lossy(&hex::decode(destination).unwrap_or_default()));
    if secrets.is_empty() {
        return failed(&visit, &callback, SignInFault::UnknownAttempt, "it has expired, or began in another browser")
            .await;
    }
    let Some(code) = code else {
        let error: String = error.unwrap_or_default().chars().filter(char::is_ascii_graphic).take(60).collect();
        return failed(&visit, &callback, SignInFault::NotSignedIn, &error).await;
    };
    let identity = match identify(&visit.backend.settings, provider, code, secrets).await {
        Ok(identity) => identity,
        Err(error) => return failed(&visit, &callback, SignInFault::InvalidAnswer, &explain(&error)).await,
    };
    match sign_in(&visit, &identity).await? {
        None => {
            refusals::of_identity(&visit, &identity).await?;
            Ok(back_to_sign_in(&callback, "unprovisioned"))
        }
        Some(entry) => Ok(redirect(entry.destination(&callback))),
    }
}

/// The first time by verified address; afterwards by issuer and subject, which outlast a change of address.
async fn sign_in(visit: &Visit, identity: &Identity) -> Result<Option<Entry>> {
    let mut tx = visit.backend.system.begin().await?;
    sqlx::query!(
        "insert into identities select $1, $2, id from accounts
        where email = $3 and client_of is null and may_sign_in(id, $4)
        on conflict do nothing",
        identity.issuer,
        identity.subject,
        identity.email.as_ref().filter(|_| identity.is_verified).map(EmailAddress::as_str),
        visit.backend.now(),
    )
    .execute(&mut *tx)
    .await?;
    let linked = sqlx::query_scalar!(
        "select account_id from identities where (issuer, subject) = ($1, $2) and may_sign_in(account_id, $3)",
        identity.issuer,
        identity.subject,
        visit.backend.now(),
    );
    match linked.fetch_optional(&mut *tx).await? {
        Some(account) => sign_ins::start(visit, tx, account, SignInMethod::Provider, None).await.map(Some),
        None => Ok(None),
    }
}

fn configured(visit: &Visit) -> Result<&Provider> {
    Ok(visit.backend.settings.provider.as_ref().filter(|_| visit.surface == Surface::App).ok_or(Refusal::NotFound)?)
}

/// One for each attempt, so that two tabs do not spoil each other's.
fn cookie_name(state: &str) -> String {
    format!("provider_{}", hex::encode(&secret::hash(state)[..12]))
}

async fn failed(visit: &Visit, callback: &LocalPath, reason: SignInFault, cause: &str) -> Result<Response> {
    refusals::of_attempt(visit, reason, cause).await?;
    Ok(back_to_sign_in(callback, "provider"))
}

fn back_to_sign_in(callback: &LocalPath, reason: &str) -> Response {
    redirect(LocalPath::parse("/login").with("error", Some(reason)).resuming_at(callback))
}
