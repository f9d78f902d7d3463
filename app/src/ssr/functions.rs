//! Runs a server function, and gives its answer a true status, or for a plain form a redirect.

use axum::body::Body;
use axum::extract::Request;
use axum::http::header::{ACCEPT, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use leptos::prelude::provide_context;
use tablo_model::form::{Done, Flash};
use tablo_model::refusal::Problem;
use tablo_model::{Refusal, link};
use tablo_server::web::{self, forms};
use tablo_server::{Result, Visit, auth};

use crate::boot::{Boot, Handover};
use crate::ui::PASSWORD_AGAIN;

pub async fn call(visit: Visit, request: Request) -> Result<Response> {
    let (mut parts, body) = request.into_parts();
    let (action, posted) = (parts.uri.clone(), web::read_body(body).await?);
    // Seeing that HTML is wanted, Leptos would redirect by itself and put the error in the URL.
    parts.headers.remove(ACCEPT);
    let context = {
        let (visit, handover) = (visit.clone(), Handover::new(Boot { locale: visit.locale, ..Boot::default() }, None));
        let posted = crate::page::Posted(posted.clone());
        move || {
            provide_context(posted.clone());
            provide_context(visit.clone());
            provide_context(handover.clone());
        }
    };
    let answer = async {
        take_password_again(&visit, &posted).await?;
        let request = Request::from_parts(parts, Body::from(posted.clone()));
        let response = leptos_axum::handle_server_fns_with_context(context, request).await.into_response();
        let succeeded = response.status().is_success();
        let answer = axum::body::to_bytes(response.into_body(), usize::MAX).await.unwrap_or_default();
        if succeeded { Ok(answer) } else { Err(serde_json::from_slice(&answer).unwrap_or(Refusal::Internal)) }
    }
    .await;
    let outcome = answer.clone().map(|answer| serde_json::from_slice::<Done>(&answer).unwrap_or_default());
    if visit.wants_html() {
        return forms::answer(&visit, &action, &posted, outcome).await;
    }
    if let Done { reload: true, notice, .. } = outcome? {
        forms::leave(&visit, &Flash { notice, ..Flash::default() }, None).await?;
    }
    Ok(([(CONTENT_TYPE, "application/json")], answer?).into_response())
}

/// Any form may hold a `<PasswordIfAsked>`.
async fn take_password_again(visit: &Visit, posted: &[u8]) -> Result<(), Refusal> {
    // A read sends JSON, in which a user's text could look like this field.
    let form = std::str::from_utf8(posted).ok().filter(|form| !form.starts_with('{'));
    let password = form.and_then(|form| link::parameter(form, PASSWORD_AGAIN));
    let Some((actor, password)) = visit.actor.as_ref().filter(|actor| actor.me.has_password).zip(password) else {
        return Ok(());
    };
    auth::reauthenticate(visit, actor, &password).await.map_err(|error| match error.into_refusal() {
        Refusal::InvalidCredentials => Refusal::invalid(PASSWORD_AGAIN, Problem::WrongPassword),
        refusal => refusal,
    })
}
