//! Draws one page of a PDF. Anyone may have made that file, so the server runs this in a process of its own.

use std::io::{self, Read, Write};

use hayro::hayro_syntax::page::Page;
use hayro::hayro_syntax::{LoadPdfError, Pdf};
use hayro::vello_cpu::color::palette::css::WHITE;
use hayro::{PixmapSettings, RenderCache};
use image::ExtendedColorType;
use image::codecs::jpeg::JpegEncoder;
use nix::sys::resource::{Resource, setrlimit};
use tablo_model::file::PdfFault;

/// Of processor time, so that a busy machine does not make a file look too heavy.
const SECONDS: u64 = 20;
const MEMORY: u64 = 1 << 30;
const MOST_PIXELS: f32 = 12e6;
const LONGEST_SIDE: f32 = 16_000.0;
const JPEG_QUALITY: u8 = 85;

/// Reads a PDF from standard input. Writes a line of JSON with its number of pages or a [`PdfFault`], and then, if it
/// has page `number`, a JPEG of that whose shorter side is about `side`.
pub fn draw_page(number: usize, side: u16) -> io::Result<()> {
    limit_this_process()?;
    let (mut content, mut output) = (Vec::new(), io::stdout().lock());
    io::stdin().read_to_end(&mut content)?;
    let pdf = open(content);
    serde_json::to_writer(&mut output, &pdf.as_ref().map(|pdf| pdf.pages().len()))?;
    // Sent at once, so that it counts even if this page is the end of the process.
    writeln!(output)?;
    if let Some(page) = pdf.as_ref().ok().and_then(|pdf| pdf.pages().get(number.checked_sub(1)?)) {
        output.write_all(&jpeg_of(page, side)?)?;
    }
    output.flush()
}

fn limit_this_process() -> io::Result<()> {
    setrlimit(Resource::RLIMIT_CORE, 0, 0)?;
    setrlimit(Resource::RLIMIT_CPU, SECONDS, SECONDS + 1)?;
    // macOS has no such limit, and refuses it.
    if cfg!(target_os = "linux") {
        setrlimit(Resource::RLIMIT_DATA, MEMORY, MEMORY)?;
    }
    Ok(())
}

fn open(content: Vec<u8>) -> Result<Pdf, PdfFault> {
    match Pdf::new(content) {
        Ok(pdf) if !pdf.pages().is_empty() => Ok(pdf),
        Err(LoadPdfError::Decryption(_)) => Err(PdfFault::Locked),
        _ => Err(PdfFault::Damaged),
    }
}

fn jpeg_of<'a>(page: &'a Page<'a>, side: u16) -> io::Result<Vec<u8>> {
    let (width, height) = page.render_dimensions();
    let scale = (f32::from(side) / width.min(height))
        .min((MOST_PIXELS / (width * height)).sqrt())
        .min(LONGEST_SIDE / width.max(height));
    let settings = PixmapSettings { x_scale: scale, y_scale: scale, bg_color: WHITE };
    let drawn = hayro::render(page, &RenderCache::new(), &Default::default(), &Default::default(), &settings);
    let mut colours = Vec::with_capacity(drawn.data().len() * 3);
    for pixel in drawn.data() {
        colours.extend_from_slice(&[pixel.r, pixel.g, pixel.b]);
    }
    let mut jpeg = Vec::new();
    JpegEncoder::new_with_quality(&mut jpeg, JPEG_QUALITY)
        .encode(&colours, drawn.width().into(), drawn.height().into(), ExtendedColorType::Rgb8)
        .map_err(|error| io::Error::new(io::ErrorKind::InvalidData, error))?;
    Ok(jpeg)
}
