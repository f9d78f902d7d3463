//! Where a file is downloaded, previewed and opened.

use tablo_model::file::PictureSize;

use crate::prelude::*;

pub fn download_url(tablo: Uuid, file: Uuid) -> String {
    format!("/api/v1/tablo-files/{tablo}/{file}")
}

pub fn preview_url(tablo: Uuid, file: Uuid, version: i32) -> String {
    format!("{}/preview?version={version}", download_url(tablo, file))
}

pub fn page_url(tablo: Uuid, file: Uuid, version: i32, page: i32, size: PictureSize) -> String {
    format!("{}/pages/{page}?version={version}&size={size}", download_url(tablo, file))
}

/// Opens the file over this tab. From within a dialog, closing the viewer leads back to that dialog.
pub fn viewer_link(place: Place, file: Uuid) -> Signal<String> {
    Signal::derive(move || {
        let back = place.parameter("open").map(|_| place.here());
        place.opening("file", Some(file)).with("back", back.as_ref().map(LocalPath::as_str)).to_string()
    })
}
