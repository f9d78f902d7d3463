//! Pictures of files: smaller copies of pictures, and the pages of a PDF. Each is drawn when it is first asked for.

use axum::body::Bytes;
use axum::http::StatusCode;
use axum::http::header::{self, HeaderMap};
use axum::response::{IntoResponse, Response};
use object_store::ObjectStoreExt;
use object_store::path::Path;
use tablo_formats::mail::content::LOGO_BYTES;
use tablo_formats::media_type;
use tablo_formats::poppler::Outline;
use tablo_model::Refusal;
use tablo_model::file::{DrawingFault, Format, PictureSize};
use uuid::Uuid;

use super::download::Version;
use super::formats;
use crate::platform::drawing::pictures::{self, Fit};
use crate::platform::drawing::{self, Source, Turn, fault_of, pdf, refused};
use crate::platform::error::require;
use crate::platform::reserve::Reserve;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Backend, Result};

/// Begins each drawing that is kept, and its ETag. Raise it, and everything is drawn again.
const EDITION: &str = "drawing-2:";
/// Room for the screenshot of a whole web page.
const GREATEST_HEIGHT: u32 = 16_000;

pub struct Wanted {
    /// By default the newest that the actor can see.
    pub version: Option<i32>,
    /// Of a PDF, counted from 1. Without one, a picture will do too.
    pub page: Option<i32>,
    pub size: PictureSize,
}

pub async fn send(actor: &Actor, tablo: Uuid, file: Uuid, wanted: Wanted, request: &HeaderMap) -> Result<Response> {
    let version = Version::find(&mut Workspace::to_read(actor, tablo).await?, file, wanted.version).await?;
    let (page, is_pdf) = (wanted.page.unwrap_or(1), version.format() == Format::Pdf);
    let exists = match is_pdf {
        true => (1..=version.page_count.unwrap_or(pdf::PAGE_LIMIT)).contains(&page),
        false => wanted.page.is_none() && formats::has_preview(&version.content_type, version.size),
    };
    require(exists, Refusal::NotFound)?;

    // Cached, but checked each time, so that it goes when access does.
    let etag = format!("\"{EDITION}{}\"", version.sha256);
    let caching = [(header::ETAG, etag.clone()), (header::CACHE_CONTROL, "private, no-cache".to_owned())];
    if request.get(header::IF_NONE_MATCH).is_some_and(|known| *known == etag) {
        return Ok((StatusCode::NOT_MODIFIED, caching).into_response());
    }
    let drawing = find_or_draw(&actor.backend, &version, page, wanted.size).await?;
    match (media_type::of(&drawing), String::from_utf8_lossy(&drawing[..drawing.len().min(20)]).parse()) {
        (Some(content_type), _) => Ok((caching, [(header::CONTENT_TYPE, content_type)], drawing).into_response()),
        (None, Ok(fault)) if is_pdf => Err(refused(fault)),
        (None, _) => Err(Refusal::NotFound.into()),
    }
}

/// Small enough that a reply which quotes it is not taken to have a file attached.
pub async fn for_mail(actor: &Actor, tablo: Uuid, file: Uuid, number: Option<i32>) -> Result<Vec<u8>> {
    let version = Version::find(&mut Workspace::to_read(actor, tablo).await?, file, number).await?;
    let is_drawn = version.format() == Format::Pdf || formats::has_preview(&version.content_type, version.size);
    require(is_drawn, Refusal::NotFound)?;
    let preview = find_or_draw(&actor.backend, &version, 1, PictureSize::Small).await?;
    let (content_type, source) = (media_type::of(&preview).ok_or(Refusal::NotFound)?, Source::of_bytes(&preview)?);
    let turn = Turn::behind_readers(&actor.backend.settings, version.organization_id).await?;
    for side in [640, 400, 160] {
        let picture = pictures::shrink(&turn, &source, content_type, Fit::Within(side, side)).await?;
        if picture.len() <= LOGO_BYTES {
            return Ok(picture);
        }
    }
    Err(Refusal::NotFound.into())
}

/// It may have to wait for a child process, so hold no transaction meanwhile.
pub async fn page_count(backend: &Backend, version: &Version) -> Result<i32> {
    match version.page_count {
        Some(count) => Ok(count),
        None => Ok(open_pdf(backend, version, &Turn::wait(&backend.settings, version.organization_id).await?, 1)
            .await?
            .1
            .page_count),
    }
}

