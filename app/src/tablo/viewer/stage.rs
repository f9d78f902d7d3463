//! One version of a file, as a picture, a page, a player or a text.

use tablo_model::comment::Pin;
use tablo_model::file::{Format, PictureSize, ShownVersion, TEXT_SHOWN, host_of};
use tablo_model::refusal::Problem;

use super::drawing::Drawing;
use super::pages::{self, Scrolling};
use super::zoom::Zoom;
use super::{Viewer, page_text, pins};
use crate::prelude::*;
use crate::tablo::file_links::{download_url, page_url};

#[component]
pub fn Work(viewer: Viewer, shown: ShownVersion) -> impl IntoView {
    let (t, ShownVersion { version, format, size, page_count, fault, text, url, is_shown_as_it_is }) = (words(), shown);
    let file = download_url(viewer.open.id, viewer.id);
    let source = format!("{file}?version={version}");
    let work = NodeRef::<leptos::html::Section>::new();
    let (scrolling, zoom) = (Scrolling::of(viewer, work), Zoom::of(viewer, work));
    let content = match (format, fault, text) {
        (_, Some(fault), _) => only_download(t.refusal(&Refusal::invalid("", Problem::Drawing(fault))), source),
        (Format::Picture, ..) if is_shown_as_it_is => view! { <Sheet viewer version scrolling source /> }.into_any(),
        (Format::Picture, ..) => {
            let source =
                Signal::derive(move || format!("{file}/preview?version={version}&size={}", size_for(viewer, 1)));
            view! { <Sheet viewer version scrolling source /> }.into_any()
        }
        (Format::Pdf, ..) => {
            let sheet = move |page: i32| {
                let source = move || page_url(viewer.open.id, viewer.id, version, page, size_for(viewer, page));
                view! {
                    <div class="leaf">
                        <Sheet viewer version scrolling source page is_uncounted=page_count.is_none() />
                    </div>
                }
            };
            let numbers = move || pages::laid_out(viewer, page_count).collect();
            (each(numbers, |page| *page, sheet), pages::link_onward(viewer, page_count)).into_any()
        }
        (Format::Video, ..) => view! { <Frame viewer version source /> }.into_any(),
        (Format::Audio, ..) => {
            view! { <audio controls preload="metadata" src=from_the_pin(viewer, source)></audio> }.into_any()
        }
        (Format::Link, ..) => address(url.unwrap_or_default()),
        (.., Some(text)) => view! {
            <p class="plain-text">{text}</p>
            {(size > TEXT_SHOWN).then(|| only_download(t.text_goes_on().to_owned(), source))}
        }
        .into_any(),
        _ => only_download(t.cannot_be_shown().to_owned(), source),
    };
    let has_others = move || viewer.detail.with(|detail| detail.file.version > 1 || detail.file.draft.is_some());
    let caption = when(has_others, move || view! { <p class="badge">{t.version_name(version)}</p> });
    // From here on, `Zoom` sets both.
    let (style, is_zoomed) = (format!("--zoom:{}", untrack(|| viewer.zoom())), zoom.is_enlarged());
    view! {
        <section
            class="work"
            class:zoomed=is_zoomed
            style=style
            node_ref=work
            on:scroll=move |_| scrolling.on_scroll()
            on:touchstart=move |event| zoom.on_touch(&event)
            on:touchmove=move |event| zoom.on_touch(&event)
            on:touchend=move |event| zoom.on_touch(&event)
            on:touchcancel=move |event| zoom.on_touch(&event)
            data-version=version
            tabindex="0"
            aria-label=t.version_name(version)
        >
            {caption}
            {content}
        </section>
    }
}

fn size_for(viewer: Viewer, page: i32) -> PictureSize {
    if viewer.zoom() > 1.0 && page == viewer.page() { PictureSize::Sharp } else { PictureSize::Large }
}

