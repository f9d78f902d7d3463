//! Reads a multipart body piece by piece, and gives up on one that stalls or outgrows its limit.

use std::marker::PhantomData;
use std::sync::{Arc, Mutex, PoisonError};

use axum::body::Bytes;
use axum::extract::multipart::{Field, MultipartError};
use axum::extract::{FromRequest, Request};
use futures_util::{StreamExt, stream};
use http_body_util::BodyExt;
use tablo_model::refusal::Problem;
use tablo_model::{Refusal, link};

use super::extract::{BODY_LIMIT, BODY_TIMEOUT};
use super::idempotency::Keyed;
use crate::platform::error::require;
use crate::{Error, Result};

const PART_LIMIT: usize = 100;

/// Errors surface on the first read, so that access is checked before anything is said about the body.
/// `Expected` names the text fields, for `openapi.json`.
pub struct Multipart<Expected = NoFields> {
    request: Option<Request>,
    body: Option<axum::extract::Multipart>,
    parts: usize,
    fields: Fields,
    keyed: Option<Keyed>,
    expected: PhantomData<fn() -> Expected>,
}

#[derive(schemars::JsonSchema)]
pub struct NoFields {}

/// The text fields that have arrived so far. They outlive a failed upload, so that a form gets them back.
#[derive(Clone, Default)]
pub struct Fields(Arc<Mutex<String>>);

impl Fields {
    pub async fn keep(&self, part: Part<'_>) -> Result<()> {
        let (name, value) = (link::encode(part.name()).to_string(), part.whole(BODY_LIMIT as u64).await?);
        let mut encoded = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        *encoded += &format!("{name}={}&", link::encode(&String::from_utf8_lossy(&value)));
        require(encoded.len() <= BODY_LIMIT, Refusal::TooLarge { limit_bytes: BODY_LIMIT as u64 })
    }

    pub fn get(&self, name: &str) -> Option<String> {
        link::parameter(&self.encoded(), name)
    }

    /// A field that is empty counts as absent.
    pub fn parsed<T: std::str::FromStr>(&self, name: &str) -> Result<Option<T>> {
        let parsed = self.get(name).map(|text| text.parse()).transpose();
        Ok(parsed.map_err(|_| Refusal::invalid(name, Problem::Unknown))?)
    }

    /// As a plain form would have sent them.
    pub fn encoded(&self) -> String {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

#[derive(Clone)]
pub struct SmallFile {
    pub name: String,
    pub content: Vec<u8>,
}

pub struct Part<'a> {
    field: Field<'a>,
    received: u64,
    keyed: Option<Keyed>,
}

impl<S: Sync, Expected> FromRequest<S> for Multipart<Expected> {
    type Rejection = Error;

    async fn from_request(request: Request, _: &S) -> Result<Self> {
        let keyed = request.extensions().get().cloned();
        Ok(Self {
            request: Some(request),
            body: None,
            parts: 0,
            fields: Fields::default(),
            keyed,
            expected: PhantomData,
        })
    }
}

impl<Expected> Multipart<Expected> {
    pub fn may_be_a_repeat(&self) -> bool {
        self.keyed.is_some()
    }

    pub fn fields(&self) -> Fields {
        self.fields.clone()
    }

    /// `limit` is for all the files together. A body that announces more is refused before it is read.
    /// The end of a body that repeats an earlier request is an error, so nothing may be changed before the end.
    pub async fn next(&mut self, limit: u64) -> Result<Option<Part<'_>>> {
        if let Some(request) = self.request.take() {
            let with_framing = limit.saturating_add(BODY_LIMIT as u64);
            let announced =
                request.headers().get("content-length").and_then(|length| length.to_str().ok()?.parse().ok());
            require(
                announced.is_none_or(|length: u64| length <= with_framing),
                Refusal::TooLarge { limit_bytes: limit },
            )?;
            let request = request.map(|body| {
                let limited = http_body_util::Limited::new(body, with_framing.try_into().unwrap_or(usize::MAX));
                // The parser buffers for as long as data is ready, and takes a body whose only piece and whose end
                // arrive together for a broken one. A pause before each read prevents both.
                axum::body::Body::from_stream(stream::unfold(limited.into_data_stream(), async |mut pieces| {
                    tokio::task::yield_now().await;
                    Some((pieces.next().await?, pieces))
                }))
            });
            self.body = axum::extract::Multipart::from_request(request, &()).await.ok();
        }
        self.parts += 1;
        require(self.parts <= PART_LIMIT + 1, Refusal::invalid("file", Problem::TooMany(PART_LIMIT)))?;
        let body = self.body.as_mut().ok_or(Refusal::Malformed("expected multipart/form-data".into()))?;
        let field = with_timeout(body.next_field(), limit).await?;
        match (&field, &self.keyed) {
            (Some(field), Some(keyed)) => {
                keyed.see(format!("\0{:?} {:?}\0", field.name(), field.file_name()).as_bytes())
            }
            (None, Some(keyed)) => keyed.claim().await?,
            (_, None) => {}
        }
        Ok(field.map(|field| Part { field, received: 0, keyed: self.keyed.clone() }))
    }

    /// The part called `file`, for a file that is small enough to hold in memory.
    pub async fn small_file(mut self, limit: u64) -> Result<SmallFile> {
        let (fields, mut content) = (self.fields(), None);
        while let Some(part) = self.next(limit).await? {
            match part.file_name() {
                Some(_) if content.is_some() => return Err(Refusal::invalid("file", Problem::TooMany(1)).into()),
                Some(name) => content = Some(SmallFile { name, content: part.whole(limit).await? }),
                None => fields.keep(part).await?,
            }
        }
        Ok(content.ok_or(Refusal::invalid("file", Problem::Required))?)
    }
}

impl Part<'_> {
    pub fn name(&self) -> &str {
        self.field.name().unwrap_or_default()
    }

    /// Set for a part called `file`, unless it is a file picker that was left empty.
    pub fn file_name(&self) -> Option<String> {
        self.field.file_name().filter(|name| self.name() == "file" && !name.is_empty()).map(str::to_owned)
    }

    pub async fn chunk(&mut self, limit: u64) -> Result<Option<Bytes>> {
        let chunk = with_timeout(self.field.chunk(), limit).await?;
        self.received += chunk.as_ref().map_or(0, |chunk| chunk.len() as u64);
        require(self.received <= limit, Refusal::TooLarge { limit_bytes: limit })?;
        if let Some((keyed, chunk)) = self.keyed.as_ref().zip(chunk.as_ref()) {
            keyed.see(chunk);
        }
        Ok(chunk)
    }

    pub async fn whole(mut self, limit: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        while let Some(chunk) = self.chunk(limit).await? {
            bytes.extend_from_slice(&chunk);
        }
        Ok(bytes)
    }
}

async fn with_timeout<T>(read: impl Future<Output = Result<T, MultipartError>>, limit: u64) -> Result<T> {
    let refusal = match tokio::time::timeout(BODY_TIMEOUT, read).await {
        Ok(Ok(value)) => return Ok(value),
        Ok(Err(error)) if is_over_limit(&error) => Refusal::TooLarge { limit_bytes: limit },
        Ok(Err(_)) => Refusal::Malformed("the upload was cut short, or is not valid multipart".into()),
        Err(_) => Refusal::Malformed("the upload stalled".into()),
    };
    Err(refusal.into())
}

fn is_over_limit(error: &MultipartError) -> bool {
    let mut causes = std::iter::successors(Some(error as &dyn std::error::Error), |error| error.source());
    error.status() == 413 || causes.any(|cause| cause.is::<http_body_util::LengthLimitError>())
}
