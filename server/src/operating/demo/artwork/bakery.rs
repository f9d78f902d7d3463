//! The sample bakery's colours, its mark and its breads.

use super::sheet::{Font, Paint, Sheet};

pub const FLOUR: Paint = 0xfbf5ea;
pub const DOUGH: Paint = 0xf1e1c2;
pub const WHEAT: Paint = 0xe5a93c;
pub const CRUST: Paint = 0xb4531a;
pub const RYE: Paint = 0x3a2417;
pub const SAGE: Paint = 0x6f8465;
pub const WHITE: Paint = 0xffffff;

/// An ear of wheat, 200 high, around the origin.
pub fn ear(sheet: &mut Sheet, paint: Paint) {
    sheet.block((-3, -50, 6, 150), 3, paint);
    sheet.oval((-13, -102, 26, 54), paint);
    for height in [-22, 16, 54] {
        for lean in [-42, 42] {
            sheet.around((0, height), 100, lean, |sheet| sheet.oval((-12, -62, 24, 54), paint));
        }
    }
}

/// The ear and the name, 60 high and 330 wide, to the right of the origin.
pub fn logo(sheet: &mut Sheet, mark: Paint, letters: Paint) {
    sheet.around((16, 0), 30, 0, |sheet| ear(sheet, mark));
    sheet.text((46, 14), (Font::Serif, 44, letters), "Sample Bakery");
}

/// 300 wide, around the origin.
pub fn loaf(sheet: &mut Sheet) {
    sheet.oval((-150, -80, 300, 176), 0x8f3f12);
    sheet.oval((-146, -88, 292, 168), CRUST);
    sheet.oval((-122, -80, 244, 124), 0xcc7429);
    for across in [-66, 0, 66] {
        sheet.around((across, -16), 100, 28, |sheet| sheet.oval((-10, -50, 20, 100), DOUGH));
    }
}

pub fn baguette(sheet: &mut Sheet) {
    sheet.block((-190, -30, 380, 68), 34, CRUST);
    sheet.block((-186, -34, 372, 58), 29, 0xdd9440);
    for across in [-120, -60, 0, 60, 120] {
        sheet.around((across, -6), 100, 58, |sheet| sheet.oval((-7, -32, 14, 64), FLOUR));
    }
}

pub fn croissant(sheet: &mut Sheet) {
    for (degrees, percent) in [(-66, 52), (66, 52), (-36, 78), (36, 78), (0, 100)] {
        sheet.around((0, 110), 100, degrees, |sheet| {
            sheet.around((0, -125), percent, 0, |sheet| {
                sheet.oval((-58, -78, 116, 156), CRUST);
                sheet.oval((-51, -74, 102, 140), WHEAT);
            });
        });
    }
}

/// Each with its price, and the way to draw it.
pub type Product = (&'static str, &'static str, fn(&mut Sheet));

pub const PRODUCTS: [Product; 3] =
    [("Country loaf", "4.80", loaf), ("Baguette", "1.40", baguette), ("Butter croissant", "1.30", croissant)];
