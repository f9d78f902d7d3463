//! The sample agency's quote, and the cover of a report.

use super::sheet::Font::{Sans, SansBold, Serif, SerifItalic};
use super::sheet::{Font, Paint, Sheet};

const STUDIO: Paint = 0x0f766e;
const INK: Paint = 0x1b1b22;
const GREY: Paint = 0x5c5c6b;
const RULE: Paint = 0xdcdce3;

/// Each with its detail and its price.
const ITEMS: [(&str, &str, u32); 4] = [
    ("Preparation", "A shot list, and a visit to each shop", 300),
    ("Photography", "Two days in the three shops, with lights", 1500),
    ("Retouching", "Forty finished photos, for screen and for print", 600),
    ("Licence", "Website, social media and packaging, with no end", 0),
];

const TERMS: [(&str, &str); 4] = [
    (
        "What we photograph",
        "Each shop from the street and at its counter, the bakers at work,\n\
            and the twelve products of the spring range.",
    ),
    (
        "What we need from you",
        "A table by a window, two of each product, and half an hour\n\
            of one baker's time on both mornings.",
    ),
    (
        "When you get the photos",
        "Proofs come within three working days. The finished photos follow\n\
            one week after you have chosen.",
    ),
    (
        "Payment",
        "Half is due when you approve this quote, and half on delivery.\n\
            The shoot can be moved free of charge until two days before.",
    ),
];

pub fn quote() -> Vec<Sheet> {
    vec![prices(), terms()]
}

fn letterhead(page: &str) -> Sheet {
    let mut sheet = Sheet::new(595, 842, 0xffffff);
    sheet.block((56, 52, 30, 30), 6, STUDIO);
    sheet.text((65, 74), (SansBold, 19, 0xffffff), "S");
    sheet.text((96, 72), (SansBold, 15, INK), "Sample Studio");
    sheet.text((430, 62), (Sans, 9, GREY), "10 Example Road\nstudio@example.com");
    sheet.block((56, 776, 483, 1), 0, RULE);
    sheet.text((56, 796), (Sans, 9, GREY), "This is a sample quote. Neither company exists.");
    sheet.text((492, 796), (Sans, 9, GREY), page);
    sheet
}

fn prices() -> Sheet {
    let mut sheet = letterhead("Page 1 of 2");
    sheet.text((56, 164), (Serif, 36, INK), "Quote");
    sheet.text((56, 192), (SerifItalic, 17, GREY), "Photos of the three shops and of the spring range");
    for (left, label, text) in
        [(56, "FOR", "Sample Bakery\n1 Sample Street"), (240, "NUMBER", "SAMPLE-014"), (400, "VALID FOR", "30 days")]
    {
        sheet.text((left, 244), (SansBold, 8, STUDIO), label);
        sheet.text((left, 262), (Sans, 11, INK), text);
    }
    sheet.block((56, 316, 483, 26), 4, 0xe7f3f1);
    sheet.text((68, 333), (SansBold, 9, STUDIO), "WORK");
    sheet.text((508, 333), (SansBold, 9, STUDIO), "EUR");
    for (index, (name, detail, price)) in (0..).zip(ITEMS) {
        let top = 368 + 52 * index;
        sheet.text((68, top), (SansBold, 11, INK), name);
        sheet.text((68, top + 16), (Sans, 10, GREY), detail);
        amount(&mut sheet, top, (Sans, 11, INK), price);
        sheet.block((56, top + 30, 483, 1), 0, RULE);
    }
    let net: u32 = ITEMS.iter().map(|(.., price)| price).sum();
    for (top, label, sum) in [(586, "Before tax", net), (608, "VAT, 20%", net / 5)] {
        sheet.text((340, top), (Sans, 11, GREY), label);
        amount(&mut sheet, top, (Sans, 11, INK), sum);
    }
    sheet.block((328, 624, 211, 38), 4, STUDIO);
    sheet.text((340, 648), (SansBold, 13, 0xffffff), "Total");
    amount(&mut sheet, 648, (SansBold, 13, 0xffffff), net + net / 5);
    sheet.text((56, 720), (Sans, 10, GREY), "To accept, press Approve in your portal. The terms are on the next page.");
    sheet
}

/// Flush right. In Helvetica every digit is as wide as two commas or points.
fn amount(sheet: &mut Sheet, top: i32, style: (Font, i32, Paint), euros: u32) {
    let text = if euros < 1000 { format!("{euros}.00") } else { format!("{},{:03}.00", euros / 1000, euros % 1000) };
    let thousandths: i32 = text.chars().map(|sign| if sign.is_ascii_digit() { 556 } else { 278 }).sum();
    sheet.text((527 - thousandths * style.1 / 1000, top), style, &text);
}

fn terms() -> Sheet {
    let mut sheet = letterhead("Page 2 of 2");
    sheet.text((56, 164), (Serif, 28, INK), "Terms");
    for (index, (title, text)) in (0..).zip(TERMS) {
        sheet.text((56, 214 + 84 * index), (SansBold, 12, STUDIO), title);
        sheet.text((56, 234 + 84 * index), (Sans, 11, INK), text);
    }
    sheet
}

pub fn report_cover() -> Sheet {
    let mut sheet = Sheet::new(595, 842, 0x1e1b4b);
    for (index, paint) in (0..).zip([0x4f46e5, 0xf59e0b, 0xfda4af]) {
        sheet.block((56 + 165 * index, 470 - 60 * index, 153, 520), 76, paint);
    }
    sheet.oval((426, 390, 73, 73), 0x1e1b4b);
    sheet.text((56, 90), (SansBold, 13, 0xfda4af), "SAMPLE MUSEUM");
    sheet.text((56, 180), (Serif, 62, 0xffffff), "A year of\nopen doors");
    sheet.text((56, 292), (SerifItalic, 20, 0xc7d2fe), "Annual report, a sample design");
    sheet
}
