//! Axum's extractors, with refusals in the API's own words.

use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use http_body_util::LengthLimitError;
use serde::Serialize;
use serde::de::DeserializeOwned;
use tablo_model::Refusal;
use tablo_model::refusal::Problem;

use crate::{Actor, Admin, Error, Result, Staff, Visit};

pub const BODY_LIMIT: usize = 1 << 20;
pub const BODY_TIMEOUT: Duration = Duration::from_secs(30);

/// The whole body of any request but an upload.
pub async fn read_body(body: Body) -> Result<Bytes> {
    match tokio::time::timeout(BODY_TIMEOUT, axum::body::to_bytes(body, BODY_LIMIT)).await {
        Ok(Ok(bytes)) => Ok(bytes),
        Ok(Err(error)) if std::error::Error::source(&error).is_some_and(|cause| cause.is::<LengthLimitError>()) => {
            Err(Refusal::TooLarge { limit_bytes: BODY_LIMIT as u64 }.into())
        }
        _ => Err(Refusal::Malformed("the body did not arrive whole".into()).into()),
    }
}

impl<S: Sync> FromRequestParts<S> for Visit {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        Ok(parts.extensions.get().cloned().ok_or_else(|| anyhow::anyhow!("a route is outside the gate"))?)
    }
}

impl<S: Sync> FromRequestParts<S> for Actor {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self> {
        Visit::from_request_parts(parts, state).await?.actor()
    }
}

impl<S: Sync> FromRequestParts<S> for Staff {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self> {
        Visit::from_request_parts(parts, state).await?.staff()
    }
}

impl<S: Sync> FromRequestParts<S> for Admin {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self> {
        Visit::from_request_parts(parts, state).await?.admin()
    }
}

/// An id that cannot be read names nothing, so it is a 404.
pub struct Path<T>(pub T);

impl<S: Send + Sync, T: DeserializeOwned + Send> FromRequestParts<S> for Path<T> {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self> {
        Ok(Self(axum::extract::Path::from_request_parts(parts, state).await.map_err(|_| Refusal::NotFound)?.0))
    }
}

pub struct Query<T>(pub T);

impl<S: Sync, T: DeserializeOwned> FromRequestParts<S> for Query<T> {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        let query =
            axum::extract::Query::try_from_uri(&parts.uri).map_err(|error| Refusal::Malformed(error.body_text()))?;
        Ok(Self(query.0))
    }
}

pub struct Json<T>(pub T);

impl<S: Sync, T: DeserializeOwned> FromRequest<S> for Json<T> {
    type Rejection = Error;

    async fn from_request(request: Request, _: &S) -> Result<Self> {
        Self::parse(&read_body(request.into_body()).await?)
    }
}

/// A body that may be left out.
pub struct OptionalJson<T>(pub T);

impl<S: Sync, T: DeserializeOwned + Default> FromRequest<S> for OptionalJson<T> {
    type Rejection = Error;

    async fn from_request(request: Request, _: &S) -> Result<Self> {
        let body = read_body(request.into_body()).await?;
        Ok(Self(if body.trim_ascii().is_empty() { T::default() } else { Json::parse(&body)?.0 }))
    }
}

impl<T: DeserializeOwned> Json<T> {
    fn parse(body: &[u8]) -> Result<Self> {
        let body = body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(body);
        let object: serde_json::Map<_, _> = serde_json::from_slice(body)
            .map_err(|error| Refusal::Malformed(format!("expected a JSON object ({})", excerpt(&error))))?;
        serde_path_to_error::deserialize(object).map(Self).map_err(|error| {
            let detail = excerpt(error.inner());
            match detail.strip_prefix("missing field `").and_then(|rest| rest.split('`').next()) {
                Some(field) => Refusal::invalid(field, Problem::Required).into(),
                None => Refusal::invalid(&error.path().to_string(), Problem::Unreadable(detail)).into(),
            }
        })
    }
}

/// Serde quotes the value that it could not read, however long that is.
fn excerpt(error: &serde_json::Error) -> String {
    error.to_string().chars().take(200).collect()
}

impl<T: Serialize> IntoResponse for Json<T> {
    fn into_response(self) -> Response {
        axum::Json(self.0).into_response()
    }
}
