//! Staff sign-in through Google or any other OpenID Connect provider. It never creates an account.

use std::time::Duration;

use anyhow::Context;
use axum::response::Response;
use chrono::TimeDelta;
use openidconnect::core::{CoreAuthenticationFlow, CoreClient, CoreProviderMetadata, CoreUserInfoClaims};
use openidconnect::{
    AuthorizationCode, ClientId, ClientSecret, CsrfToken, EndpointMaybeSet, EndpointNotSet, EndpointSet, IssuerUrl,
    Nonce, OAuth2TokenResponse, PkceCodeChallenge, PkceCodeVerifier, RedirectUrl, Scope, TokenResponse,
};
use serde::Deserialize;
use tablo_model::Refusal;
use tablo_model::email::EmailAddress;
use tablo_model::link::LocalPath;

use super::sign_ins::{self, Entry};
use crate::secret::{self, Token};
use crate::settings::Provider;
use crate::web::{Query, redirect};
use crate::{Result, Surface, Visit, links};

pub const CALLBACK_PATH: &str = "/auth/oidc/callback";
const LIFETIME: TimeDelta = TimeDelta::minutes(10);
/// What is left of a cookie's 4096 bytes.
const DESTINATION_LIMIT: usize = 3800;
const PATIENCE: Duration = Duration::from_secs(8);

type Client =
    CoreClient<EndpointSet, EndpointNotSet, EndpointNotSet, EndpointNotSet, EndpointMaybeSet, EndpointMaybeSet>;

struct Identity {
    issuer: String,
    subject: String,
    /// Only if the provider vouches for it.
    verified_email: Option<EmailAddress>,
}

#[derive(Deserialize)]
pub(super) struct Departure {
    #[serde(default, rename = "callbackUrl")]
    callback: LocalPath,
}

pub(super) async fn depart(visit: Visit, Query(Departure { callback }): Query<Departure>) -> Result<Response> {
    let (client, _) = match discover(&visit, configured(&visit)?).await {
        Ok(found) => found,
        Err(error) => return Ok(failed(&callback, &error)),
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
}

pub(super) async fn arrive(visit: Visit, Query(Return { state, code }): Query<Return>) -> Result<Response> {
    let provider = configured(&visit)?;
    // Only the browser that set out has this cookie, so nobody can finish their own attempt in someone else's.
    let attempt = visit.cookie(&cookie_name(&state)).unwrap_or_default();
    visit.clear_cookie(&cookie_name(&state));
    let (destination, secrets) = attempt.split_once('.').unwrap_or_default();
    let callback = LocalPath::parse(&String::from_utf8_lossy(&hex::decode(destination).unwrap_or_default()));
    let Some(code) = code.filter(|_| !secrets.is_empty()) else { return Ok(back_to_sign_in(&callback, "provider")) };
    Ok(match identify(&visit, provider, code, secrets).await {
        Ok(identity) => match sign_in(&visit, identity).await? {
            Entry::Nowhere => back_to_sign_in(&callback, "unprovisioned"),
            entry => redirect(entry.destination(&callback)),
        },
        Err(error) => failed(&callback, &error),
    })
}

/// The first time by verified address; afterwards by issuer and subject, which outlast a change of address.
async fn sign_in(visit: &Visit, identity: Identity) -> Result<Entry> {
    let mut tx = visit.backend.system.begin().await?;
    sqlx::query!(
        "insert into identities select $1, $2, id from accounts
        where email = $3 and client_of is null and exists (select from people where account_id = accounts.id and is_active)
        on conflict do nothing",
        identity.issuer,
        identity.subject,
        identity.verified_email.as_ref().map(EmailAddress::as_str),
    )
    .execute(&mut *tx)
    .await?;
    let linked = sqlx::query_scalar!(
        "select account_id from identities where (issuer, subject) = ($1, $2)",
        identity.issuer,
        identity.subject
    );
    match linked.fetch_optional(&mut *tx).await? {
        Some(account) => sign_ins::start(visit, tx, account, "provider", None).await,
        None => Ok(Entry::Nowhere),
    }
}

async fn identify(visit: &Visit, provider: &Provider, code: String, secrets: &str) -> anyhow::Result<Identity> {
    let (nonce, verifier) = secrets.split_once('.').context("the attempt's cookie is damaged")?;
    let (client, http) = discover(visit, provider).await?;
    let exchange = client
        .exchange_code(AuthorizationCode::new(code))?
        .set_pkce_verifier(PkceCodeVerifier::new(verifier.to_owned()));
    let tokens = exchange.request_async(&http).await?;
    let claims = tokens
        .id_token()
        .context("the provider sent no ID token")?
        .claims(&client.id_token_verifier(), &Nonce::new(nonce.to_owned()))?;
    let (mut email, mut is_verified) = (claims.email().cloned(), claims.email_verified());
    // Some providers put the address only in the answer of their user info endpoint.
    if let (None, Ok(request)) =
        (&email, client.user_info(tokens.access_token().clone(), Some(claims.subject().clone())))
    {
        let info: CoreUserInfoClaims = request.request_async(&http).await?;
        (email, is_verified) = (info.email().cloned(), info.email_verified());
    }
    let verified_email = email.filter(|_| is_verified == Some(true)).and_then(|email| EmailAddress::parse(&email).ok());
    Ok(Identity { issuer: claims.issuer().to_string(), subject: claims.subject().to_string(), verified_email })
}

/// Asked anew for each attempt, so that a provider which is down at start, or changes its keys, needs no restart.
async fn discover(visit: &Visit, provider: &Provider) -> anyhow::Result<(Client, Http)> {
    let http = Http(crate::tls::http_client().timeout(PATIENCE).build()?);
    let metadata = CoreProviderMetadata::discover_async(IssuerUrl::new(provider.issuer.clone())?, &http).await?;
    let client = CoreClient::from_provider_metadata(
        metadata,
        ClientId::new(provider.client_id.clone()),
        provider.client_secret.clone().map(ClientSecret::new),
    );
    Ok((client.set_redirect_uri(RedirectUrl::new(links::app(&visit.backend.settings, &CALLBACK_PATH.into()))?), http))
}

/// Tablo's own HTTP client, as `openidconnect` wants it.
struct Http(reqwest::Client);

impl<'a> openidconnect::AsyncHttpClient<'a> for Http {
    type Error = reqwest::Error;
    type Future = futures_util::future::BoxFuture<'a, reqwest::Result<openidconnect::HttpResponse>>;

    fn call(&'a self, request: openidconnect::HttpRequest) -> Self::Future {
        Box::pin(async move {
            let (head, body) = axum::http::Response::from(self.0.execute(request.try_into()?).await?).into_parts();
            let body = http_body_util::BodyExt::collect(body).await?.to_bytes();
            Ok(openidconnect::HttpResponse::from_parts(head, body.into()))
        })
    }
}

fn configured(visit: &Visit) -> Result<&Provider> {
    Ok(visit.backend.settings.provider.as_ref().filter(|_| visit.surface == Surface::App).ok_or(Refusal::NotFound)?)
}

/// One for each attempt, so that two tabs do not spoil each other's.
fn cookie_name(state: &str) -> String {
    format!("provider_{}", hex::encode(&secret::hash(state)[..12]))
}

fn failed(callback: &LocalPath, error: &anyhow::Error) -> Response {
    tracing::warn!("signing in through the provider failed: {error:#}");
    back_to_sign_in(callback, "provider")
}

fn back_to_sign_in(callback: &LocalPath, reason: &str) -> Response {
    redirect(LocalPath::parse("/login").with("error", Some(reason)).resuming_at(callback))
}
