//! The sample agency's work, drawn here so that the sample needs no binary files.

mod bakery;
mod brand;
mod paperwork;
mod sheet;
mod website;

use serde::Deserialize;
use sheet::{Font, Sheet, to_pdf};

use crate::platform::drawing::rectangles::Canvas;

/// Each is a PDF.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Design {
    BrandDeck,
    BoxLid,
    FirstHomePage,
    SecondHomePage,
    OrderingSteps,
    Quote,
    ReportCover,
}

impl Design {
    pub fn draw(self) -> Vec<u8> {
        to_pdf(match self {
            Self::BrandDeck => brand::deck(),
            Self::BoxLid => vec![brand::box_lid()],
            Self::FirstHomePage => vec![website::home_page(false)],
            Self::SecondHomePage => vec![website::home_page(true)],
            Self::OrderingSteps => vec![website::ordering_steps()],
            Self::Quote => paperwork::quote(),
            Self::ReportCover => vec![paperwork::report_cover()],
        })
    }
}

/// The sample agency's: an S of five bars, as a PNG.
pub fn logo(color: [u8; 3]) -> anyhow::Result<Vec<u8>> {
    let mut tile = Canvas::new(160, 160, color);
    for (left, top, width, height) in
        [(44, 36, 72, 18), (44, 36, 18, 53), (44, 71, 72, 18), (98, 71, 18, 53), (44, 106, 72, 18)]
    {
        tile.fill(left, top, width, height, [255; 3]);
    }
    tile.to_png()
}

/// A PDF with an A4 page for each text, which is in ASCII. Its first line is the heading.
pub fn document(pages: &[&str]) -> Vec<u8> {
    let page = |text: &&str| {
        let mut sheet = Sheet::new(595, 842, 0xffffff);
        sheet.block((0, 0, 595, 60), 0, 0x4f46e5);
        for (index, line) in (0..).zip(text.lines()) {
            sheet.text((60, 138 + 36 * index), (Font::Sans, if index == 0 { 32 } else { 20 }, 0x1a1a1a), line);
        }
        sheet
    };
    to_pdf(pages.iter().map(page).collect())
}
