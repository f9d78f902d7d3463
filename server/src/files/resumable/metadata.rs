//! What a sender says of an upload, in the header `Upload-Metadata`.

use std::collections::HashMap;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use tablo_model::Refusal;
use tablo_model::refusal::Problem;

use crate::Result;
use crate::files::placement::Placement;
use crate::files::upload;
use crate::platform::error::require;

const LIMIT: usize = 8000;

pub(super) struct Metadata {
    /// As it was sent.
    pub text: String,
    pub name: String,
    /// `None` for an upload that waits for a form to name it.
    pub placement: Option<Placement>,
}

impl Metadata {
    pub fn parse(text: &str) -> Result<Self> {
        require(text.len() <= LIMIT, Refusal::invalid("Upload-Metadata", Problem::TooLong(LIMIT)))?;
        let pairs = pairs(text)?;
        let name = pairs.get("filename").ok_or(Refusal::invalid("filename", Problem::Required))?;
        Ok(Self { text: text.to_owned(), name: upload::base_name(name)?, placement: placement(&pairs)? })
    }
}

/// Pairs of a key and its value in Base64.
fn pairs(text: &str) -> Result<HashMap<&str, String>> {
    let pairs = text.split(',').map(str::trim).filter(|pair| !pair.is_empty()).map(|pair| {
        let (key, value) = pair.split_once(' ').unwrap_or((pair, ""));
        Some((key, String::from_utf8(BASE64_STANDARD.decode(value).ok()?).ok()?))
    });
    let pairs = pairs.collect::<Option<_>>();
    Ok(pairs.ok_or(Refusal::Malformed("each value of Upload-Metadata must be UTF-8 in Base64".into()))?)
}

/// A value that is empty counts as absent, as in a form.
fn placement(metadata: &HashMap<&str, String>) -> Result<Option<Placement>> {
    fn parsed<T: std::str::FromStr>(metadata: &HashMap<&str, String>, name: &str) -> Result<Option<T>> {
        let parsed = metadata.get(name).filter(|text| !text.is_empty()).map(|text| text.parse()).transpose();
        Ok(parsed.map_err(|_| Refusal::invalid(name, Problem::Unknown))?)
    }
    if parsed(metadata, "hold")? == Some(true) {
        // The form says where it goes and who sees it, so these would be dropped in silence.
        let given = ["folder_id", "path", "internal", "keep_both"].into_iter().find(|name| metadata.contains_key(name));
        return given.map_or(Ok(None), |name| Err(Refusal::invalid(name, Problem::Unknown).into()));
    }
    Ok(Some(Placement {
        folder_id: parsed(metadata, "folder_id")?,
        path: parsed(metadata, "path")?.unwrap_or_default(),
        internal: parsed(metadata, "internal")?.unwrap_or_default(),
        keep_both: parsed(metadata, "keep_both")?.unwrap_or_default(),
        uploaded_with: None,
    }))
}
