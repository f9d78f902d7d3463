//! Pictures of files: thumbnails, and the pages of a PDF. Each is made when it is first asked for, and kept.

use axum::body::Bytes;
use axum::http::StatusCode;
use axum::http::header::{self, HeaderMap};
use axum::response::{IntoResponse, Response};
use object_store::ObjectStoreExt;
use object_store::path::Path;
use tablo_model::Refusal;
use tablo_model::file::{Format, PdfFault};
use tablo_model::refusal::Problem;
use tokio::sync::Mutex;
use uuid::Uuid;

use super::download::Version;
use super::formats;
use crate::platform::error::require;
use crate::platform::pdf::{self, Drawing, Turn};
use crate::platform::pictures::{self, Fit};
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Backend, Error, Result};

/// The shorter side of a page, in pixels.
const PAGE_SIDE: u16 = 1400;
const THUMBNAIL_SIDE: u16 = 320;

/// A list of PDFs takes one child at a time, which leaves another for someone who is reading.
static THUMBNAILS: Mutex<()> = Mutex::const_new(());

/// A smaller copy of a picture, or of the first page of a PDF.
pub async fn thumbnail(
    actor: &Actor,
    tablo: Uuid,
    file: Uuid,
    number: Option<i32>,
    request: &HeaderMap,
) -> Result<Response> {
    let (backend, version) =
        (&actor.backend, Version::find(&mut Workspace::to_read(actor, tablo).await?, file, number).await?);
    let path = version.object().preview_path();
    if version.format() == Format::Pdf {
        let draw = async {
            let _one_at_a_time = THUMBNAILS.lock().await;
            draw(backend, &version, &path, 1, THUMBNAIL_SIDE).await
        };
        return send(backend, &version, &path, request, draw).await;
    }
    require(formats::has_preview(&version.content_type, version.size), Refusal::NotFound)?;
    let shrink = async {
        let objects = &backend.storage.objects;
        let source = async { Ok(objects.get(&version.object().path()).await?.bytes().await?) };
        // An empty preview records that the picture is damaged or too large, so it is not tried again.
        let picture = Bytes::from(pictures::shrink(source, Fit::Within(960)).await?.unwrap_or_default());
        objects.put(&path, picture.clone().into()).await?;
        Ok(picture)
    };
    send(backend, &version, &path, request, shrink).await
}

/// One page of a PDF, counted from 1.
pub async fn page(
    actor: &Actor,
    tablo: Uuid,
    file: Uuid,
    number: Option<i32>,
    page: i32,
    request: &HeaderMap,
) -> Result<Response> {
    let version = Version::find(&mut Workspace::to_read(actor, tablo).await?, file, number).await?;
    let last = version.page_count.unwrap_or(pdf::PAGE_LIMIT);
    require(version.format() == Format::Pdf && (1..=last).contains(&page), Refusal::NotFound)?;
    let (backend, path) = (&actor.backend, version.object().page_path(page));
    send(backend, &version, &path, request, draw(backend, &version, &path, page, PAGE_SIDE)).await
}

/// It may have to wait for a child process, so hold no transaction meanwhile.
pub async fn page_count(backend: &Backend, version: &Version) -> Result<i32> {
    match version.page_count {
        Some(count) => Ok(count),
        None => Ok(open(backend, version, Turn::wait().await?, 0, 0).await?.page_count),
    }
}

/// What is kept at `path`, or else what `make` gives.
async fn send(
    backend: &Backend,
    version: &Version,
    path: &Path,
    request: &HeaderMap,
    make: impl Future<Output = Result<Bytes>>,
) -> Result<Response> {
    // Cached, but checked each time, so that it goes when access does.
    let caching = [(header::ETAG, version.etag()), (header::CACHE_CONTROL, "private, no-cache".to_owned())];
    if request.get(header::IF_NONE_MATCH).is_some_and(|etag| *etag == version.etag()) {
        return Ok((StatusCode::NOT_MODIFIED, caching).into_response());
    }
    let picture = match backend.storage.find(path).await? {
        Some(kept) => kept,
        None => make.await?,
    };
    match pictures::media_type(&picture) {
        Some(content_type) => Ok((caching, [(header::CONTENT_TYPE, content_type)], picture).into_response()),
        None => Err(String::from_utf8_lossy(&picture).parse().map_or(Refusal::NotFound.into(), refused)),
    }
}

/// Keeps at `path` the picture, or the name of the fault that this one page has.
async fn draw(backend: &Backend, version: &Version, path: &Path, page: i32, side: u16) -> Result<Bytes> {
    let turn = Turn::wait().await?;
    // Another request may have drawn it meanwhile.
    if let Some(kept) = backend.storage.find(path).await? {
        return Ok(kept);
    }
    let Drawing { page_count, picture } = open(backend, version, turn, page, side).await?;
    require(page <= page_count, Refusal::NotFound)?;
    let kept = picture.map_or_else(|fault| Bytes::from(fault.as_str()), Bytes::from);
    backend.storage.objects.put(path, kept.clone().into()).await?;
    Ok(kept)
}

/// Runs the child, and notes what it found out about the whole file.
async fn open(backend: &Backend, version: &Version, turn: Turn, page: i32, side: u16) -> Result<Drawing> {
    let outcome = match version.pdf_fault {
        Some(known) => return Err(refused(known)),
        None if version.size > pdf::SOURCE_LIMIT => Err(PdfFault::TooHeavy),
        None => turn.draw(backend, version.object(), page, side).await?,
    };
    // As the owner, because reading gives no right to write. A version that has gone meanwhile keeps nothing.
    sqlx::query!(
        "update file_versions set page_count = coalesce($5, page_count), pdf_fault = $6
         where (organization_id, tablo_id, file_id, version) = ($1, $2, $3, $4) returning version",
        version.organization_id,
        version.tablo_id,
        version.file_id,
        version.number,
        outcome.as_ref().ok().map(|drawing| drawing.page_count),
        outcome.as_ref().err().map(|fault| fault.as_str()),
    )
    .fetch_one(&backend.system)
    .await?;
    outcome.map_err(refused)
}

fn refused(fault: PdfFault) -> Error {
    Refusal::invalid("file", Problem::Pdf(fault)).into()
}
