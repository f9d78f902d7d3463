//! HTTP: the gate that every request passes, and the JSON API behind it.

mod extract;
pub mod forms;
mod gate;
mod linger;
mod multipart;
mod proxy;
mod refusals;
mod routes;

use axum::Router;
use axum::http::header::CONTENT_TYPE;
use axum::http::{Extensions, HeaderMap, StatusCode, Version};
use axum::response::IntoResponse;
pub use extract::{BODY_LIMIT, read_body};
pub(crate) use extract::{Created, Deleted, Json, Path, Query};
pub(crate) use multipart::{Multipart, Part};
pub use refusals::{FUNCTION_PREFIX, redirect, to_sign_in};
pub use routes::Routes;
use tablo_model::Refusal;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::compression::predicate::SizeAbove;
use tower_http::compression::{CompressionLayer, CompressionLevel, Predicate};

use crate::{
    Backend, Error, accounts, auth, etapes, events, files, invites, live, mail, messages, organizations, portals,
    tablos, tasks,
};

/// The JSON API, and the few pages that are not Leptos's.
pub fn routes() -> Routes {
    let subjects = [
        accounts::api::routes,
        auth::api::routes,
        etapes::api::routes,
        events::api::routes,
        files::api::routes,
        invites::api::routes,
        live::routes,
        messages::api::routes,
        organizations::api::routes,
        portals::api::routes,
        tablos::api::routes,
        tasks::api::routes,
    ];
    subjects
        .into_iter()
        .fold(Routes::default(), |routes, add| add(routes))
        .get("/dev/mail", mail::inbox::page)
        .get("/healthz", async || "ok")
        .get("/readyz", readiness)
}

/// Puts the routes behind the gate.
pub fn serve(backend: &Backend, routes: Routes) -> Router {
    routes
        .into_router()
        .layer(CatchPanicLayer::custom(|_| Error::from(Refusal::Internal).into_response()))
        .layer(axum::middleware::from_fn_with_state(backend.clone(), gate::gate))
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
    } else if sqlx::query("select").execute(&backend.system).await.is_err() {
        (StatusCode::SERVICE_UNAVAILABLE, "the database does not answer")
    } else {
        (StatusCode::OK, "ok")
    }
}
