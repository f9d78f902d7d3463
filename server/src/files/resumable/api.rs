//! Version 1.0.0 of the tus protocol, with its extensions for creation, expiration and termination.

use axum::body::Body;
use axum::extract::Request;
use axum::http::{HeaderMap, HeaderValue, StatusCode};
use axum::response::{AppendHeaders, IntoResponse, Response};
use tablo_model::Refusal;
use tracing::Instrument;
use uuid::Uuid;

use super::metadata::Metadata;
use super::{Upload, receive};
use crate::http::openapi::{Answer, Operation};
use crate::http::{Path, Routes};
use crate::platform::error::require;
use crate::{Actor, Error, Result, Visit};

const VERSION: &str = "1.0.0";
const BYTES: &str = "application/offset+octet-stream";

pub fn routes(routes: Routes) -> Routes {
    routes
        .options("/api/v1/tablo-files/{tablo}/uploads", describe)
        .post("/api/v1/tablo-files/{tablo}/uploads", create)
        .head("/api/v1/tablo-files/{tablo}/uploads/{upload}", for_one)
        .patch("/api/v1/tablo-files/{tablo}/uploads/{upload}", for_one)
        .delete("/api/v1/tablo-files/{tablo}/uploads/{upload}", for_one)
        .post("/api/v1/tablo-files/{tablo}/uploads/{upload}", for_one)
}

/// Every answer names the version, a refusal too.
struct Tus(Result<Response>);

impl IntoResponse for Tus {
    fn into_response(self) -> Response {
        ([("tus-resumable", VERSION)], self.0).into_response()
    }
}

impl Answer for Tus {
    fn describe(operation: &mut Operation<'_>) {
        operation.answers_in_headers("As tus 1.0.0 describes it");
    }
}

async fn describe(visit: Visit) -> Tus {
    let size = visit.backend.settings.max_upload.to_string();
    let headers =
        [("tus-version", VERSION), ("tus-extension", "creation,expiration,termination"), ("tus-max-size", &size)];
    Tus(Ok((StatusCode::NO_CONTENT, headers).into_response()))
}

async fn create(visit: Visit, actor: Result<Actor>, Path(tablo): Path<Uuid>, headers: HeaderMap) -> Tus {
    let created = async {
        let actor = actor?;
        let metadata = headers.get("upload-metadata").map(|text| String::from_utf8_lossy(text.as_bytes()));
        let length = number(&headers, "Upload-Length")?;
        let upload = super::create(&actor, tablo, length, Metadata::parse(&metadata.unwrap_or_default())?).await?;
        let url = format!("{}/api/v1/tablo-files/{tablo}/uploads/{}", visit.url().origin(), upload.object.id);
        Ok((StatusCode::CREATED, [("location", url)], state(&upload)).into_response())
    };
    Tus(match other_version(&headers) {
        Some(refusal) => Ok(refusal),
        None => created.await,
    })
}

/// The protocol lets a sender name the method in a header.
async fn for_one(actor: Result<Actor>, Path((tablo, id)): Path<(Uuid, Uuid)>, request: Request) -> Tus {
    let (parts, body) = request.into_parts();
    if let Some(refusal) = other_version(&parts.headers) {
        return Tus(Ok(refusal));
    }
    let named = parts.headers.get("x-http-method-override").filter(|_| !parts.method.is_safe());
    let method = named.and_then(|method| method.to_str().ok()).unwrap_or(parts.method.as_str()).to_owned();
    let answer = async move {
        let actor = actor?;
        match method.as_str() {
            "HEAD" => {
                Ok(state(&super::settle(&actor, receive::at_rest(&actor, tablo, id).await?).await?).into_response())
            }
            "PATCH" => append(&actor, super::find(&actor, tablo, id).await?, &parts.headers, body).await,
            "DELETE" => {
                super::discard(&actor.backend, &receive::at_rest(&actor, tablo, id).await?).await?;
                Ok(StatusCode::NO_CONTENT.into_response())
            }
            _ => Ok(malformed(StatusCode::METHOD_NOT_ALLOWED, "expected HEAD, PATCH or DELETE")),
        }
    };
    // In a task of its own, so that it saves what has arrived even when the connection is dropped.
    Tus(tokio::spawn(answer.in_current_span()).await.unwrap_or_else(|error| Err(error.into())))
}

async fn append(actor: &Actor, upload: Upload, headers: &HeaderMap, body: Body) -> Result<Response> {
    if headers.get("content-type").is_none_or(|found| found != BYTES) {
        return Ok(malformed(StatusCode::UNSUPPORTED_MEDIA_TYPE, &format!("expected {BYTES}")));
    }
    let (offset, announced) = (number(headers, "Upload-Offset")?, number(headers, "Content-Length").unwrap_or(0));
    let fits = offset != upload.offset() || announced <= upload.length - offset;
    require(fits, Refusal::TooLarge { limit_bytes: upload.length })?;
    let upload = super::settle(actor, receive::append(actor, upload, offset, body).await?).await?;
    Ok((StatusCode::NO_CONTENT, state(&upload)).into_response())
}

fn state(upload: &Upload) -> AppendHeaders<Vec<(&'static str, String)>> {
    let mut headers = vec![
        ("upload-offset", upload.offset().to_string()),
        ("upload-length", upload.length.to_string()),
        ("upload-expires", upload.expires_at.format("%a, %d %b %Y %T GMT").to_string()),
        ("upload-metadata", upload.metadata.text.clone()),
    ];
    headers.extend(upload.file_id.map(|id| ("tablo-file-id", id.to_string())));
    AppendHeaders(headers)
}

fn other_version(headers: &HeaderMap) -> Option<Response> {
    headers.get("tus-resumable").is_none_or(|version| version != VERSION).then(|| {
        let mut refusal = malformed(StatusCode::PRECONDITION_FAILED, "expected the header Tus-Resumable: 1.0.0");
        refusal.headers_mut().insert("tus-version", HeaderValue::from_static(VERSION));
        refusal
    })
}

fn malformed(status: StatusCode, detail: &str) -> Response {
    (status, Error::from(Refusal::Malformed(detail.to_owned()))).into_response()
}

fn number(headers: &HeaderMap, name: &str) -> Result<u64> {
    let number = headers.get(name).and_then(|text| text.to_str().ok()?.parse().ok());
    Ok(number.ok_or_else(|| Refusal::Malformed(format!("expected a number of bytes as {name}")))?)
}
