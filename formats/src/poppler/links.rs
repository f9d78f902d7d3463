//! Where the links of a page are, from `pdftohtml -xml`.

use std::collections::HashMap;

use quick_xml::events::Event;

use super::{Area, attribute, next_in, number, reader_of};

/// Some words that lead to an address.
pub(super) struct Linked {
    pub page: i32,
    pub address: String,
    pub area: Area,
    colour: String,
    words: String,
}

pub(super) fn read(xml: &str) -> Vec<Linked> {
    let all = pieces(xml);
    // The program also links the words that merely touch a link. Those have another colour, and the space between.
    let only_touches = |piece: &Linked, other: Option<&Linked>, edge: Option<char>| {
        other.is_some_and(|other| other.address == piece.address && other.colour != piece.colour)
            && edge.is_some_and(|sign| !sign.is_alphanumeric())
    };
    let is_real: Vec<_> = (0..all.len())
        .map(|index| {
            let (piece, before) = (&all[index], index.checked_sub(1).map(|before| &all[before]));
            !only_touches(piece, before, piece.words.chars().next())
                && !only_touches(piece, all.get(index + 1), piece.words.chars().next_back())
        })
        .collect();
    all.into_iter().zip(is_real).filter_map(|(piece, is_real)| is_real.then_some(piece)).collect()
}

/// A link may be only a part of a text. It then gets as much of the text's width as it has of its letters.
fn pieces(xml: &str) -> Vec<Linked> {
    let (mut reader, mut colours, mut pieces) = (reader_of(xml), HashMap::new(), Vec::new());
    let (mut page, mut area, mut colour) = (0, Area::default(), String::new());
    // The stretches of the open text, each with its address if it has one.
    let mut stretches: Vec<(Option<String>, String)> = Vec::new();
    while let Some(event) = next_in(&mut reader) {
        match event {
            Event::Empty(tag) if tag.name().0 == "fontspec" => {
                colours.insert(attribute(&tag, "id"), attribute(&tag, "color"));
            }
            Event::Start(tag) if tag.name().0 == "page" => page = number(&tag, "number") as i32,
            Event::Start(tag) if tag.name().0 == "text" => {
                let [left, top, width, height] = ["left", "top", "width", "height"].map(|name| number(&tag, name));
                area = Area { left, top, width, height };
                colour = colours.get(&attribute(&tag, "font")).cloned().unwrap_or_default();
                stretches = vec![(None, String::new())];
            }
            Event::Start(tag) if tag.name().0 == "a" => stretches.push((Some(attribute(&tag, "href")), String::new())),
            Event::End(tag) if tag.name().0 == "a" => stretches.push((None, String::new())),
            Event::Text(text) => stretches.last_mut().into_iter().for_each(|(_, words)| words.push_str(&text)),
            Event::GeneralRef(_) => stretches.last_mut().into_iter().for_each(|(_, words)| words.push('&')),
            Event::End(tag) if tag.name().0 == "text" => {
                let letters: usize = stretches.iter().map(|(_, words)| words.chars().count()).sum();
                let mut left = area.left;
                for (address, words) in stretches.drain(..) {
                    let width = area.width * words.chars().count() as f64 / letters.max(1) as f64;
                    let (area, colour) = (Area { left, width, ..area }, colour.clone());
                    pieces.extend(address.map(|address| Linked { page, address, area, colour, words }));
                    left += width;
                }
            }
            _ => {}
        }
    }
    pieces
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_link_covers_its_own_words_and_not_those_beside_it() {
        let xml = r##"<page number="1"><fontspec id="0" color="#000000"/><fontspec id="1" color="#0000ee"/>
            <text left="0" width="50" font="0"><a href="terms">Please read </a></text>
            <text left="50" width="40" font="1"><a href="terms">our terms</a></text>
            <text left="90" width="40" font="0"><a href="terms"> and then </a></text>
            <text left="130" width="30" font="1"><a href="pay">pay <b>here</b></a></text>
            <text left="160" width="90" font="0"><a href="pay"> today</a>, thanks.</text>
            <text left="0" width="100" font="0">See <a href="map">map</a> 12</text></page>"##;
        let links = super::read(xml);
        let found: Vec<_> = links.iter().map(|link| (&*link.address, link.area.left, link.area.width)).collect();
        assert_eq!(found, [("terms", 50.0, 40.0), ("pay", 130.0, 30.0), ("map", 40.0, 30.0)]);
    }
}
