//! The middleware before every route: it picks the surface, stops CSRF, finds the actor and sets security headers.

use std::net::SocketAddr;
use std::sync::{Arc, PoisonError};

use axum::extract::{ConnectInfo, Request, State};
use axum::http::header::{self, HeaderValue};
use axum::http::{StatusCode, Uri};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use tablo_model::account::Locale;
use tablo_model::{Refusal, link};

use crate::changes::notifications::unsubscribe;
use crate::http::{csrf, proxy, refusals, stale_form};
use crate::platform::actor::Credential;
use crate::platform::error::require;
use crate::platform::settings::{PublicUrl, Settings};
use crate::tenancy::api_tokens;
use crate::tenancy::auth::{identify, several_portals, sign_ins};
use crate::tenancy::portals::domains;
use crate::tenancy::tablos::view_as;
use crate::{Backend, Error, Result, Surface, Visit};

/// These are for proxies and monitors, which call Tablo by its inner address.
const ON_ANY_HOST: [&str; 3] = ["/healthz", "/readyz", "/tls-allowed"];

pub async fn gate(State(backend): State<Backend>, mut request: Request, next: Next) -> Response {
    let peer = request.extensions().get::<ConnectInfo<SocketAddr>>().map(|peer| peer.ip().to_canonical());
    let origin = proxy::origin(&backend.settings.trusted_proxies, peer, request.headers(), request.uri());
    let is_https = backend.settings.app_url.is_https();
    if ON_ANY_HOST.contains(&request.uri().path()) && request.method().is_safe() {
        request.extensions_mut().insert(backend);
        return harden(next.run(request).await, is_https);
    }
    let (surface, url) = match surface_of(&backend, &origin.host).await {
        Ok(Some(found)) => found,
        Ok(None) => {
            return harden(
                (StatusCode::NOT_FOUND, "Tablo is not set up to answer on this host.\n").into_response(),
                is_https,
            );
        }
        Err(error) => return harden(error.into_response(), is_https),
    };
    let headers = Arc::new(request.headers().clone());
    let mut visit = Visit {
        backend,
        surface,
        url,
        locale: Locale::default(),
        actor: None,
        address: origin.address,
        headers,
        sign_in_cookie: sign_ins::COOKIE.to_owned(),
        new_cookies: Arc::default(),
    };
    visit.locale = preferred_locale(&visit, request.uri());

    let (method, uri) = (request.method().clone(), request.uri().clone());
    let response = match admit(&mut visit, !method.is_safe(), &uri).await {
        Ok(()) => {
            request.extensions_mut().insert(visit.clone());
            next.run(request).await
        }
        Err(Error::Refused(Refusal::AccountChanged)) if visit.wants_html() && !method.is_safe() => {
            stale_form::answer(&visit, request).await
        }
        Err(error) => error.into_response(),
    };
    finish(&visit, refusals::reword(&visit, &method, &uri, response))
}

async fn surface_of(backend: &Backend, host: &str) -> Result<Option<(Surface, PublicUrl)>> {
    let Settings { app_url, portal_url, .. } = &backend.settings;
    Ok(match host {
        _ if host == app_url.host() => Some((Surface::App, app_url.clone())),
        _ if host == portal_url.host() => Some((Surface::Portal, portal_url.clone())),
        _ => domains::surface_of(backend, host).await?.map(|surface| (surface, portal_url.at_host(host))),
    })
}

async fn admit(visit: &mut Visit, is_write: bool, uri: &Uri) -> Result<()> {
    // Its token is all that counts there, and a mail program may post from anywhere.
    if is_write && uri.path() == unsubscribe::PATH {
        return Ok(());
    }
    if is_write || visit.headers.contains_key(header::UPGRADE) {
        require(csrf::is_same_origin(visit), Refusal::Forbidden)?;
    }
    if uri.path().starts_with("/assets/") {
        return Ok(());
    }
    several_portals::choose(visit, uri).await?;
    let Some(token_hash) = sign_ins::presented(visit) else { return Ok(()) };
    let Some(actor) = identify::by_token(&visit.backend, &token_hash, visit.surface.domain(), visit.locale).await?
    else {
        return Ok(());
    };
    if !visit.surface.admits(actor.me.is_client.then_some(actor.me.organization_id)) {
        // Staff never sign in on a portal, so there their token is nobody's.
        return require(visit.surface != Surface::App, Refusal::Forbidden);
    }
    if let Credential::ApiToken { read_only } = actor.credential {
        api_tokens::admit(uri.path(), is_write, read_only)?;
    }
    let parameter = |name| link::parameter(uri.query().unwrap_or_default(), name);

    // A page names whom it was drawn for, in case another tab has signed in or switched since.
    let drawn_for = parameter("account");
    require(drawn_for.as_ref().is_none_or(|id| *id == actor.me.id.to_string()), Refusal::AccountChanged)?;
    let not_theirs = if drawn_for.is_some() { Refusal::AccountChanged } else { Refusal::Forbidden };
    let mut actor = match parameter("organization") {
        Some(id) => id.parse().ok().and_then(|id| actor.in_organization(id)).ok_or(not_theirs)?,
        None => actor,
    };
    let browser_zone = || visit.cookie("zone").filter(|zone| zone.parse::<tablo_formats::zone::Zone>().is_ok());
    actor.me.time_zone = actor.me.time_zone.or_else(browser_zone);
    actor.address = visit.address.to_string();
    actor.is_printing = parameter("print").is_some() && !uri.path().starts_with("/api/v1/");
    if !actor.me.is_client {
        actor.view_as = view_as::asked_by(visit, parameter("view_as"))?;
    }
    visit.locale = actor.me.locale;
    visit.actor = Some(actor);
    Ok(())
}

fn preferred_locale(visit: &Visit, uri: &Uri) -> Locale {
    let asked = link::parameter(uri.query().unwrap_or_default(), "lang");
    let languages = accept_language::parse(visit.header("accept-language").unwrap_or_default());
    asked
        .iter()
        .chain(&languages)
        .find_map(|language| language.split('-').next()?.to_lowercase().parse().ok())
        .unwrap_or_default()
}

fn finish(visit: &Visit, mut response: Response) -> Response {
    let headers = response.headers_mut();
    for cookie in visit.new_cookies.lock().unwrap_or_else(PoisonError::into_inner).drain(..) {
        headers.extend(HeaderValue::try_from(cookie.to_string()).map(|value| (header::SET_COOKIE, value)));
    }
    harden(response, visit.url().is_https())
}

fn harden(mut response: Response, is_https: bool) -> Response {
    let headers = response.headers_mut();
    let defaults = [
        (header::CACHE_CONTROL, "no-store"),
        // Pages replace this with a policy that admits their own scripts.
        (
            header::CONTENT_SECURITY_POLICY,
            "default-src 'none'; img-src 'self'; style-src 'unsafe-inline'; base-uri 'none'; frame-ancestors 'none'",
        ),
        // A link's token must not reach other sites, while a plain form needs `Referer` to find its way back.
        (header::REFERRER_POLICY, "same-origin"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::X_FRAME_OPTIONS, "DENY"),
    ];
    let https_only = is_https.then_some((header::STRICT_TRANSPORT_SECURITY, "max-age=31536000"));
    for (name, value) in defaults.into_iter().chain(https_only) {
        headers.entry(name).or_insert(HeaderValue::from_static(value));
    }
    response
}
