//! Just enough drawing for the sample's designs. Lengths are in points, from the top left.

use pdf_writer::{Content, Finish, Name, Pdf, Rect, Ref, Str};

/// As `0xrrggbb`.
pub type Paint = u32;
/// Left, top, width and height.
pub type Area = (i32, i32, i32, i32);

/// Every reader of PDFs has these, so none is embedded.
#[derive(Clone, Copy)]
pub enum Font {
    Sans,
    SansBold,
    Serif,
    SerifItalic,
}

const FONT_NAMES: [&[u8]; 4] = [b"Helvetica", b"Helvetica-Bold", b"Times-Bold", b"Times-Italic"];
/// How far a Bézier curve's handles reach for a quarter of a circle.
const ROUNDNESS: f32 = 0.5523;

pub struct Sheet {
    size: (f32, f32),
    content: Content,
}

impl Sheet {
    pub fn new(width: i32, height: i32, paper: Paint) -> Self {
        let mut sheet = Self { size: (width as f32, height as f32), content: Content::new() };
        sheet.content.transform([1.0, 0.0, 0.0, -1.0, 0.0, height as f32]);
        sheet.block((0, 0, width, height), 0, paper);
        sheet
    }

    /// A rectangle whose corners have this radius.
    pub fn block(&mut self, area: Area, radius: i32, paint: Paint) {
        self.rounded(area, (radius as f32, radius as f32), paint);
    }

    pub fn oval(&mut self, area: Area, paint: Paint) {
        self.rounded(area, (area.2 as f32 / 2.0, area.3 as f32 / 2.0), paint);
    }

    /// In ASCII. `top` is the baseline of the first line.
    pub fn text(&mut self, (left, top): (i32, i32), (font, size, paint): (Font, i32, Paint), text: &str) {
        self.dip(paint);
        self.content.begin_text().set_font(Name(FONT_NAMES[font as usize]), size as f32);
        self.content.set_text_matrix([1.0, 0.0, 0.0, -1.0, left as f32, top as f32]);
        let leading = size as f32 * if size > 30 { 1.1 } else { 1.45 };
        for line in text.lines() {
            self.content.show(Str(line.as_bytes())).next_line(0.0, -leading);
        }
        self.content.end_text();
    }

    /// Draws around a point, scaled by a percentage and turned clockwise.
    pub fn around(&mut self, (x, y): (i32, i32), percent: i32, degrees: i32, draw: impl FnOnce(&mut Self)) {
        let (scale, (sin, cos)) = (percent as f32 / 100.0, (degrees as f32).to_radians().sin_cos());
        self.content.save_state().transform([scale * cos, scale * sin, -scale * sin, scale * cos, x as f32, y as f32]);
        draw(self);
        self.content.restore_state();
    }

    fn rounded(&mut self, (left, top, width, height): Area, (across, down): (f32, f32), paint: Paint) {
        let [left, top, right, bottom] = [left, top, left + width, top + height].map(|length| length as f32);
        let (x, y) = (across * (1.0 - ROUNDNESS), down * (1.0 - ROUNDNESS));
        self.dip(paint);
        let path = self.content.move_to(left + across, top);
        path.line_to(right - across, top).cubic_to(right - x, top, right, top + y, right, top + down);
        path.line_to(right, bottom - down).cubic_to(right, bottom - y, right - x, bottom, right - across, bottom);
        path.line_to(left + across, bottom).cubic_to(left + x, bottom, left, bottom - y, left, bottom - down);
        path.line_to(left, top + down).cubic_to(left, top + y, left + x, top, left + across, top).fill_nonzero();
    }

    fn dip(&mut self, paint: Paint) {
        let [_, red, green, blue] = paint.to_be_bytes().map(|part| f32::from(part) / 255.0);
        self.content.set_fill_rgb(red, green, blue);
    }
}

pub fn to_pdf(sheets: Vec<Sheet>) -> Vec<u8> {
    let (mut pdf, mut next) = (Pdf::new(), Ref::new(1));
    let (catalog, tree, fonts) = (next.bump(), next.bump(), FONT_NAMES.map(|name| (Name(name), next.bump())));
    let ids: Vec<_> = sheets.iter().map(|_| (next.bump(), next.bump())).collect();
    pdf.catalog(catalog).pages(tree);
    pdf.pages(tree).kids(ids.iter().map(|(page, _)| *page)).count(ids.len() as i32);
    for (name, id) in fonts {
        pdf.type1_font(id).base_font(name);
    }
    for ((id, content_id), Sheet { size: (width, height), content }) in ids.into_iter().zip(sheets) {
        let mut page = pdf.page(id);
        page.parent(tree).media_box(Rect::new(0.0, 0.0, width, height)).contents(content_id);
        page.resources().fonts().pairs(fonts);
        page.finish();
        pdf.stream(content_id, &content.finish());
    }
    pdf.finish()
}
