//! The pages of a PDF and their text, from Poppler.

use std::ops::RangeInclusive;

use tablo_formats::poppler::{self, Outline, PageShape};
use tablo_model::file::{DrawingFault, PageText, PictureSize};

use super::{Source, Turn, refused};
use crate::Result;

pub const PROGRAM: &str = "pdftoppm";
/// Later pages are not shown.
pub const PAGE_LIMIT: i32 = 2000;
const LONGEST_SIDE: f64 = 16_000.0;
/// Given `-`, Poppler would copy the whole file into memory.
const INPUT: &str = "/dev/stdin";

/// How many pages there are, and the shapes of those up to `last`.
pub async fn outline(turn: &Turn<'_>, source: &Source, last: i32) -> Result<Outline> {
    let outline = Outline::read(&print(turn, "pdfinfo", &["-box", INPUT], source, &(1..=last)).await?);
    match outline.page_count {
        ..=0 => Err(refused(DrawingFault::Damaged)),
        count => Ok(Outline { page_count: count.min(PAGE_LIMIT), ..outline }),
    }
}

/// A JPEG.
pub async fn draw(turn: &Turn<'_>, source: &Source, page: i32, shape: PageShape, size: PictureSize) -> Result<Vec<u8>> {
    let (shorter_side, most_pixels) = match size {
        PictureSize::Small => (320.0, 12e6),
        PictureSize::Large => (1400.0, 12e6),
        PictureSize::Sharp => (4200.0, 32e6),
    };
    let (width, height) = shape.width_and_height();
    let scale = f64::min(shorter_side / width.min(height), (most_pixels / (width * height)).sqrt());
    let (page, side) = (page.to_string(), (scale * width.max(height)).min(LONGEST_SIDE).floor().to_string());
    let arguments =
        ["-cropbox", "-jpeg", "-jpegopt", "quality=85", "-f", &page, "-l", &page, "-scale-to", &side, INPUT];
    turn.run(PROGRAM, &arguments, source).await
}

pub async fn read_text(
    turn: &Turn<'_>,
    source: &Source,
    outline: &Outline,
    pages: RangeInclusive<i32>,
) -> Result<Vec<PageText>> {
    let lines = print(turn, "pdftotext", &["-cropbox", "-bbox-layout", INPUT, "-"], source, &pages).await?;
    let mut texts = outline.read_text(&lines, *pages.start());
    let links = poppler::read_links(&print(turn, "pdfinfo", &["-url", INPUT], source, &pages).await?);
    if !links.is_empty() {
        let arguments = ["-xml", "-stdout", "-i", "-nodrm", "-nomerge", "-noroundcoord", "-zoom", "1", INPUT];
        outline.add_links(&mut texts, &links, &print(turn, "pdftohtml", &arguments, source, &pages).await?);
    }
    Ok(texts)
}

async fn print(
    turn: &Turn<'_>,
    program: &str,
    arguments: &[&str],
    source: &Source,
    pages: &RangeInclusive<i32>,
) -> Result<String> {
    let (first, last) = (pages.start().to_string(), pages.end().to_string());
    let printed = turn.run(program, &[&["-f", &first, "-l", &last], arguments].concat(), source).await?;
    Ok(String::from_utf8_lossy(&printed).into_owned())
}
