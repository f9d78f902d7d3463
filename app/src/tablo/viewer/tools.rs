//! The bar above the work: turning pages, zooming, pinning and downloading.

use leptos::ev;
use tablo_model::file::Format;

use super::{Viewer, zoom};
use crate::prelude::*;
use crate::tablo::file_links::download_url;

#[component]
pub fn Tools(viewer: Viewer) -> impl IntoView {
    let t = words();
    let format = move || viewer.newest(|shown| if shown.fault.is_some() { Format::Other } else { shown.format });
    let turned = move |step: i32| {
        let page = viewer.page() + step;
        (page >= 1 && viewer.page_count().is_none_or(|count| page <= count)).then(|| viewer.link("page", page))
    };
    // A pinch leaves it between two steps.
    let zoomed = move |step: f64| {
        let next = if step > 0.0 { viewer.zoom().floor() } else { viewer.zoom().ceil() } + step;
        (1.0..=zoom::MOST).contains(&next).then(|| viewer.link("zoom", next))
    };
    turn_by_arrow_keys(viewer, turned);
    let position = move || match viewer.page_count() {
        Some(count) => format!("{} / {count}", viewer.page()),
        None => viewer.page().to_string(),
    };
    let pages = move || {
        let previous = step_link(Glyph::Left, t.previous_page(), Box::new(move || turned(-1)));
        let next = step_link(Glyph::Right, t.next_page(), Box::new(move || turned(1)));
        view! { <div class="steps">{previous} <span aria-live="polite">{position}</span> {next}</div> }
    };
    let zoom = move || {
        let smaller = step_link(Glyph::Minus, t.zoom_out(), Box::new(move || zoomed(-1.0)));
        let larger = step_link(Glyph::Plus, t.zoom_in(), Box::new(move || zoomed(1.0)));
        view! { <div class="steps">{smaller} {larger}</div> }
    };
    let pages = when(move || viewer.page_count() != Some(1), pages);
    let zoom = when(move || matches!(format(), Some(Format::Picture | Format::Pdf)), zoom);
    let download =
        move || viewer.newest(|shown| format!("{}?version={}", download_url(viewer.open.id, viewer.id), shown.version));
    view! {
        <div class="viewer-tools" hidden=move || format() == Some(Format::Link)>
            {pages}
            {zoom}
            <span class="grow"></span>
            <super::pin_fields::AddPin viewer />
            <a class="icon-button" href=download rel="external" aria-label=t.download() title=t.download()>
                <Icon of=Glyph::Download />
            </a>
        </div>
    }
}

/// At the end of its way it stays a link, so that it keeps the focus.
pub fn step_link(icon: Glyph, label: &'static str, to: Box<dyn Fn() -> Option<LocalPath> + Send + Sync>) -> AnyView {
    let (place, to) = (place(), Memo::new(move |_| to()));
    let href = move || to.get().unwrap_or_else(|| place.here()).to_string();
    let is_at_the_end = move || to.read().is_none().then_some("true");
    view! {
        <a class="icon-button" href=href aria-disabled=is_at_the_end aria-label=label title=label data-noscroll>
            <Icon of=icon />
        </a>
    }
    .into_any()
}

fn turn_by_arrow_keys(viewer: Viewer, turned: impl Fn(i32) -> Option<LocalPath> + Copy + 'static) {
    Effect::new(move || {
        let listener = window_event_listener(ev::keydown, move |event| {
            let step = match event.key().as_str() {
                "ArrowLeft" => -1,
                "ArrowRight" => 1,
                _ => return,
            };
            let is_taken =
                event.default_prevented() || event.alt_key() || event.meta_key() || find("form :focus").is_some();
            if let Some(to) = untrack(|| turned(step).filter(|_| !is_taken && viewer.zoom() == 1.0)) {
                viewer.place.replace(to);
            }
        });
        on_cleanup(move || listener.remove());
    });
}
