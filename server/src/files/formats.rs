//! What kind of file something is, as far as showing it goes.

use tablo_formats::text;
use tablo_model::file::Format;

use crate::platform::drawing;

/// The `content_type` of a link. No upload is given it.
pub const SHORTCUT: &str = "application/internet-shortcut";

/// `content_type` is the stored one, which only pictures, PDFs and links have. The rest go by their names.
pub fn of(name: &str, content_type: &str) -> Format {
    match (content_type, text::extension(name).as_deref().unwrap_or_default(), playable_type(name)) {
        (SHORTCUT, ..) => Format::Link,
        _ if content_type.starts_with("image/") => Format::Picture,
        ("application/pdf", ..) | (_, "pdf", _) => Format::Pdf,
        (.., Some(playable)) if playable.starts_with("video/") => Format::Video,
        (.., Some(_)) => Format::Audio,
        (_, "txt" | "text" | "md" | "markdown" | "csv" | "tsv" | "log" | "srt" | "vtt", _) => Format::Text,
        (_, "json" | "xml" | "yaml" | "yml" | "toml" | "html" | "htm" | "css" | "js", _) => Format::Text,
        _ => Format::Other,
    }
}

/// Safari plays nothing that is sent under another type. No browser runs any of these as a page.
pub fn playable_type(name: &str) -> Option<&'static str> {
    Some(match text::extension(name)?.as_str() {
        "mp4" | "m4v" => "video/mp4",
        "mov" => "video/quicktime",
        "webm" => "video/webm",
        "ogv" => "video/ogg",
        "mp3" => "audio/mpeg",
        "m4a" => "audio/mp4",
        "aac" => "audio/aac",
        "wav" => "audio/wav",
        "flac" => "audio/flac",
        "ogg" | "oga" | "opus" => "audio/ogg",
        _ => return None,
    })
}

/// Whether it is a picture small enough to be scaled down.
pub fn has_preview(content_type: &str, size: i64) -> bool {
    content_type.starts_with("image/") && size <= drawing::SOURCE_LIMIT
}

/// Whether the viewer shows the file itself. Other pictures are drawn, because a browser may not know their kind, may
/// ignore their profile, or would have to fetch too much.
pub fn is_shown_as_it_is(content_type: &str, size: i64) -> bool {
    ["image/png", "image/gif", "image/webp"].contains(&content_type) && size <= 10 << 20
}
