//! Reads what Poppler's programs print about a PDF: its pages, their text and their links.

mod links;

use std::collections::BTreeMap;

use links::Linked;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use quick_xml::reader::Reader;
use tablo_model::file::{PAGE_UNITS, PageText, Placed};
use tablo_model::text::cut;

/// Of one page.
const LINE_LIMIT: usize = 2000;
const LINK_LIMIT: usize = 200;
const LINE_LENGTH: usize = 2000;

/// In points, from the top left.
#[derive(Clone, Copy, Default)]
struct Area {
    left: f64,
    top: f64,
    width: f64,
    height: f64,
}

#[derive(Clone, Copy, Default)]
pub struct PageShape {
    /// What is left of the paper once it is cropped.
    shown: Area,
    is_on_its_side: bool,
}

impl PageShape {
    /// As it is drawn: cropped, and then rotated.
    pub fn width_and_height(self) -> (f64, f64) {
        let Area { width, height, .. } = self.shown;
        if self.is_on_its_side { (height, width) } else { (width, height) }
    }

    fn place(self, text: &str, area: Area) -> Option<Placed> {
        let (width, height) = self.width_and_height();
        let units = |length: f64, of: f64| (length / of * f64::from(PAGE_UNITS)).round() as i32;
        let is_on_the_page =
            area.left < width && area.top < height && area.left + area.width > 0.0 && area.top + area.height > 0.0;
        (is_on_the_page && !text.is_empty()).then(|| Placed {
            text: cut(text, LINE_LENGTH).replace(char::is_control, " "),
            left: units(area.left, width),
            top: units(area.top, height),
            width: units(area.width, width),
            height: units(area.height, height),
            is_turned: area.height > area.width && text.chars().count() > 3,
        })
    }
}

/// From `pdfinfo -box`.
#[derive(Default)]
pub struct Outline {
    pub page_count: i32,
    pub shapes: BTreeMap<i32, PageShape>,
}

impl Outline {
    pub fn read(printed: &str) -> Self {
        let (mut outline, mut paper, mut is_on_its_side) = (Self::default(), (0.0, 0.0), false);
        for line in printed.lines() {
            let words: Vec<_> = line.split_whitespace().collect();
            let numbers: Vec<f64> = words.iter().filter_map(|word| word.parse().ok()).collect();
            match (&words[..], &numbers[..]) {
                (["Pages:", _], &[count]) => outline.page_count = count as i32,
                (["Page", _, "rot:", angle], _) => is_on_its_side = ["90", "270"].contains(angle),
                (["Page", _, "MediaBox:", ..], &[_, left, _, _, top]) => paper = (left, top),
                (["Page", _, "CropBox:", ..], &[page, left, bottom, right, top]) => {
                    let (width, height) = (right - left, top - bottom);
                    let shown = Area { left: left - paper.0, top: paper.1 - top, width, height };
                    outline.shapes.insert(page as i32, PageShape { shown, is_on_its_side });
                }
                _ => {}
            }
        }
        outline
    }

    /// From `pdftotext -cropbox -bbox-layout`, which began at page `first`.
    pub fn read_text(&self, xml: &str, first: i32) -> Vec<PageText> {
        let (mut pages, mut words, mut area) = (Vec::<PageText>::new(), Vec::new(), Area::default());
        let mut reader = reader_of(xml);
        while let Some(event) = next_in(&mut reader) {
            match event {
                Event::Start(tag) if tag.name().0 == "page" => {
                    pages.push(PageText { page: first + pages.len() as i32, ..PageText::default() });
                }
                Event::Start(tag) if tag.name().0 == "line" => {
                    let [left, top, right, bottom] = ["xMin", "yMin", "xMax", "yMax"].map(|name| number(&tag, name));
                    area = Area { left, top, width: right - left, height: bottom - top };
                }
                Event::Start(tag) if tag.name().0 == "word" => {
                    words.extend(reader.read_text(tag.name()).ok().map(|word| unescaped(&word)));
                }
                Event::End(tag) if tag.name().0 == "line" => {
                    let text = std::mem::take(&mut words).join(" ");
                    if let Some(page) = pages.last_mut().filter(|page| page.lines.len() < LINE_LIMIT) {
                        page.lines.extend(self.shapes.get(&page.page).and_then(|shape| shape.place(&text, area)));
                    }
                }
                _ => {}
            }
        }
        pages
    }

    /// `listed` has all the links, from `pdfinfo -url`. `xml` has the places of those on text, from `pdftohtml -xml`.
    pub fn add_links(&self, pages: &mut [PageText], listed: &[(i32, String)], xml: &str) {
        for Linked { page: number_of_page, address, area, .. } in links::read(xml) {
            let page = pages.iter_mut().find(|page| page.page == number_of_page);
            let Some((page, shape)) = page.zip(self.shapes.get(&number_of_page)) else { continue };
            // This program measures from the corner of the paper, and gives turned text no width.
            let area = Area { left: area.left - shape.shown.left, top: area.top - shape.shown.top, ..area };
            if is_safe(&address) && area.width > 0.0 && page.links.len() < LINK_LIMIT {
                page.links.extend(shape.place(&address, area).filter(|_| !shape.is_on_its_side));
            }
        }
        for (number_of_page, address) in listed {
            let Some(page) = pages.iter_mut().find(|page| page.page == *number_of_page) else { continue };
            let is_known = page.links.iter().any(|link| link.text == *address) || page.other_links.contains(address);
            if !is_known && page.other_links.len() < LINK_LIMIT {
                page.other_links.push(address.clone());
            }
        }
    }
}

/// From `pdfinfo -url`: each address, after its page.
pub fn read_links(printed: &str) -> Vec<(i32, String)> {
    let link = |line: &str| {
        let (page, address) = line.split_once("Annotation")?;
        Some((page.trim().parse().ok()?, address.trim().to_owned()))
    };
    printed.lines().filter_map(link).filter(|(_, address)| is_safe(address)).collect()
}

/// A PDF can also link to a script or to a file.
fn is_safe(address: &str) -> bool {
    let scheme = address.split_once(':').unwrap_or_default().0.to_ascii_lowercase();
    ["https", "http", "mailto"].contains(&scheme.as_str())
        && address.len() <= LINE_LENGTH
        && !address.contains(char::is_control)
}

fn reader_of(xml: &str) -> Reader<&[u8]> {
    let mut reader = Reader::from_str(xml);
    // `pdftohtml` closes bold type and links in any order.
    reader.config_mut().check_end_names = false;
    reader
}

fn next_in<'a>(reader: &mut Reader<&'a [u8]>) -> Option<Event<'a>> {
    reader.read_event().ok().filter(|event| *event != Event::Eof)
}

fn attribute(tag: &BytesStart<'_>, name: &str) -> String {
    tag.try_get_attribute(name).ok().flatten().map(|found| unescaped(&found.value)).unwrap_or_default()
}

fn number(tag: &BytesStart<'_>, name: &str) -> f64 {
    attribute(tag, name).parse().unwrap_or_default()
}

fn unescaped(text: &str) -> String {
    unescape(text).unwrap_or(text.into()).into_owned()
}
