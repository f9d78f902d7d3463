//! The pages of a PDF, which scroll on from one to the next. The URL's `page` and the page in sight follow each other.

use std::ops::RangeInclusive;
use std::time::Duration;

use leptos::html;
use tablo_model::file::{Format, PictureSize};
use web_sys::Element;

use super::Viewer;
use crate::prelude::*;
use crate::tablo::file_links::page_url;

/// A long PDF is shown in stretches of this many pages.
const STRETCH: i32 = 100;
/// After this long without a move, the scrolling has come to rest.
const REST: Duration = Duration::from_millis(120);

/// Those that are on the screen. Without a script, and until they are counted, that is only the current one.
pub fn laid_out(viewer: Viewer, count: Option<i32>) -> RangeInclusive<i32> {
    let page = viewer.page().min(count.unwrap_or(i32::MAX));
    let first = (page - 1) / STRETCH * STRETCH + 1;
    count.filter(|_| viewer.is_hydrated.get()).map_or(page..=page, |count| first..=count.min(first + STRETCH - 1))
}

/// At the end of a stretch.
pub fn link_onward(viewer: Viewer, count: Option<i32>) -> AnyView {
    let next = move || Some(laid_out(viewer, count).end() + 1).filter(|next| Some(*next) <= count);
    let link = move |page: i32| {
        view! {
            <div class="pager once-hydrated">
                <a class="button" href=move || viewer.link("page", page).to_string() data-noscroll>
                    {words().page_number(page)}
                </a>
            </div>
        }
    };
    keyed(next, move |next| next.map(link))
}

#[component]
pub fn Thumbnails(viewer: Viewer) -> impl IntoView {
    let t = words();
    let pdf = move || {
        viewer.newest(|shown| {
            shown.page_count.filter(|_| shown.format == Format::Pdf).map(|count| (shown.version, count))
        })
    };
    let current = Memo::new(move |_| viewer.page());
    Effect::new(move || {
        let page = current.get();
        request_animation_frame(move || {
            let thumbnail = find(&format!(".page-thumbnails [data-number='{page}']"));
            find(".page-thumbnails").zip(thumbnail).iter().for_each(|(strip, one)| scroll_to(strip, one, 0.4));
        });
    });
    let strip = move |(version, count): (i32, i32)| {
        let thumbnail = move |page: i32| {
            // The picture of the page itself, so that nothing is drawn or fetched twice.
            let source = page_url(viewer.open.id, viewer.id, version, page, PictureSize::Large);
            view! {
                <a
                    href=move || viewer.link("page", page).to_string()
                    aria-label=t.page_number(page)
                    aria-current=move || (current.get() == page).then_some("true")
                    data-number=page
                    data-noscroll
                >
                    <img loading="lazy" src=source alt="" />
                    {page}
                </a>
            }
        };
        let pages = move || if viewer.is_hydrated.get() { laid_out(viewer, Some(count)).collect() } else { Vec::new() };
        view! { <div class="page-thumbnails">{each(pages, |page| *page, thumbnail)}</div> }
    };
    keyed(move || pdf().flatten().filter(|(_, count)| *count > 1), move |pdf| pdf.map(strip))
}

/// Of one version on the stage.
#[derive(Clone, Copy)]
pub struct Scrolling {
    viewer: Viewer,
    work: NodeRef<html::Section>,
    /// Whether a page has loaded, and has told the others their shape.
    has_shape: RwSignal<bool>,
    in_sight: StoredValue<i32>,
    /// Where a script last put it. That is no scrolling of the reader's.
    placed_at: StoredValue<Option<i32>>,
    timer: StoredValue<Option<TimeoutHandle>>,
}

impl Scrolling {
    pub fn of(viewer: Viewer, work: NodeRef<html::Section>) -> Self {
        let (has_shape, in_sight) = (RwSignal::new(false), StoredValue::new(0));
        let scrolling = Self {
            viewer,
            work,
            has_shape,
            in_sight,
            placed_at: StoredValue::new(None),
            timer: StoredValue::new(None),
        };
        Effect::new(move |last: Option<((bool, bool), Option<Uuid>)>| {
            let (page, pin) = (viewer.page(), viewer.place.parsed::<Uuid>("pin"));
            let layout = (viewer.is_hydrated.get(), has_shape.get());
            let is_in_place = last.is_some_and(|last| last.0 == layout && (pin.is_none() || last.1 == pin));
            if !is_in_place || page != in_sight.get_value() {
                in_sight.set_value(page);
                request_animation_frame(move || _ = scrolling.show(page, pin));
            }
            (layout, pin)
        });
        scrolling
    }

    /// Pages that have yet to load take the shape of the first that has.
    pub fn learn_shape(self, picture: &web_sys::HtmlImageElement) {
        let is_first = picture.natural_width() > 0 && self.has_shape.try_get_untracked() == Some(false);
        if let Some(work) = self.work.try_get_untracked().flatten().filter(|_| is_first) {
            let shape = format!("{} / {}", picture.natural_width(), picture.natural_height());
            let _ = web_sys::HtmlElement::style(&work).set_property("--shape", &shape);
            self.has_shape.set(true);
        }
    }

    fn show(self, page: i32, pin: Option<Uuid>) -> Option<()> {
        let work = self.work.try_get_untracked()??;
        let within = |part: String| work.query_selector(&part).ok().flatten();
        match pin.and_then(|id| within(format!("#pin-{id}"))) {
            // High enough to stay above a phone's sheet of comments.
            Some(pin) => scroll_to(&work, &pin, 0.2),
            None if page == 1 => work.set_scroll_top(0),
            None => scroll_to(&work, &within(format!("[data-page='{page}']"))?, 0.01),
        }
        self.placed_at.set_value(Some(work.scroll_top()));
        Some(())
    }

    pub fn on_scroll(self) {
        let timer = set_timeout_with_handle(move || _ = self.note_the_page(), REST).ok();
        self.timer
            .try_update_value(|last| std::mem::replace(last, timer))
            .flatten()
            .iter()
            .for_each(TimeoutHandle::clear);
    }

    fn note_the_page(self) -> Option<()> {
        let work = self.work.try_get_untracked()??;
        if self.placed_at.get_value() == Some(work.scroll_top()) {
            return None;
        }
        self.placed_at.set_value(None);
        // The line that is read moves down the window as the pages go by, so that the first and the last reach it.
        let share = f64::from(work.scroll_top()) / f64::from((work.scroll_height() - work.client_height()).max(1));
        let bounds = work.get_bounding_client_rect();
        let line = bounds.top() + share * bounds.height();
        let sheets = find_all(&format!("[data-version='{}'] [data-page]", work.get_attribute("data-version")?));
        let sheet = sheets.iter().rfind(|sheet| sheet.get_bounding_client_rect().top() <= line).or(sheets.first())?;
        let page = sheet.get_attribute("data-page")?.parse().ok()?;
        if sheets.len() > 1 && page != self.in_sight.get_value() {
            self.in_sight.set_value(page);
            self.viewer.place.replace(untrack(|| self.viewer.link("page", page)));
        }
        Some(())
    }
}

/// Until the top of `part` is that share of the way down `around`.
fn scroll_to(around: &Element, part: &Element, share: f64) {
    let bounds = around.get_bounding_client_rect();
    let distance = part.get_bounding_client_rect().top() - bounds.top() - share * bounds.height();
    around.set_scroll_top(around.scroll_top() + distance as i32);
}
