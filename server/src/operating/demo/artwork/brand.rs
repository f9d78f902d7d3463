//! The sample bakery's brand deck, and its packaging.

use super::bakery::{CRUST, DOUGH, FLOUR, RYE, SAGE, WHEAT, WHITE, croissant, ear, logo};
use super::sheet::Font::{Sans, SansBold, Serif, SerifItalic};
use super::sheet::Sheet;

pub fn deck() -> Vec<Sheet> {
    vec![cover(), the_mark(), colours(), lettering(), in_use()]
}

fn cover() -> Sheet {
    let mut sheet = Sheet::new(960, 540, RYE);
    sheet.oval((560, 60, 620, 620), CRUST);
    for (at, percent, lean) in [((700, 400), 130, -16), ((800, 350), 190, 0), ((900, 410), 130, 16)] {
        sheet.around(at, percent, lean, |sheet| ear(sheet, WHEAT));
    }
    sheet.text((64, 84), (SansBold, 14, WHEAT), "BRAND IDENTITY");
    sheet.text((64, 240), (Serif, 88, FLOUR), "Sample\nBakery");
    sheet.text((64, 392), (SerifItalic, 26, DOUGH), "Baked this morning, three streets away.");
    sheet.text((64, 492), (Sans, 13, DOUGH), "Sample work by Sample Studio. This bakery does not exist.");
    sheet
}

fn slide(number: &str, title: &str, text: &str) -> Sheet {
    let mut sheet = Sheet::new(960, 540, FLOUR);
    sheet.text((64, 84), (SansBold, 14, CRUST), number);
    sheet.text((64, 136), (Serif, 44, RYE), title);
    sheet.text((64, 180), (Sans, 16, RYE), text);
    sheet.text((64, 492), (Sans, 12, SAGE), "Sample Bakery: brand identity");
    sheet
}

fn the_mark() -> Sheet {
    let text = "One ear of wheat, with seven\n\
            grains for the seven breads.\n\n\
            It stands alone where the\n\
            name would be too small.";
    let mut sheet = slide("01", "The mark", text);
    sheet.block((380, 56, 516, 240), 14, WHITE);
    sheet.around((442, 176), 120, 0, |sheet| logo(sheet, CRUST, RYE));
    for (left, paper, mark) in [(380, RYE, WHEAT), (558, CRUST, FLOUR), (736, DOUGH, CRUST)] {
        sheet.block((left, 314, 160, 170), 14, paper);
        sheet.around((left + 80, 399), 52, 0, |sheet| ear(sheet, mark));
    }
    sheet
}

fn colours() -> Sheet {
    let mut sheet = slide(
        "02",
        "Colours",
        "All five come from the\n\
            bakehouse.\n\n\
            Crust is for what can be\n\
            pressed. Sage is used rarely.",
    );
    let swatches = [
        ("Rye", RYE, FLOUR),
        ("Crust", CRUST, WHITE),
        ("Wheat", WHEAT, RYE),
        ("Dough", DOUGH, RYE),
        ("Sage", SAGE, WHITE),
    ];
    for (index, (name, paint, ink)) in (0..).zip(swatches) {
        let left = 380 + 105 * index;
        sheet.block((left, 56, 96, 428), 14, paint);
        sheet.text((left + 14, 440), (SansBold, 16, ink), name);
        sheet.text((left + 14, 462), (Sans, 12, ink), &format!("#{paint:06X}"));
    }
    sheet
}

fn lettering() -> Sheet {
    let mut sheet =
        slide("03", "Type", "A warm serif speaks.\n\nA plain sans gives the prices\nand the opening hours.");
    sheet.block((380, 56, 516, 428), 14, WHITE);
    sheet.text((420, 190), (Serif, 130, CRUST), "Aa");
    sheet.text((420, 268), (Serif, 44, RYE), "Slow bread, early.");
    sheet.text((420, 312), (SerifItalic, 24, SAGE), "Risen overnight, and out of the oven by six.");
    sheet.block((420, 346, 436, 1), 0, DOUGH);
    sheet.text(
        (420, 386),
        (Sans, 16, RYE),
        "Our country loaf has flour, water, salt and time in it.\n\
            Order by eight in the evening, and collect it warm.",
    );
    sheet
}

fn in_use() -> Sheet {
    let mut sheet =
        slide("04", "In the shop", "The bag, the sticker and\nthe loyalty card.\n\nEach is printed in two inks.");
    sheet.block((380, 56, 516, 428), 14, DOUGH);
    sheet.oval((472, 96, 110, 130), CRUST);
    sheet.oval((480, 104, 94, 114), DOUGH);
    sheet.block((420, 160, 214, 288), 6, 0xc99a5b);
    sheet.around((527, 272), 64, 0, |sheet| ear(sheet, RYE));
    sheet.text((446, 386), (Serif, 25, RYE), "Sample Bakery");
    sheet.oval((692, 100, 150, 150), CRUST);
    sheet.around((767, 175), 50, 0, |sheet| ear(sheet, FLOUR));
    sheet.block((668, 308, 200, 124), 10, RYE);
    sheet.text((686, 344), (SerifItalic, 19, FLOUR), "The tenth is on us");
    for stamp in 0..10 {
        sheet.oval((686 + stamp % 5 * 34, 360 + stamp / 5 * 32, 26, 26), if stamp < 3 { WHEAT } else { 0x5a3d2b });
    }
    sheet
}

pub fn box_lid() -> Sheet {
    let mut sheet = Sheet::new(800, 600, WHITE);
    for flap in [(140, 40, 520, 90), (140, 460, 520, 90), (60, 120, 90, 350), (650, 120, 90, 350)] {
        sheet.block(flap, 12, 0x5c7053);
    }
    sheet.block((140, 120, 520, 350), 0, SAGE);
    sheet.oval((300, 150, 200, 200), FLOUR);
    sheet.around((400, 242), 48, 0, croissant);
    sheet.around((318, 392), 50, 0, |sheet| logo(sheet, WHEAT, FLOUR));
    sheet.text((340, 436), (SerifItalic, 18, FLOUR), "The spring range");
    sheet.text((140, 580), (Sans, 12, SAGE), "Sample design. Lid of the pastry box, 260 by 175 mm.");
    sheet
}
