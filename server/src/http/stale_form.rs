//! Answers a plain form whose page was drawn for another account. No page of the present account may be given its text,
//! so the refusal itself shows that.

use axum::extract::{FromRequest, Request};
use axum::http::StatusCode;
use axum::response::{Html, IntoResponse, Response};
use tablo_model::{Refusal, link};

use super::multipart::NoFields;
use super::{Multipart, read_body, refusals};
use crate::{Result, Visit};

/// The fields into which people write.
const TYPED: [&str; 9] = ["name", "title", "body", "description", "comment", "note", "reason", "location", "emails"];

pub async fn answer(visit: &Visit, request: Request) -> Response {
    let posted = text_fields(visit, request).await.unwrap_or_default();
    let typed: Vec<_> =
        link::pairs(&posted).filter(|(name, _)| TYPED.contains(&&**name)).map(|(_, text)| text).collect();
    let page = refusals::page(&Refusal::AccountChanged, visit.locale, typed.join("\n\n").trim());
    (StatusCode::FORBIDDEN, Html(page)).into_response()
}

async fn text_fields(visit: &Visit, request: Request) -> Result<String> {
    if !visit.is_multipart() {
        return Ok(String::from_utf8_lossy(&read_body(request.into_body()).await?).into_owned());
    }
    let mut body = Multipart::<NoFields>::from_request(request, &()).await?;
    let fields = body.fields();
    while let Ok(Some(part)) = body.next(visit.backend.settings.max_upload).await {
        if part.name() != "file" {
            fields.keep(part).await?;
        }
    }
    Ok(fields.encoded())
}
