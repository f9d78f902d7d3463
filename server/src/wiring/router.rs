//! The list of routes, and the layers that every request passes.

use std::sync::Arc;

use axum::Router;
use axum::http::header::CONTENT_TYPE;
use axum::http::{Extensions, HeaderMap, StatusCode, Version};
use axum::response::IntoResponse;
use tablo_model::Refusal;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::compression::predicate::SizeAbove;
use tower_http::compression::{CompressionLayer, CompressionLevel, Predicate};

use super::gate;
use crate::changes::notifications;
use crate::exchange::{calendar, exports, imports, replies, templates, webhooks};
use crate::feedback::{approvals, comments, messages, requests, rounds, status_updates};
use crate::http::{Json, Routes, idempotency, linger, observe, openapi};
use crate::operating::dev_inbox;
use crate::planning::{etapes, events, labels, tasks};
use crate::summaries::{home, live, reminders, search};
use crate::tenancy::{accounts, api_tokens, auth, invites, organizations, portals, tablos};
use crate::undoing::{trash, undo};
use crate::{Backend, Error, files};

const READY_TIMEOUT: std::time::Duration = std::time::Duration::from_secs(2);
const NOTES: openapi::Notes =
    openapi::Notes { sentences: include_str!("sentences.txt"), events: webhooks::payload::schemas };

/// The JSON API, and the few pages that are not Leptos's.
pub fn routes() -> Routes {
    let subjects = [
        accounts::api::routes,
        api_tokens::api::routes,
        approvals::api::routes,
        auth::api::routes,
        calendar::api::routes,
        comments::api::routes,
        etapes::api::routes,
        events::api::routes,
        exports::routes,
        files::api::routes,
        files::resumable::api::routes,
        home::routes,
        imports::api::routes,
        invites::api::routes,
        labels::api::routes,
        live::routes,
        messages::api::routes,
        notifications::api::routes,
        organizations::api::routes,
        portals::api::routes,
        reminders::routes,
        replies::held::routes,
        replies::originals::routes,
        requests::api::routes,
        rounds::api::routes,
        search::routes,
        status_updates::routes,
        tablos::api::routes,
        tasks::api::routes,
        templates::routes,
        trash::api::routes,
        undo::routes,
        webhooks::api::routes,
    ];
    let mut routes = subjects.into_iter().fold(Routes::default(), |routes, add| add(routes));
    let api = Arc::new(std::mem::take(&mut routes.api));
    routes
        .page("/api/v1/openapi.json", async move || Json(openapi::document(&api, &NOTES)))
        .page("/dev/mail", dev_inbox::page)
        .page("/healthz", async || "ok")
        .page("/readyz", readiness)
}

/// Puts the routes behind the gate.
pub fn serve(backend: &Backend, routes: Routes) -> Router {
    routes
        .into_router()
        .layer(CatchPanicLayer::custom(|_| Error::from(Refusal::Internal).into_response()))
        .layer(axum::middleware::from_fn(idempotency::answer_once))
        .layer(axum::middleware::from_fn_with_state(backend.clone(), gate::gate))
        .layer(axum::middleware::from_fn(observe::observe))
        .layer(axum::middleware::map_request(linger::linger))
        .layer(
            CompressionLayer::new().quality(CompressionLevel::Fastest).compress_when(SizeAbove::new(1024).and(is_text)),
        )
}

/// Files are left as they are, so that their lengths and ranges hold.
fn is_text(_: StatusCode, _: Version, headers: &HeaderMap, _: &Extensions) -> bool {
    let content_type = headers.get(CONTENT_TYPE).and_then(|value| value.to_str().ok()).unwrap_or_default();
    content_type.starts_with("text/") || content_type.starts_with("application/json")
}

async fn readiness(axum::Extension(backend): axum::Extension<Backend>) -> (StatusCode, &'static str) {
    if backend.stopping.is_cancelled() {
        (StatusCode::SERVICE_UNAVAILABLE, "stopping")
    } else if !matches!(
        tokio::time::timeout(READY_TIMEOUT, sqlx::query("select").execute(&backend.system)).await,
        Ok(Ok(_))
    ) {
        (StatusCode::SERVICE_UNAVAILABLE, "the database does not answer")
    } else {
        (StatusCode::OK, "ok")
    }
}
