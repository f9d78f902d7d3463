//! The text and the links of a PDF's page. They lie unseen over its picture.

use tablo_model::file::{PAGE_UNITS, PageText, Placed};

use super::Viewer;
use crate::prelude::*;

/// How far down its line the letters stand.
const BASELINE_PERCENT: i32 = 78;

pub fn text_of_page(viewer: Viewer, version: i32, page: i32) -> Memo<Option<PageText>> {
    Memo::new(move |_| {
        let texts = &viewer.viewing.read().page_texts;
        texts.iter().find(|(of, text)| (*of, text.page) == (version, page)).map(|(_, text)| text.clone())
    })
}

/// It is SVG, which can stretch each line to its exact width without a script.
pub fn over_the_page(text: Memo<Option<PageText>>) -> AnyView {
    let layer = move |PageText { lines, links, .. }| {
        view! {
            <svg
                class="page-text"
                role="none"
                viewBox=format!("0 0 {PAGE_UNITS} {PAGE_UNITS}")
                preserveAspectRatio="none"
            >
                {lines.into_iter().map(line).collect_view()}
            </svg>
            {links.into_iter().map(link).collect_view()}
        }
    };
    keyed(move || text.read().is_some(), move |_| text.get().map(layer))
}

fn line(Placed { text, left, top, width, height, is_turned }: Placed) -> impl IntoView {
    let (length, size) = if is_turned { (height, width) } else { (width, height) };
    let start = match is_turned {
        true => format!("translate({} {top}) rotate(90)", left.saturating_add(width)),
        false => format!("translate({left} {top})"),
    };
    let baseline = size.saturating_mul(BASELINE_PERCENT) / 100;
    view! {
        <text transform=start y=baseline font-size=size textLength=length.max(1) lengthAdjust="spacingAndGlyphs">
            {text}
        </text>
    }
}

fn link(Placed { text: address, left, top, width, height, .. }: Placed) -> impl IntoView {
    let [left, top, width, height] =
        [left, top, width, height].map(|units| f64::from(units) * 100.0 / f64::from(PAGE_UNITS));
    let style = format!("left:{left}%;top:{top}%;width:{width}%;height:{height}%");
    let (label, title) = (address.clone(), address.clone());
    view! {
        <a
            class="page-link"
            href=address
            target="_blank"
            rel="external noreferrer"
            style=style
            title=title
            aria-label=label
        ></a>
    }
}

pub fn other_links(text: Memo<Option<PageText>>) -> AnyView {
    let addresses = move || text.read().as_ref().map(|text| text.other_links.clone()).unwrap_or_default();
    let item = |address: String| {
        let href = address.clone();
        view! {
            <li>
                <a href=href target="_blank" rel="external noreferrer">
                    {address}
                </a>
            </li>
        }
    };
    keyed(addresses, move |addresses| {
        (!addresses.is_empty()).then(|| {
            view! {
                <div class="page-links">
                    <p class="muted">{words().links_on_this_page()}</p>
                    <ul>{addresses.into_iter().map(item).collect_view()}</ul>
                </div>
            }
        })
    })
}
