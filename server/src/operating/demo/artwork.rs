//! Pictures and documents for the sample, made here so that it needs no binary files.

use pdf_writer::{Content, Finish, Name, Pdf, Rect, Ref, Str};
use tablo_model::color::Color;

use crate::platform::drawing::rectangles::Canvas;

/// A wireframe of a web page in the tablo's colour.
pub fn mock_up(color: &str, variant: i64) -> anyhow::Result<Vec<u8>> {
    let [_, accent @ ..] = i32::from(Color::parse(color)?).to_be_bytes();
    let (paper, ink) = ([250, 247, 242], [214, 208, 200]);
    let mut page = Canvas::new(480, 320, paper);
    page.fill(24, 16, 72, 14, accent);
    page.fill(300, 20, 156, 6, ink);
    page.fill(0, 46, 480, 140, accent);
    page.fill(24, 86, 220, 18, paper);
    page.fill(24, 114, 150, 8, paper);
    page.fill(24, 140, 70, 22, paper);
    let columns = 2 + u32::try_from(variant.rem_euclid(3))?;
    for column in 0..columns {
        page.fill(24 + column * (444 / columns), 208, 444 / columns - 12, 88, ink);
    }
    page.to_png()
}

/// A PDF with an A4 page for each text, which is in ASCII. Its first line is the heading.
pub fn document(color: Color, pages: &[&str]) -> Vec<u8> {
    let [_, red, green, blue] = i32::from(color).to_be_bytes().map(|part| f32::from(part) / 255.0);
    let (mut pdf, mut next) = (Pdf::new(), Ref::new(1));
    let (catalog, tree, font, font_name) = (next.bump(), next.bump(), next.bump(), Name(b"Text"));
    let ids: Vec<_> = pages.iter().map(|_| (next.bump(), next.bump())).collect();
    pdf.catalog(catalog).pages(tree);
    pdf.pages(tree).kids(ids.iter().map(|(page, _)| *page)).count(ids.len() as i32);
    pdf.type1_font(font).base_font(Name(b"Helvetica"));
    for ((id, content_id), text) in ids.into_iter().zip(pages) {
        let mut page = pdf.page(id);
        page.parent(tree).media_box(Rect::new(0.0, 0.0, 595.0, 842.0)).contents(content_id);
        page.resources().fonts().pair(font_name, font);
        page.finish();
        let mut content = Content::new();
        content.set_fill_rgb(red, green, blue).rect(0.0, 782.0, 595.0, 60.0).fill_nonzero().set_fill_gray(0.1);
        content.begin_text().next_line(60.0, 740.0).set_font(font_name, 32.0);
        for line in text.lines() {
            content.next_line(0.0, -36.0).show(Str(line.as_bytes())).set_font(font_name, 20.0);
        }
        content.end_text();
        pdf.stream(content_id, &content.finish());
    }
    pdf.finish()
}
