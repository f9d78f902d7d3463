//! Scales pictures down, within limits that keep a hostile one from exhausting memory.

use std::io::Cursor;

use axum::body::Bytes;
use image::imageops::{self, FilterType};
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, ImageResult, Limits, Rgba, RgbaImage};
use tablo_model::Refusal;
use tablo_model::color::Color;
use tablo_model::refusal::Problem;
use tokio::sync::Semaphore;

use crate::Result;

/// Larger files are not opened.
pub const SOURCE_LIMIT: u64 = 30 << 20;
const DECODED_LIMIT: u64 = 200 << 20;

const WHITE: Rgba<u8> = Rgba([255; 4]);

static ONE_AT_A_TIME: Semaphore = Semaphore::const_new(1);

#[derive(Clone, Copy)]
pub enum Fit {
    /// Cropped to a square of this side.
    Square(u32),
    /// Whole, within a square of this side.
    Within(u32),
    /// On a white square of this side, within the middle that no phone crops from an icon.
    Tile(u32),
}

/// A PNG where transparency or a square is wanted, else a JPEG. `None` if the bytes are no picture within the limits.
/// The source is fetched only when its turn has come, so that waiting pictures take no memory.
pub async fn shrink(source: impl Future<Output = Result<Bytes>>, fit: Fit) -> Result<Option<Vec<u8>>> {
    let turn = ONE_AT_A_TIME.acquire().await.map_err(anyhow::Error::from)?;
    let source = source.await?;
    let work = move || {
        let _turn = turn;
        decode(source.as_ref()).and_then(|picture| encode(picture, fit)).ok()
    };
    Ok(tokio::task::spawn_blocking(work).await?)
}

/// For a picture that someone has just chosen, or with `None` removed.
pub async fn shrink_upload(upload: Option<Vec<u8>>, fit: Fit) -> Result<Option<Vec<u8>>> {
    let Some(upload) = upload else { return Ok(None) };
    Ok(Some(shrink(async { Ok(upload.into()) }, fit).await?.ok_or(Refusal::invalid("file", Problem::NotAnImage))?))
}

/// Tablo's three bars on a square of this colour, as a PNG.
pub async fn mark(color: Color, side: u32) -> Result<Vec<u8>> {
    let _turn = ONE_AT_A_TIME.acquire().await.map_err(anyhow::Error::from)?;
    let draw = move || {
        let ([_, red, green, blue], step) = (i32::from(color).to_be_bytes(), side / 32);
        let mut tile = RgbaImage::from_pixel(side, side, Rgba([red, green, blue, 255]));
        for (left, length) in [(9, 14), (14, 9), (19, 12)] {
            let bar = RgbaImage::from_pixel(4 * step, length * step, WHITE);
            imageops::replace(&mut tile, &bar, (left * step).into(), (9 * step).into());
        }
        encode(tile.into(), Fit::Within(side)).map_err(anyhow::Error::from)
    };
    Ok(tokio::task::spawn_blocking(draw).await??)
}

fn decode(source: &[u8]) -> ImageResult<DynamicImage> {
    let mut limits = Limits::default();
    limits.max_alloc = Some(DECODED_LIMIT);
    let mut reader = ImageReader::new(Cursor::new(source)).with_guessed_format()?;
    reader.limits(limits.clone());
    let mut decoder = reader.into_decoder()?;
    limits.reserve(decoder.total_bytes())?;
    // Phones store a photo sideways, with a note on how to turn it.
    let orientation = decoder.orientation()?;
    let mut picture = DynamicImage::from_decoder(decoder)?;
    if picture.width().max(picture.height()) > 1600 {
        picture = picture.thumbnail(1600, 1600);
    }
    picture.apply_orientation(orientation);
    Ok(picture)
}

fn encode(picture: DynamicImage, fit: Fit) -> ImageResult<Vec<u8>> {
    let (width, height) = (picture.width(), picture.height());
    let picture = match fit {
        Fit::Square(side) => {
            let crop = width.min(height);
            picture.crop_imm((width - crop) / 2, (height - crop) / 2, crop, crop).thumbnail_exact(side, side)
        }
        Fit::Within(side) if width.max(height) > side => picture.thumbnail(side, side),
        Fit::Within(_) => picture,
        Fit::Tile(side) => {
            let middle = picture.resize(side * 6 / 10, side * 6 / 10, FilterType::Triangle);
            let (left, top) = ((side - middle.width()) / 2, (side - middle.height()) / 2);
            let mut tile = RgbaImage::from_pixel(side, side, WHITE);
            imageops::overlay(&mut tile, &middle, left.into(), top.into());
            tile.into()
        }
    };
    let mut bytes = Cursor::new(Vec::new());
    if picture.color().has_alpha() || matches!(fit, Fit::Square(_)) {
        picture.into_rgba8().write_to(&mut bytes, ImageFormat::Png)?;
    } else {
        picture.into_rgb8().write_to(&mut bytes, ImageFormat::Jpeg)?;
    }
    Ok(bytes.into_inner())
}

/// The media type of a picture that browsers can show and that cannot hold a script.
pub fn media_type(start: &[u8]) -> Option<&'static str> {
    use ImageFormat::{Gif, Jpeg, Png, WebP};
    image::guess_format(start)
        .ok()
        .filter(|format| matches!(format, Png | Jpeg | Gif | WebP))
        .map(|format| format.to_mime_type())
}
