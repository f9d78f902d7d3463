//! Runs a server function, and gives its answer a true status, or for a plain form a redirect.

use axum::body::Body;
use axum::extract::Request;
use axum::http::header::{ACCEPT, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use leptos::prelude::provide_context;
use tablo_model::Refusal;
use tablo_model::form::{Done, Flash};
use tablo_server::web::{self, forms};
use tablo_server::{Result, Visit};

use crate::boot::{Boot, Handover};

pub async fn call(visit: Visit, request: Request) -> Result<Response> {
    let (mut parts, body) = request.into_parts();
    let (action, posted) = (parts.uri.clone(), web::read_body(body).await?);
    // Seeing that HTML is wanted, Leptos would redirect by itself and put the error in the URL.
    parts.headers.remove(ACCEPT);
    let context = {
        let (visit, handover) = (visit.clone(), Handover::new(Boot { locale: visit.locale, ..Boot::default() }, None));
        let posted = crate::ui::Posted(posted.clone());
        move || {
            provide_context(posted.clone());
            provide_context(visit.clone());
            provide_context(handover.clone());
        }
    };
    let request = Request::from_parts(parts, Body::from(posted.clone()));
    let response = leptos_axum::handle_server_fns_with_context(context, request).await.into_response();
    let succeeded = response.status().is_success();
    let answer = axum::body::to_bytes(response.into_body(), usize::MAX).await.unwrap_or_default();
    let outcome = if succeeded {
        Ok(serde_json::from_slice::<Done>(&answer).unwrap_or_default())
    } else {
        Err(serde_json::from_slice(&answer).unwrap_or(Refusal::Internal))
    };
    if visit.wants_html() {
        return forms::answer(&visit, &action, &posted, outcome).await;
    }
    if let Done { reload: true, notice, .. } = outcome? {
        forms::leave(&visit, &Flash { notice, ..Flash::default() }, None).await?;
    }
    Ok(([(CONTENT_TYPE, "application/json")], answer).into_response())
}
