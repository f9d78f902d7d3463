//! The designs of the sample bakery's website.

use super::bakery::{CRUST, DOUGH, FLOUR, PRODUCTS, RYE, SAGE, WHEAT, WHITE, baguette, ear, loaf, logo};
use super::sheet::Font::{Sans, SansBold, Serif, SerifItalic};
use super::sheet::Sheet;

const HOURS: &str = "Tuesday to Saturday 7:00 to 18:00, Sunday 8:00 to 13:00";
const SHOPS: [(&str, &str); 3] =
    [("Old Town", "1 Sample Street"), ("The Market", "2 Example Square"), ("Riverside", "3 Specimen Quay")];

/// The second version has what the client asked for: the hours near the top, a larger picture and one button.
pub fn home_page(is_second: bool) -> Sheet {
    let mut sheet = Sheet::new(1200, 1500, FLOUR);
    sheet.around((80, 60), 70, 0, |sheet| logo(sheet, CRUST, RYE));
    for (left, name) in [(760, "Breads"), (856, "Pastries"), (960, "Shops"), (1050, "About us")] {
        sheet.text((left, 66), (Sans, 17, RYE), name);
    }
    sheet.block((40, 110, 1120, 500), 24, RYE);
    sheet.text((100, 260), (Serif, 72, FLOUR), "Slow bread,\nready when\nyou are.");
    sheet.text((100, 468), (Sans, 19, DOUGH), "Order tonight, and collect it warm tomorrow.");
    sheet.block((100, 504, 210, 56), 28, WHEAT);
    sheet.text(
        (if is_second { 133 } else { 160 }, 538),
        (SansBold, 18, RYE),
        if is_second { "Order for pickup" } else { "Order now" },
    );
    sheet.around((880, 360), if is_second { 115 } else { 78 }, 0, |sheet| {
        sheet.oval((-190, -190, 380, 380), DOUGH);
        sheet.around((70, -90), 75, 24, |sheet| ear(sheet, WHEAT));
        sheet.around((-10, -50), 88, -32, baguette);
        sheet.around((10, 56), 92, 0, loaf);
    });
    if is_second {
        sheet.block((40, 628, 1120, 64), 20, DOUGH);
        sheet.oval((100, 653, 14, 14), SAGE);
        sheet.text((126, 667), (SansBold, 19, RYE), "Open today until 18:00");
        sheet.text((640, 666), (Sans, 17, RYE), HOURS);
    } else {
        sheet.block((326, 504, 190, 56), 28, 0x5a3d2b);
        sheet.text((362, 538), (SansBold, 18, FLOUR), "See the menu");
    }
    sheet.around((80, if is_second { 776 } else { 730 }), 100, 0, products);
    sheet.block((0, 1250, 1200, 250), 0, DOUGH);
    sheet.text((80, 1330), (Serif, 36, RYE), "Three shops");
    for (index, (name, street)) in (0..).zip(SHOPS) {
        sheet.text((440 + 240 * index, 1316), (SansBold, 18, RYE), name);
        sheet.text((440 + 240 * index, 1344), (Sans, 16, RYE), street);
    }
    sheet.text((440, 1400), (Sans, 13, RYE), if is_second { "" } else { HOURS });
    sheet.text((80, 1460), (Sans, 13, SAGE), "Sample design by Sample Studio. This bakery does not exist.");
    sheet
}

fn products(sheet: &mut Sheet) {
    sheet.text((0, 0), (Serif, 42, RYE), "Out of the oven this morning");
    for (index, (name, price, draw)) in (0..).zip(PRODUCTS) {
        let left = 355 * index;
        sheet.block((left, 40, 330, 370), 18, WHITE);
        sheet.block((left + 14, 54, 302, 250), 10, DOUGH);
        sheet.around((left + 165, 178), 68, 0, draw);
        sheet.text((left + 22, 348), (Serif, 26, RYE), name);
        sheet.text((left + 22, 380), (SerifItalic, 18, SAGE), "From seven o'clock");
        sheet.text((left + 268, 348), (SansBold, 19, CRUST), price);
    }
}

/// Its title, its button, and what stands between them.
type Screen = (&'static str, &'static str, fn(&mut Sheet));

pub fn ordering_steps() -> Sheet {
    let mut sheet = Sheet::new(1200, 800, DOUGH);
    let screens: [Screen; 3] = [
        ("1. Choose", "Continue", basket),
        ("2. Pick a shop", "Pay 7.50", shops),
        ("3. Collect", "Add to calendar", thanks),
    ];
    for (index, (title, button, content)) in (0..).zip(screens) {
        sheet.around((90 + 360 * index, 60), 100, 0, |sheet| {
            sheet.block((-10, -10, 320, 660), 40, RYE);
            sheet.block((0, 0, 300, 640), 30, FLOUR);
            sheet.around((24, 48), 45, 0, |sheet| logo(sheet, CRUST, RYE));
            sheet.text((24, 124), (Serif, 30, RYE), title);
            content(sheet);
            sheet.block((20, 560, 260, 52), 26, CRUST);
            sheet.text((150 - 4 * button.len() as i32, 592), (SansBold, 16, WHITE), button);
        });
    }
    sheet.text((80, 760), (Sans, 14, SAGE), "Sample design by Sample Studio: ordering on a phone.");
    sheet
}

fn basket(sheet: &mut Sheet) {
    for (index, (name, price, draw)) in (0..).zip(PRODUCTS) {
        let top = 156 + 112 * index;
        sheet.block((20, top, 260, 98), 14, WHITE);
        sheet.around((70, top + 48), 22, 0, draw);
        sheet.text((126, top + 44), (SansBold, 16, RYE), name);
        sheet.text((126, top + 68), (Sans, 15, CRUST), price);
    }
}

fn shops(sheet: &mut Sheet) {
    for (index, (name, street)) in (0..).zip(SHOPS) {
        let top = 156 + 96 * index;
        sheet.block((20, top, 260, 82), 14, WHITE);
        sheet.oval((38, top + 30, 22, 22), if index == 0 { CRUST } else { DOUGH });
        sheet.text((76, top + 36), (SansBold, 16, RYE), name);
        sheet.text((76, top + 58), (Sans, 14, SAGE), street);
    }
}

fn thanks(sheet: &mut Sheet) {
    sheet.oval((70, 170, 160, 160), DOUGH);
    sheet.around((150, 250), 55, 0, |sheet| ear(sheet, CRUST));
    sheet.text((24, 392), (SerifItalic, 26, RYE), "See you tomorrow.");
    sheet.text((24, 428), (Sans, 15, RYE), "Order 42 waits at Old Town,\nfrom 7:00 until noon.");
}
