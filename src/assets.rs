//! WASM, styles and public files. A release build holds them; a debug build reads them anew for each request.

use std::borrow::Cow;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::sync::LazyLock;

use axum::extract::Path;
use axum::http::header::{self, HeaderMap};
use axum::response::{IntoResponse, Response};
use flate2::Compression;
use flate2::write::GzEncoder;
use rust_embed::Embed;
use tablo_app::ssr::AssetUrls;
use tablo_model::Refusal;
use tablo_server::Error;

#[derive(Embed)]
#[folder = "target/site/pkg"]
#[allow_missing = true]
struct Built;

/// Joined in the order of their paths.
#[derive(Embed)]
#[folder = "style"]
struct Styles;

#[derive(Embed)]
#[folder = "public"]
struct Public;

/// Changes with any asset, so that each can be cached for good. A debug build's assets change while it runs.
static VERSION: LazyLock<String> = LazyLock::new(|| {
    if cfg!(debug_assertions) {
        return "latest".to_owned();
    }
    let built = Built::iter().filter_map(|name| Built::get(&name));
    let public = Public::iter().filter_map(|name| Public::get(&name));
    let mut hasher = DefaultHasher::new();
    built.chain(public).for_each(|file| file.metadata.sha256_hash().hash(&mut hasher));
    stylesheet().hash(&mut hasher);
    format!("{:x}", hasher.finish())
});

/// The first paint waits for it, so it is compressed once, harder than a request could afford to.
static GZIPPED_STYLESHEET: LazyLock<Option<Vec<u8>>> = LazyLock::new(|| {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
    encoder.write_all(&stylesheet()).and_then(|()| encoder.finish()).ok()
});

pub fn has_wasm() -> bool {
    Built::iter().any(|name| name == "tablo.wasm")
}

pub fn urls() -> AssetUrls {
    // `cargo leptos watch` may still be writing it.
    AssetUrls {
        base: format!("/assets/{}", *VERSION),
        has_portal_wasm: Built::iter().any(|name| name == "portal.wasm"),
        has_wasm: has_wasm() || std::env::var_os("LEPTOS_WATCH").is_some(),
    }
}

fn stylesheet() -> Vec<u8> {
    let mut names: Vec<_> = Styles::iter().collect();
    names.sort();
    names.iter().filter_map(|name| Styles::get(name)).flat_map(|file| file.data.into_owned()).collect()
}

pub async fn serve(Path((version, name)): Path<(String, String)>, request: HeaderMap) -> Result<Response, Error> {
    let accepted = request.get(header::ACCEPT_ENCODING).and_then(|value| value.to_str().ok()).unwrap_or_default();
    // A page from before an upgrade must not link its WASM with a chunk from after it.
    if version != *VERSION && name.contains("-chunk-") {
        return Err(Refusal::NotFound.into());
    }
    let (content_type, encoding, content) = find(&name, accepted).ok_or(Refusal::NotFound)?;
    let caching =
        if version == *VERSION && version != "latest" { "public, max-age=31536000, immutable" } else { "no-cache" };
    let headers = [
        (header::CONTENT_TYPE, content_type.as_str()),
        (header::CACHE_CONTROL, caching),
        (header::VARY, "accept-encoding"),
    ];
    Ok((headers, encoding.map(|encoding| [(header::CONTENT_ENCODING, encoding)]), content).into_response())
}

/// The media type, the encoding and the content.
type Asset = (String, Option<&'static str>, Cow<'static, [u8]>);

fn find(name: &str, accepted: &str) -> Option<Asset> {
    if name == "tablo.css" {
        let content_type = "text/css; charset=utf-8".to_owned();
        if !cfg!(debug_assertions)
            && accepted.contains("gzip")
            && let Some(gzipped) = GZIPPED_STYLESHEET.as_deref()
        {
            return Some((content_type, Some("gzip"), gzipped.into()));
        }
        return Some((content_type, None, stylesheet().into()));
    }
    let plain = Built::get(name).or_else(|| Public::get(name))?;
    let media_type = plain.metadata.mimetype();
    let is_text = media_type.starts_with("text/") || media_type.ends_with("+xml");
    let content_type = format!("{media_type}{}", if is_text { "; charset=utf-8" } else { "" });
    // The release build compresses these ahead of time, harder than a request could afford to.
    let mut encodings = [("br", "br"), ("gzip", "gz")]
        .into_iter()
        .filter(|(encoding, _)| !cfg!(debug_assertions) && accepted.contains(encoding));
    let compressed =
        encodings.find_map(|(encoding, suffix)| Some((Some(encoding), Built::get(&format!("{name}.{suffix}"))?.data)));
    let (encoding, content) = compressed.unwrap_or((None, plain.data));
    Some((content_type, encoding, content))
}