/// A picture, or one page of a PDF.
#[component]
fn Sheet(
    viewer: Viewer,
    version: i32,
    scrolling: Scrolling,
    #[prop(into)] source: Signal<String>,
    #[prop(optional)] page: Option<i32>,
    /// Drawing this page is what finds out how many there are.
    #[prop(optional)]
    is_uncounted: bool,
) -> impl IntoView {
    let (t, screen, has_failed) = (words(), screen(), RwSignal::new(false));
    let label = page.map_or_else(|| t.preview_of(&viewer.detail.read().file.name), |page| t.page_number(page));
    let picture = NodeRef::<leptos::html::Img>::new();
    let learn_shape = move || picture.try_get_untracked().flatten().iter().for_each(|it| scrolling.learn_shape(it));
    // It may have loaded before the page came alive.
    Effect::new(learn_shape);
    let on_end = move |is_failure: bool| {
        has_failed.try_set(is_failure);
        learn_shape();
        if is_uncounted {
            screen.refresh();
        }
    };
    let download = format!("{}?version={version}", download_url(viewer.open.id, viewer.id));
    let failure =
        when(move || has_failed.get(), move || only_download(t.cannot_be_shown().to_owned(), download.clone()));
    let at = Pin { version, page: page.or(Some(1)), ..Pin::default() };
    let drawing = Drawing::on(viewer, at);
    let on_tap = move |event: leptos::ev::MouseEvent| {
        let is_on = |part: &str| event_target::<web_sys::Element>(&event).matches(part).unwrap_or(false);
        let has_selected = window().get_selection().ok().flatten().is_some_and(|selection| !selection.is_collapsed());
        let is_for_a_pin = viewer.may_pin && (is_on("img") || (is_on(".page-text *") && !has_selected));
        // Until it has loaded, its shape is a guess.
        if is_for_a_pin && picture.get_untracked().is_some_and(|picture| picture.natural_width() > 0) {
            drawing.place(&event);
        }
    };
    let text = page.map(|page| page_text::text_of_page(viewer, version, page));
    let loading = (page.is_some_and(|page| page != untrack(|| viewer.page())) && !is_uncounted).then_some("lazy");
    view! {
        <div
            class="sheet"
            class:paged=page.is_some()
            class:pinnable=viewer.may_pin
            hidden=has_failed
            data-page=page.unwrap_or(1)
            node_ref=drawing.sheet
            on:click=on_tap
            on:pointerdown=move |event| drawing.on_press(&event)
            on:pointermove=move |event| drawing.on_move(&event)
            on:pointerup=move |_| drawing.on_release()
        >
            <img
                node_ref=picture
                loading=loading
                src=source
                alt=label
                draggable="false"
                on:load=move |_| on_end(false)
                on:error=move |_| on_end(true)
            />
            {text.map(page_text::over_the_page)}
            <pins::Markers viewer at />
        </div>
        {failure}
        {text.map(page_text::other_links)}
    }
}

/// A video, with the pins of the moment on it. While a pin is being placed, its frame takes the taps.
#[component]
fn Frame(viewer: Viewer, version: i32, source: String) -> impl IntoView {
    let at = Pin { version, ..Pin::default() };
    let (drawing, moment) = (Drawing::on(viewer, at), RwSignal::new(start_of_the_pin(viewer).unwrap_or_default()));
    let follow = move |event| moment.set(event_target::<web_sys::HtmlMediaElement>(&event).current_time());
    let cover = move || view! { <div class="frame-cover" on:click=move |event| drawing.place(&event)></div> };
    view! {
        <div
            class="sheet frame"
            node_ref=drawing.sheet
            on:pointerdown=move |event| drawing.on_press(&event)
            on:pointermove=move |event| drawing.on_move(&event)
            on:pointerup=move |_| drawing.on_release()
        >
            <video
                controls
                playsinline
                preload="metadata"
                src=from_the_pin(viewer, source)
                on:timeupdate=follow
            ></video>
            {when(move || viewer.draft.get().is_some_and(|pin| pin.version == version), cover)}
            <pins::Markers viewer at moment=moment.into() />
        </div>
    }
}

/// A recording starts at the pin that the URL names.
fn from_the_pin(viewer: Viewer, source: String) -> String {
    source + &text_of(start_of_the_pin(viewer).map(|seconds| format!("#t={seconds}")))
}

fn start_of_the_pin(viewer: Viewer) -> Option<f64> {
    let id = viewer.place.parsed::<Uuid>("pin")?;
    viewer.detail.read().feedback.comments.items.iter().find(|comment| comment.id == id)?.pin?.seconds
}

/// It opens in a tab of its own, which is not told where the reader came from.
fn address(url: String) -> AnyView {
    let (t, host, href) = (words(), host_of(&url).to_owned(), url.clone());
    view! {
        <div class="empty address">
            <Icon of=Glyph::Link />
            <p class="figure-value">{host}</p>
            <p>{url}</p>
            <a class="button" href=href target="_blank" rel="external noreferrer">
                {t.open_the_link()}
            </a>
        </div>
    }
    .into_any()
}

fn only_download(why: String, source: String) -> AnyView {
    view! {
        <div class="empty">
            <Icon of=Glyph::File />
            <p>{why}</p>
            <a class="button" href=source rel="external">
                {words().download_the_file()}
            </a>
        </div>
    }
    .into_any()
}
