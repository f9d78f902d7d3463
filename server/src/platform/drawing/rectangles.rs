//! Pictures that Tablo makes itself. They need no program.

pub type Rgb = [u8; 3];

pub struct Canvas {
    width: u32,
    height: u32,
    pixels: Vec<Rgb>,
}

impl Canvas {
    pub fn new(width: u32, height: u32, background: Rgb) -> Self {
        Self { width, height, pixels: vec![background; width as usize * height as usize] }
    }

    pub fn fill(&mut self, left: u32, top: u32, width: u32, height: u32, paint: Rgb) {
        for row in self.pixels.chunks_mut(self.width as usize).skip(top as usize).take(height as usize) {
            row.iter_mut().skip(left as usize).take(width as usize).for_each(|pixel| *pixel = paint);
        }
    }

    pub fn to_png(&self) -> anyhow::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width, self.height);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Fast);
        encoder.write_header()?.write_image_data(self.pixels.as_flattened())?;
        Ok(bytes)
    }
}
