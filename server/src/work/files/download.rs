//! Sending files. Each is an attachment in a sandbox, so an uploaded page never runs on our origin.

use std::ops::{Bound, Range};

use axum::body::Body;
use axum::http::header::{self, HeaderMap};
use axum::http::request::Parts;
use axum::http::{Method, StatusCode};
use axum::response::{IntoResponse, Response};
use headers::HeaderMapExt;
use object_store::ObjectStoreExt;
use tablo_model::Refusal;
use tablo_model::audit::AuditAction;
use uuid::Uuid;

use crate::http::attachment;
use crate::platform::error::require;
use crate::platform::pictures::{self, Fit};
use crate::platform::storage::ObjectId;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result};

const SANDBOX: &str = "default-src 'none'; sandbox";

pub struct Version {
    name: String,
    number: i32,
    organization_id: Uuid,
    object_id: Uuid,
    pub size: i64,
    sha256: String,
    content_type: String,
}

impl Version {
    /// The newest unless a number is given.
    pub async fn find(workspace: &mut Workspace, file: Uuid, number: Option<i32>) -> Result<Self> {
        let found = sqlx::query_as!(
            Version,
            "select name, file_versions.version as number, files.organization_id, object_id, size, sha256, content_type
            from files join file_versions on (file_versions.tablo_id, file_id) = ($1, $2)
            where (files.tablo_id, id) = ($1, $2) and deleted_at is null
                and file_versions.version = coalesce($3, files.version)",
            workspace.tablo,
            file,
            number,
        );
        Ok(found.fetch_one(&mut *workspace.tx).await?)
    }

    pub fn object(&self) -> ObjectId {
        ObjectId { organization: self.organization_id, id: self.object_id }
    }

    fn etag(&self) -> String {
        format!("\"{}\"", self.sha256)
    }
}

pub async fn send(actor: &Actor, tablo: Uuid, file: Uuid, number: Option<i32>, request: &Parts) -> Result<Response> {
    let (is_transfer, request) = (request.method != Method::HEAD, &request.headers);
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let version = Version::find(&mut workspace, file, number).await?;
    if is_transfer {
        workspace
            .audit(AuditAction::Downloaded, None, &format!("file {}, version {}", version.name, version.number))
            .await?;
    }
    workspace.commit().await?;
    let size = version.size.cast_unsigned();
    // A download that resumes after a new version has arrived must start again.
    let is_same_file = request.get(header::IF_RANGE).is_none_or(|etag| *etag == version.etag());
    let range =
        request.typed_get::<headers::Range>().filter(|_| is_same_file).and_then(|range| single_range(&range, size));
    if range.as_ref().is_some_and(Range::is_empty) {
        return Ok(
            (StatusCode::RANGE_NOT_SATISFIABLE, [(header::CONTENT_RANGE, format!("bytes */{size}"))]).into_response()
        );
    }
    let content = actor.backend.storage.read(version.object(), range.clone()).await?;
    let headers = [
        (header::CONTENT_LENGTH, range.as_ref().map_or(size, |range| range.end - range.start).to_string()),
        (header::CONTENT_DISPOSITION, attachment(&version.name)),
        (header::CONTENT_SECURITY_POLICY, SANDBOX.to_owned()),
        (header::ACCEPT_RANGES, "bytes".to_owned()),
        (header::ETAG, version.etag()),
        (header::CONTENT_TYPE, version.content_type),
    ];
    let status = if range.is_some() { StatusCode::PARTIAL_CONTENT } else { StatusCode::OK };
    let content_range =
        range.map(|range| [(header::CONTENT_RANGE, format!("bytes {}-{}/{size}", range.start, range.end - 1))]);
    Ok((status, headers, content_range, Body::from_stream(content)).into_response())
}

pub fn has_preview(content_type: &str, size: i64) -> bool {
    content_type.starts_with("image/") && size.cast_unsigned() <= pictures::SOURCE_LIMIT
}

/// A smaller copy of a picture, made when it is first asked for.
pub async fn preview(
    actor: &Actor,
    tablo: Uuid,
    file: Uuid,
    number: Option<i32>,
    request: &HeaderMap,
) -> Result<Response> {
    let version = Version::find(&mut Workspace::to_read(actor, tablo).await?, file, number).await?;
    require(has_preview(&version.content_type, version.size), Refusal::NotFound)?;
    // Cached, but checked each time, so that it goes when access does.
    let caching = [(header::ETAG, version.etag()), (header::CACHE_CONTROL, "private, no-cache".to_owned())];
    if request.get(header::IF_NONE_MATCH).is_some_and(|etag| *etag == version.etag()) {
        return Ok((StatusCode::NOT_MODIFIED, caching).into_response());
    }
    let (objects, object) = (&actor.backend.storage.objects, version.object());
    let picture = match actor.backend.storage.get(&object.preview_path(), Default::default()).await {
        Err(object_store::Error::NotFound { .. }) => {
            let source = async { Ok(objects.get(&object.path()).await?.bytes().await?) };
            // An empty preview records that the picture is damaged or too large, so it is not tried again.
            let picture =
                axum::body::Bytes::from(pictures::shrink(source, Fit::Within(960)).await?.unwrap_or_default());
            objects.put(&object.preview_path(), picture.clone().into()).await?;
            picture
        }
        stored => stored?.bytes().await?,
    };
    let content_type = pictures::media_type(&picture).ok_or(Refusal::NotFound)?;
    Ok((caching, [(header::CONTENT_TYPE, content_type)], picture).into_response())
}

/// Empty if it lies outside the file. A request for several ranges gets the whole file, as HTTP allows.
fn single_range(requested: &headers::Range, size: u64) -> Option<Range<u64>> {
    match requested.satisfiable_ranges(size).collect::<Vec<_>>()[..] {
        [(Bound::Included(first), Bound::Included(last))] if first <= last => {
            Some(first..size.min(last.saturating_add(1)))
        }
        [(Bound::Included(first), Bound::Unbounded)] => Some(first..size),
        _ => None,
    }
}
