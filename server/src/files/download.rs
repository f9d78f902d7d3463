//! Sending files. Each is an attachment in a sandbox, so an uploaded page never runs on our origin.

use std::ops::{Bound, Range};

use axum::body::Body;
use axum::http::request::Parts;
use axum::http::{Method, StatusCode, header};
use axum::response::{IntoResponse, Response};
use headers::HeaderMapExt;
use tablo_formats::media_type;
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::Detail;
use tablo_model::file::{DrawingFault, Format, saved_name};
use uuid::Uuid;

use super::formats;
use crate::http::attachment;
use crate::platform::storage::ObjectId;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result};

const SANDBOX: &str = "default-src 'none'; sandbox";

pub struct Version {
    pub(super) name: String,
    pub(super) number: i32,
    pub(super) organization_id: Uuid,
    pub(super) tablo_id: Uuid,
    pub(super) file_id: Uuid,
    pub(super) object_id: Uuid,
    pub size: i64,
    pub(super) sha256: String,
    pub(super) content_type: String,
    pub(super) page_count: Option<i32>,
    pub(super) pdf_fault: Option<DrawingFault>,
}

impl Version {
    /// The newest that the actor can see, unless a number is given.
    pub async fn find(workspace: &mut Workspace, file: Uuid, number: Option<i32>) -> Result<Self> {
        let found = sqlx::query_as!(
            Version,
            r#"select name, file_versions.version as number, files.organization_id, files.tablo_id, file_id, object_id,
                size, sha256, content_type, page_count, pdf_fault as "pdf_fault: DrawingFault"
            from files join file_versions on (file_versions.tablo_id, file_id) = ($1, $2)
            where (files.tablo_id, id) = ($1, $2) and deleted_at is null
                and file_versions.version = coalesce($3, seen_version(files.version, shared_version))"#,
            workspace.tablo,
            file,
            number,
        );
        Ok(found.fetch_one(&mut *workspace.tx).await?)
    }

    pub fn object(&self) -> ObjectId {
        ObjectId { organization: self.organization_id, id: self.object_id }
    }

    pub fn format(&self) -> Format {
        formats::of(&self.name, &self.content_type)
    }

    fn media_type(&self) -> &str {
        let is_played = matches!(self.format(), Format::Video | Format::Audio);
        // An SVG can hold a script.
        let stored = if self.content_type == media_type::SVG { media_type::UNKNOWN } else { &self.content_type };
        formats::playable_type(&self.name).filter(|_| is_played).unwrap_or(stored)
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
        workspace.audit(AuditAction::Downloaded, None, Detail::version(&version.name, version.number)).await?;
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
        (header::CONTENT_DISPOSITION, attachment(&saved_name(&version.name, version.format()))),
        (header::CONTENT_SECURITY_POLICY, SANDBOX.to_owned()),
        (header::ACCEPT_RANGES, "bytes".to_owned()),
        (header::ETAG, version.etag()),
        (header::CONTENT_TYPE, version.media_type().to_owned()),
    ];
    let status = if range.is_some() { StatusCode::PARTIAL_CONTENT } else { StatusCode::OK };
    let content_range =
        range.map(|range| [(header::CONTENT_RANGE, format!("bytes {}-{}/{size}", range.start, range.end - 1))]);
    Ok((status, headers, content_range, Body::from_stream(content)).into_response())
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
