//! Making pictures, and looking at those that Tablo answers.

use std::io::{Seek, Write};
use std::process::Command;

use crate::platform::drawing::rectangles::{Canvas, Rgb};

pub fn png(width: u32, height: u32) -> Vec<u8> {
    png_in([0; 3], width, height)
}

pub fn png_in(colour: Rgb, width: u32, height: u32) -> Vec<u8> {
    Canvas::new(width, height, colour).to_png().unwrap()
}

/// What one operation of libvips makes of the picture. `ending` names the format, as in `.heic`.
pub fn convert(picture: &[u8], operation: &str, ending: &str, arguments: &[&str]) -> Vec<u8> {
    let (mut input, folder) = (tempfile::tempfile().unwrap(), tempfile::tempdir().unwrap());
    input.write_all(picture).and_then(|()| input.rewind()).unwrap();
    let output = folder.path().join(format!("converted{ending}"));
    let mut vips = Command::new("vips");
    let ended = vips.args([operation, "stdin"]).arg(&output).args(arguments).stdin(input).output().unwrap();
    assert!(ended.status.success(), "{}", String::from_utf8_lossy(&ended.stderr));
    std::fs::read(output).unwrap()
}

pub struct Pixels {
    pub width: u32,
    pub height: u32,
    bands: usize,
    samples: Vec<u8>,
}

impl Pixels {
    pub fn of(picture: &[u8]) -> Self {
        let in_colour = convert(picture, "colourspace", ".png", &["srgb"]);
        let mut reader = png::Decoder::new(std::io::Cursor::new(in_colour)).read_info().unwrap();
        let mut samples = vec![0; reader.output_buffer_size().unwrap()];
        let frame = reader.next_frame(&mut samples).unwrap();
        Self { width: frame.width, height: frame.height, bands: frame.color_type.samples(), samples }
    }

    /// Red, green and blue, and alpha if it has that.
    pub fn at(&self, x: u32, y: u32) -> &[u8] {
        &self.samples[(y * self.width + x) as usize * self.bands..][..self.bands]
    }

    /// How many pixels are dark between these percentages of the width, and these of the height.
    pub fn ink(&self, across: [u32; 2], down: [u32; 2]) -> usize {
        let ([left, right], [top, bottom]) =
            (across.map(|at| at * self.width / 100), down.map(|at| at * self.height / 100));
        (top..bottom).flat_map(|y| (left..right).filter(move |x| self.at(*x, y)[1] < 100)).count()
    }
}
