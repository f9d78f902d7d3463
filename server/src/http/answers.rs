//! What a route of the API answers. Each is a type of its own, so that `openapi.json` can be read off the handlers.

use std::marker::PhantomData;

use axum::body::Body;
use axum::http::StatusCode;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use tablo_model::link;

pub struct Created<T>(pub T);

impl<T: Serialize> IntoResponse for Created<T> {
    fn into_response(self) -> Response {
        (StatusCode::CREATED, axum::Json(self.0)).into_response()
    }
}

pub struct Deleted(pub ());

impl IntoResponse for Deleted {
    fn into_response(self) -> Response {
        StatusCode::NO_CONTENT.into_response()
    }
}

/// A mail may follow. Whether it does is not told.
pub struct Accepted;

impl IntoResponse for Accepted {
    fn into_response(self) -> Response {
        StatusCode::ACCEPTED.into_response()
    }
}

/// `T` for a program, and for a form whatever leads it on.
pub struct Uploaded<T>(pub(super) Response, pub(super) PhantomData<fn() -> T>);

impl<T> IntoResponse for Uploaded<T> {
    fn into_response(self) -> Response {
        self.0
    }
}

/// Anything but JSON.
pub struct Download(pub Response);

impl Download {
    pub fn of(response: impl IntoResponse) -> Self {
        Self(response.into_response())
    }

    pub fn named(name: &str, content_type: &str, body: Body) -> Self {
        Self::of(([(CONTENT_TYPE, content_type.to_owned()), (CONTENT_DISPOSITION, attachment(name))], body))
    }
}

impl IntoResponse for Download {
    fn into_response(self) -> Response {
        self.0
    }
}

/// A WebSocket's opening.
pub struct Upgraded(pub Response);

impl IntoResponse for Upgraded {
    fn into_response(self) -> Response {
        self.0
    }
}

#[derive(Serialize, schemars::JsonSchema)]
pub struct Url {
    pub url: String,
}

/// RFC 6266: the true name in `filename*`, and a plain one for programs that cannot read that.
pub fn attachment(name: &str) -> String {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || " .-_()".contains(letter);
    let plain: String = name.chars().map(|letter| if is_plain(letter) { letter } else { '_' }).collect();
    format!("attachment; filename=\"{plain}\"; filename*=UTF-8''{}", link::encode(name))
}
