//! What is sent twice happens once: the second request gets the answer of the first.
//!
//! A program names its request with the header `Idempotency-Key`, and a form with `once` in its URL. A page gives all
//! its forms the same key, so for a form another body is another request, where for a program it is a mistake.

mod first_answers;

use std::sync::{Arc, Mutex, PoisonError};

use axum::body::Body;
use axum::extract::Request;
use axum::http::Method;
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use first_answers::{Claim, FirstAnswer, Sealing};
use sha2::{Digest, Sha256};
use tablo_model::refusal::Problem;
use tablo_model::{Refusal, link};
use tracing::Instrument;
use uuid::Uuid;

use super::read_body;
use crate::platform::error::require;
use crate::{Result, Visit};

pub const HEADER: &str = "Idempotency-Key";
pub const KEY_LIMIT: usize = 255;
/// Parts of the paths of the API that are sent a password.
const TAKES_A_PASSWORD: [&str; 2] = ["/api/v1/auth/", "/accept"];

/// Marks the redirect with which a plain form is refused.
#[derive(Clone)]
pub(super) struct FormRefused;

/// A request with a key. Once its whole body has been seen, it is known whether it repeats an earlier one.
#[derive(Clone)]
pub(super) struct Keyed(Arc<Parts>);

struct Parts {
    visit: Visit,
    /// With who sent it, for a program.
    key: String,
    is_form: bool,
    may_hold_password: bool,
    content: Mutex<Sha256>,
    claim: Mutex<Option<Claim>>,
}

/// The middleware. It stands behind the gate.
pub async fn answer_once(request: Request, next: Next) -> Result<Response> {
    let Some(keyed) = Keyed::of(&request)? else { return Ok(next.run(request).await) };
    // In a task of its own, so that the answer is kept even if the sender has given up waiting for it.
    tokio::spawn(keyed.answer(request, next).in_current_span()).await?
}

impl Keyed {
    fn of(request: &Request) -> Result<Option<Self>> {
        let visit = request.extensions().get::<Visit>().filter(|_| request.method() == Method::POST);
        let (Some(visit), uri) = (visit, request.uri()) else { return Ok(None) };
        let of_form =
            link::parameter(uri.query().unwrap_or_default(), "once").filter(|key| key.parse::<Uuid>().is_ok());
        let (key, is_form) = match (request.headers().get(HEADER), of_form) {
            (Some(key), _) => {
                require(!key.is_empty(), Refusal::invalid(HEADER, Problem::Required))?;
                require(key.len() <= KEY_LIMIT, Refusal::invalid(HEADER, Problem::TooLong(KEY_LIMIT)))?;
                let sender = visit.actor.as_ref().map_or_else(|| visit.network(), |actor| actor.me.id.to_string());
                (format!("{sender} {}", hex::encode(key)), false)
            }
            // It is random, and names no sender because the first request may have signed them in.
            (None, Some(key)) => (key, true),
            (None, None) => return Ok(None),
        };
        let takes_a_password = TAKES_A_PASSWORD.iter().any(|part| uri.path().contains(part));
        let organization =
            visit.actor.as_ref().filter(|_| !is_form && !takes_a_password).map(|it| it.me.organization_id);
        let content = Sha256::new_with_prefix(format!("{} {uri} {organization:?}\n", visit.url().host()));
        Ok(Some(Self(Arc::new(Parts {
            visit: visit.clone(),
            key,
            is_form,
            may_hold_password: takes_a_password && !is_form,
            content: Mutex::new(content),
            claim: Mutex::default(),
        }))))
    }

    /// Takes the next piece of the body. Of a multipart one it takes the parts, because its boundary is random.
    pub fn see(&self, bytes: &[u8]) {
        self.0.content.lock().unwrap_or_else(PoisonError::into_inner).update(bytes);
    }

    /// For when the whole body has been seen. Refuses a repeat, whose answer is then replaced with the first one.
    pub async fn claim(&self) -> Result<()> {
        let Parts { visit, key, is_form, may_hold_password, content, claim } = &*self.0;
        let content = content.lock().unwrap_or_else(PoisonError::into_inner).clone().chain_update(key).finalize();
        let name = if *is_form { Sha256::digest(content) } else { Sha256::digest(key) };
        let sealing = Sealing { name: name.into(), secret: content.into(), is_slow: *may_hold_password };
        let outcome = first_answers::claim(&visit.backend, sealing).await?;
        let is_first = matches!(outcome, Claim::First(_));
        *claim.lock().unwrap_or_else(PoisonError::into_inner) = Some(outcome);
        require(is_first, Refusal::invalid(HEADER, Problem::KeyReused))
    }

    async fn answer(self, mut request: Request, next: Next) -> Result<Response> {
        let visit = &self.0.visit;
        // An upload is not held in memory, so its extractor claims the key when the last part has come.
        let response = if visit.is_multipart() {
            request.extensions_mut().insert(self.clone());
            next.run(request).await
        } else {
            let (parts, body) = request.into_parts();
            let body = read_body(body).await?;
            self.see(&body);
            match self.claim().await {
                Ok(()) => next.run(Request::from_parts(parts, Body::from(body))).await,
                Err(error) => error.into_response(),
            }
        };
        let claim = self.0.claim.lock().unwrap_or_else(PoisonError::into_inner).take();
        match claim {
            Some(Claim::First(sealing)) if self.is_final(&response) => {
                let (answer, response) = FirstAnswer::of(visit, response).await?;
                // The change is made, so its answer leaves in any case.
                if let Err(error) = first_answers::keep(&visit.backend, sealing, &answer).await {
                    tracing::warn!("an answer could not be kept for a repeat of its request: {error}");
                }
                Ok(response)
            }
            Some(Claim::First(sealing)) => {
                if let Err(error) = first_answers::release(&visit.backend, sealing).await {
                    tracing::warn!("the key of a refused request stays taken for a while: {error}");
                }
                Ok(response)
            }
            Some(Claim::Repeat(answer)) => answer.again(visit),
            Some(Claim::Mismatch) | None => Ok(response),
        }
    }

    /// A refused request has changed nothing, so where trying again could help, it is tried again.
    fn is_final(&self, response: &Response) -> bool {
        match response.status().as_u16() {
            200..400 => response.extensions().get::<FormRefused>().is_none(),
            404 | 409 | 410 | 422 => !self.0.is_form && self.0.visit.actor.is_some(),
            _ => false,
        }
    }
}
