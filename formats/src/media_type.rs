//! What kind of file some bytes begin.

use crate::text::extension;

pub const SVG: &str = "image/svg+xml";
pub const UNKNOWN: &str = "application/octet-stream";
/// Enough to tell by.
pub const START_BYTES: usize = 64;

const KNOWN: [&str; 8] =
    ["image/png", "image/jpeg", "image/gif", "image/webp", "image/heif", "image/avif", "image/tiff", "application/pdf"];

/// Of a picture or a PDF.
pub fn of(start: &[u8]) -> Option<&'static str> {
    infer::get(start).map(|kind| kind.mime_type()).filter(|found| KNOWN.contains(found))
}

/// An SVG may begin with a comment of any length, so it alone goes by its name.
pub fn of_file(name: &str, start: &[u8]) -> &'static str {
    of(start).unwrap_or(if extension(name).as_deref() == Some("svg") { SVG } else { UNKNOWN })
}

pub fn is_picture(start: &[u8]) -> bool {
    of(start).is_some_and(|found| found.starts_with("image/"))
}
