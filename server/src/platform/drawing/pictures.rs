//! Smaller copies of pictures, from libvips. They are upright, in sRGB, and without what a camera wrote into the file.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use tablo_formats::media_type::{self, SVG};
use tablo_model::Refusal;
use tablo_model::file::DrawingFault;
use tablo_model::refusal::Problem;

use super::{Source, Turn, fault_of};
use crate::Result;
use crate::platform::settings::Settings;

pub const PROGRAM: &str = "vips";
/// For an avatar or a logo, which is held in memory.
pub const UPLOAD_LIMIT: u64 = 30 << 20;
/// With no path to start from, an SVG can name no other file.
const INPUT: &str = "[descriptor=0]";
/// Without the first, which is for a picture that has no profile, libvips 8.14 shifts its colours.
const TO_SRGB: [&str; 4] = ["--import-profile", "srgb", "--export-profile", "srgb"];
const PNG: &str = ".png[strip,compression=3]";
const JPEG: &str = ".jpg[strip,Q=85]";
/// libvips counts the reader of SVG among those that it does not trust, so that one goes without the last entry.
const ENVIRONMENT: [(&str, &str); 3] =
    [("VIPS_CONCURRENCY", "2"), ("VIPS_DISC_THRESHOLD", "2g"), ("VIPS_BLOCK_UNTRUSTED", "1")];

#[derive(Clone, Copy)]
pub enum Fit {
    /// Cropped to a square of this side.
    Square(u32),
    /// Whole, within this width and this height.
    Within(u32, u32),
}

/// A PNG where transparency or a square is wanted, else a JPEG.
pub async fn shrink(turn: &Turn<'_>, source: &Source, content_type: &str, fit: Fit) -> Result<Vec<u8>> {
    let (width, height, options) = match fit {
        Fit::Within(width, height) if content_type == SVG => return draw_svg(turn, source, width, height).await,
        Fit::Within(width, height) => (width, height, ["--size", "down"]),
        Fit::Square(side) => (side, side, ["--crop", "centre"]),
    };
    // Most photos are JPEGs, which have neither transparency nor pages. That saves starting a program.
    let header = match content_type {
        "image/jpeg" => Header::default(),
        _ => Header::read(turn, source, &ENVIRONMENT).await?,
    };
    let output = if header.is_transparent() || matches!(fit, Fit::Square(_)) { PNG } else { JPEG };
    let pages = if content_type == "image/tiff" { header.number("n-pages").max(1.0) as u32 } else { 1 };
    let thumbnail = async |pages: u32, is_in_colour: bool| {
        let (width, height, n) = (width.to_string(), (height / pages).max(1).to_string(), format!("n={pages}"));
        let mut arguments = vec!["thumbnail_source", INPUT, output, &width, "--height", &height];
        arguments.extend(options.into_iter().chain(TO_SRGB.into_iter().filter(|_| is_in_colour)));
        arguments.extend(["--option-string", &n].into_iter().filter(|_| pages > 1));
        turn.run_with(PROGRAM, &arguments, &ENVIRONMENT, source).await
    };
    // The pages of a scan stand below each other. libvips refuses that for smaller copies of the first page, and it
    // refuses profiles for a grey JPEG.
    match thumbnail(pages, !["1", "2"].contains(&header.field("bands"))).await {
        Err(error) if fault_of(&error) == Some(DrawingFault::Damaged) => thumbnail(1, false).await,
        outcome => outcome,
    }
}

async fn draw_svg(turn: &Turn<'_>, source: &Source, width: u32, height: u32) -> Result<Vec<u8>> {
    let header = Header::read(turn, source, &ENVIRONMENT[..2]).await?;
    let scale = f64::min(f64::from(width) / header.number("width"), f64::from(height) / header.number("height"));
    let arguments = ["svgload_source", INPUT, PNG, "--scale", &scale.to_string()];
    turn.run_with(PROGRAM, &arguments, &ENVIRONMENT[..2], source).await
}

/// For a picture that someone has just chosen, or with `None` removed.
pub async fn shrink_upload(settings: &Settings, upload: Option<Vec<u8>>, fit: Fit) -> Result<Option<Vec<u8>>> {
    let Some(upload) = upload else { return Ok(None) };
    let not_a_picture = Refusal::invalid("file", Problem::NotAnImage);
    let content_type = media_type::of(&upload).filter(|found| found.starts_with("image/"));
    let content_type = content_type.ok_or(not_a_picture.clone())?;
    match shrink(&Turn::wait(settings, uuid::Uuid::nil()).await?, &Source::of_bytes(&upload)?, content_type, fit).await
    {
        Err(error) if fault_of(&error).is_some_and(|fault| fault != DrawingFault::NoProgram) => {
            Err(not_a_picture.into())
        }
        outcome => outcome.map(Some),
    }
}

/// A PNG of a white square, with the picture in the middle that no phone crops from an icon.
pub async fn on_a_tile(settings: &Settings, picture: &[u8], side: u32) -> Result<Vec<u8>> {
    let (kind, content) = (media_type::of(picture).unwrap_or_default(), BASE64_STANDARD.encode(picture));
    let tile = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:link="http://www.w3.org/1999/xlink" width="{side}"
            height="{side}"><rect width="100%" height="100%" fill="white"/>
            <image x="20%" y="20%" width="60%" height="60%" link:href="data:{kind};base64,{content}"/></svg>"#
    );
    draw_svg(&Turn::behind_readers(settings, uuid::Uuid::nil()).await?, &Source::of_bytes(tile.as_bytes())?, side, side)
        .await
}

/// A line for each field.
#[derive(Default)]
struct Header(String);

impl Header {
    async fn read(turn: &Turn<'_>, source: &Source, environment: &[(&str, &str)]) -> Result<Self> {
        let printed = turn.run_with("vipsheader", &["--all", "stdin"], environment, source).await?;
        Ok(Self(String::from_utf8_lossy(&printed).into_owned()))
    }

    fn field(&self, name: &str) -> &str {
        self.0.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": ")).unwrap_or_default()
    }

    fn number(&self, name: &str) -> f64 {
        self.field(name).parse().unwrap_or_default()
    }

    fn is_transparent(&self) -> bool {
        let with_alpha: &[&str] = if self.field("interpretation") == "cmyk" { &["5"] } else { &["2", "4"] };
        with_alpha.contains(&self.field("bands"))
    }
}
