//! The OpenID Connect exchange, up to who the provider says that someone is.

use std::time::Duration;

use anyhow::{Context, ensure};
use futures_util::future::BoxFuture;
use http_body_util::BodyExt;
use openidconnect::core::{CoreClient, CoreProviderMetadata, CoreUserInfoClaims};
use openidconnect::{
    AsyncHttpClient, AuthorizationCode, ClientId, ClientSecret, EndpointMaybeSet, EndpointNotSet, EndpointSet,
    HttpRequest, HttpResponse, IssuerUrl, Nonce, OAuth2TokenResponse, PkceCodeVerifier, RedirectUrl, TokenResponse,
};
use tablo_model::email::EmailAddress;

use super::CALLBACK_PATH;
use crate::platform::settings::{Provider, Settings};
use crate::platform::{links, tls};

const TIMEOUT: Duration = Duration::from_secs(8);

type Client =
    CoreClient<EndpointSet, EndpointNotSet, EndpointNotSet, EndpointNotSet, EndpointMaybeSet, EndpointMaybeSet>;

pub struct Identity {
    pub issuer: String,
    pub subject: String,
    pub email: Option<EmailAddress>,
    /// Whether the provider, or the operator on its behalf, vouches for the address.
    pub is_verified: bool,
}

/// Asked anew for each attempt, so that a provider which is down at start, or changes its keys, needs no restart.
pub async fn discover(settings: &Settings, provider: &Provider) -> anyhow::Result<(Client, Http)> {
    let http = Http(tls::http_client().timeout(TIMEOUT).build()?);
    let metadata = CoreProviderMetadata::discover_async(IssuerUrl::new(provider.issuer.clone())?, &http).await?;
    let client = CoreClient::from_provider_metadata(
        metadata,
        ClientId::new(provider.client_id.clone()),
        provider.client_secret.clone().map(ClientSecret::new),
    );
    Ok((client.set_redirect_uri(RedirectUrl::new(links::app(settings, &CALLBACK_PATH.into()))?), http))
}

/// `secrets` are the attempt's nonce and PKCE verifier.
pub async fn identify(
    settings: &Settings,
    provider: &Provider,
    code: String,
    secrets: &str,
) -> anyhow::Result<Identity> {
    let (nonce, pkce_verifier) = secrets.split_once('.').context("the attempt's cookie is damaged")?;
    let (client, http) = discover(settings, provider).await?;
    let exchange = client.exchange_code(AuthorizationCode::new(code))?;
    let tokens =
        exchange.set_pkce_verifier(PkceCodeVerifier::new(pkce_verifier.to_owned())).request_async(&http).await?;

    // The library still checks that Tablo is among the audiences.
    let verifier = client.id_token_verifier().set_other_audience_verifier_fn(|_| true);
    let token = tokens.id_token().context("the provider sent no ID token")?;
    let claims = token.claims(&verifier, &Nonce::new(nonce.to_owned()))?;
    ensure!(
        claims.audiences().len() == 1 || claims.authorized_party() == Some(client.client_id()),
        "the ID token has several audiences, and its `azp` does not name Tablo"
    );

    let (mut email, mut is_verified) = (claims.email().cloned(), claims.email_verified());
    if email.is_none() || (is_verified.is_none() && !settings.trusts_provider_emails) {
        let user_info = async {
            let request = client.user_info(tokens.access_token().clone(), Some(claims.subject().clone()))?;
            anyhow::Ok::<CoreUserInfoClaims>(request.request_async(&http).await?)
        };
        match user_info.await {
            // It vouches only for the address that it gives itself.
            Ok(info) if info.email().is_some() => (email, is_verified) = (info.email().cloned(), info.email_verified()),
            Ok(_) => {}
            // Someone who has signed in before is known without an address.
            Err(error) => tracing::warn!("the provider's userinfo cannot be read: {error:#}"),
        }
    }
    Ok(Identity {
        issuer: claims.issuer().to_string(),
        subject: claims.subject().to_string(),
        email: email.and_then(|email| EmailAddress::parse(&email).ok()),
        is_verified: is_verified == Some(true) || settings.trusts_provider_emails,
    })
}

/// Tablo's own HTTP client, as `openidconnect` wants it.
pub struct Http(reqwest::Client);

impl<'a> AsyncHttpClient<'a> for Http {
    type Error = reqwest::Error;
    type Future = BoxFuture<'a, reqwest::Result<HttpResponse>>;

    fn call(&'a self, request: HttpRequest) -> Self::Future {
        Box::pin(async move {
            let (head, body) = axum::http::Response::from(self.0.execute(request.try_into()?).await?).into_parts();
            Ok(HttpResponse::from_parts(head, body.collect().await?.to_bytes().into()))
        })
    }
}
