//! Gives each request an id, a line in the log, and a place in the metrics.

use std::time::Instant;

use axum::extract::{MatchedPath, Request};
use axum::http::{HeaderValue, Method};
use axum::middleware::Next;
use axum::response::Response;
use tracing::Instrument;

use crate::platform::telemetry;

/// The log and the metrics get the route's pattern and never the address itself, which may hold a token.
pub async fn observe(request: Request, next: Next) -> Response {
    let (id, start) = (format!("{:016x}", uuid::Uuid::new_v4().as_u64_pair().1), Instant::now());
    let route = request.extensions().get::<MatchedPath>().map_or("unknown", MatchedPath::as_str).to_owned();
    let known = [Method::GET, Method::HEAD, Method::POST, Method::PUT, Method::PATCH, Method::DELETE];
    let method = known.iter().find(|known| *known == request.method()).map_or("other", Method::as_str).to_owned();
    let span = tracing::info_span!("request", request_id = id);
    let mut response = next.run(request).instrument(span.clone()).await;

    let (status, time) = (response.status().as_u16(), start.elapsed());
    if !["/healthz", "/readyz"].contains(&route.as_str()) {
        tracing::info!(
            target: "tablo::requests", parent: &span,
            method, route, status, milliseconds = time.as_millis() as u64
        );
    }
    telemetry::count_request(method, route, status, time);
    response
        .headers_mut()
        .extend(HeaderValue::try_from(id).map(|id| (axum::http::HeaderName::from_static("x-request-id"), id)));
    response
}