/// A picture, or the name of the fault that this one page has.
async fn find_or_draw(backend: &Backend, version: &Version, page: i32, size: PictureSize) -> Result<Bytes> {
    let path = match size {
        PictureSize::Small if page == 1 => Some(version.object().preview_path()),
        PictureSize::Large => Some(version.object().page_path(page)),
        // These are seldom asked for twice.
        _ => None,
    };
    if let Some(kept) = find(backend, path.as_ref()).await? {
        return Ok(kept);
    }
    let turn = match size {
        PictureSize::Small => Turn::behind_readers(&backend.settings, version.organization_id).await?,
        _ => Turn::wait(&backend.settings, version.organization_id).await?,
    };
    // Another request may have drawn it meanwhile.
    if let Some(kept) = find(backend, path.as_ref()).await? {
        return Ok(kept);
    }
    let drawn = if version.format() == Format::Pdf {
        let (source, outline) = open_pdf(backend, version, &turn, page).await?;
        pdf::draw(&turn, &source, page, *outline.shapes.get(&page).ok_or(Refusal::NotFound)?, size).await
    } else {
        record(backend, version, Ok(1)).await?;
        let source = Source(backend.storage.open_file(&version.object().path()).await?);
        pictures::shrink(&turn, &source, &version.content_type, fit_of(size)).await
    };
    let drawing = match drawn.map_err(|error| (fault_of(&error), error)) {
        Ok(picture) => picture,
        Err((Some(fault @ DrawingFault::TooHeavy), _)) => fault.as_str().into(),
        // That is found out at once, and a library that is installed later may know the file.
        Err((Some(fault @ DrawingFault::Damaged), _)) => return Ok(fault.as_str().into()),
        Err((_, error)) => return Err(error),
    };
    let has_room = Reserve::of_data(&backend.settings).require_room(drawing.len() as u64).is_ok();
    if let Some(path) = path.filter(|_| has_room) {
        backend.storage.objects.put(&path, [EDITION.as_bytes(), &drawing].concat().into()).await?;
    }
    Ok(drawing.into())
}

async fn find(backend: &Backend, path: Option<&Path>) -> Result<Option<Bytes>> {
    let Some(path) = path else { return Ok(None) };
    let kept = backend.storage.find(path).await?.filter(|kept| kept.starts_with(EDITION.as_bytes()));
    Ok(kept.map(|kept| kept.slice(EDITION.len()..)))
}

fn fit_of(size: PictureSize) -> Fit {
    match size {
        PictureSize::Small => Fit::Within(960, 960),
        PictureSize::Large => Fit::Within(2000, GREATEST_HEIGHT),
        PictureSize::Sharp => Fit::Within(5000, GREATEST_HEIGHT),
    }
}

/// With the shapes of the pages up to `last`. What this finds out about the whole file goes on record.
pub(super) async fn open_pdf(
    backend: &Backend,
    version: &Version,
    turn: &Turn<'_>,
    last: i32,
) -> Result<(Source, Outline)> {
    let opened = async {
        match version.pdf_fault {
            Some(known) => return Err(refused(known)),
            None if version.size > drawing::SOURCE_LIMIT => return Err(refused(DrawingFault::TooHeavy)),
            None => {}
        }
        let source = Source(backend.storage.open_file(&version.object().path()).await?);
        let outline = pdf::outline(turn, &source, last).await?;
        Ok((source, outline))
    }
    .await;
    match opened.as_ref().map_err(fault_of) {
        Ok((_, outline)) => record(backend, version, Ok(outline.page_count)).await?,
        Err(None | Some(DrawingFault::NoProgram)) => {}
        Err(Some(fault)) => record(backend, version, Err(fault)).await?,
    }
    opened
}

/// As the owner, because reading gives no right to write. For a version that has gone meanwhile it fails, so that
/// nothing is kept of it.
async fn record(backend: &Backend, version: &Version, page_count: Result<i32, DrawingFault>) -> Result<()> {
    sqlx::query!(
        "update file_versions set page_count = coalesce($5, page_count), pdf_fault = $6
         where (organization_id, tablo_id, file_id, version) = ($1, $2, $3, $4) returning version",
        version.organization_id,
        version.tablo_id,
        version.file_id,
        version.number,
        page_count.ok(),
        page_count.err().map(DrawingFault::as_str),
    )
    .fetch_one(&backend.system)
    .await?;
    Ok(())
}
