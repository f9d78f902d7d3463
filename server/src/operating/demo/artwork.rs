use std::io::Cursor;

use image::{ImageFormat, Rgb, RgbImage};
use tablo_model::color::Color;

/// A wireframe of a web page in the tablo's colour, so that the sample needs no binary files.
pub fn mock_up(color: &str, variant: i64) -> anyhow::Result<Vec<u8>> {
    let [_, red, green, blue] = i32::from(Color::parse(color)?).to_be_bytes();
    let (accent, paper, ink) = (Rgb([red, green, blue]), Rgb([250, 247, 242]), Rgb([214, 208, 200]));
    let mut page = RgbImage::from_pixel(480, 320, paper);
    let mut fill = |left: u32, top: u32, width: u32, height: u32, paint: Rgb<u8>| {
        image::imageops::replace(&mut page, &RgbImage::from_pixel(width, height, paint), left.into(), top.into());
    };
    fill(24, 16, 72, 14, accent);
    fill(300, 20, 156, 6, ink);
    fill(0, 46, 480, 140, accent);
    fill(24, 86, 220, 18, paper);
    fill(24, 114, 150, 8, paper);
    fill(24, 140, 70, 22, paper);
    let columns = 2 + u32::try_from(variant.rem_euclid(3))?;
    for column in 0..columns {
        fill(24 + column * (444 / columns), 208, 444 / columns - 12, 88, ink);
    }
    let mut png = Cursor::new(Vec::new());
    page.write_to(&mut png, ImageFormat::Png)?;
    Ok(png.into_inner())
}
