//! Pins on the work, and the one that is being placed.

use leptos::ev::{KeyboardEvent, MouseEvent};
use tablo_model::comment::{Comment, Pin};
use tablo_model::file::Format;

use super::Viewer;
use crate::prelude::*;
use crate::tablo::comments::player_of;

const COMMENT_FIELD: &str = ".viewer .comments > .composer textarea";
/// Of the sheet's width or height, for one press of an arrow key.
const STEP: f64 = 0.02;

/// For a tap on the sheet of `at`.
pub fn place_at_pointer(viewer: Viewer, at: Pin, sheet: &web_sys::Element, event: &MouseEvent) {
    let bounds = sheet.get_bounding_client_rect();
    let x = (f64::from(event.client_x()) - bounds.left()) / bounds.width();
    let y = (f64::from(event.client_y()) - bounds.top()) / bounds.height();
    viewer.draft.set(Some(Pin { x: Some(x.clamp(0.0, 1.0)), y: Some(y.clamp(0.0, 1.0)), ..at }));
    focus_soon(COMMENT_FIELD.to_owned());
    request_animation_frame(|| _ = lift_the_draft_into_sight());
}

/// On a phone, the comment is written over the foot of the work.
fn lift_the_draft_into_sight() -> Option<()> {
    let (pin, composer) = (find(".pin.draft")?, find(".composer:has(.pinning)")?.get_bounding_client_rect());
    let (work, own) = (pin.closest(".work").ok()??, pin.get_bounding_client_rect());
    let covered = own.bottom() + own.height() - composer.top();
    if covered > 0.0 && own.right() > composer.left() && own.left() < composer.right() {
        work.set_scroll_top(work.scroll_top() + covered as i32);
    }
    Some(())
}

/// The markers on the sheet of `at`.
#[component]
pub fn Markers(viewer: Viewer, at: Pin) -> impl IntoView {
    let t = words();
    let is_here = move |pin: &Pin| (pin.version, pin.page) == (at.version, at.page);
    let comments = move || {
        let all = &viewer.detail.read().feedback.comments.items;
        all.iter().rev().filter(|comment| comment.pin.as_ref().is_some_and(is_here)).cloned().collect()
    };
    let marker = move |Comment { id, pin, pin_number, body, resolved, internal, .. }| {
        let go_to_comment = move |event: MouseEvent| {
            event.prevent_default();
            focus_soon(format!("#comment-{id}"));
            // A phone's sheet of comments would cover it.
            if !has_keyboard() {
                let here = untrack(|| viewer.link("page", at.page.unwrap_or(1)));
                viewer.place.replace(here.with("pin", Some(&id.to_string())));
            }
        };
        let number = pin_number.unwrap_or_default();
        let label = format!("{} {}", t.pin_number(number), tablo_model::text::cut(&body, 80));
        view! {
            <a
                class="pin"
                class:resolved=resolved
                class:internal=internal
                id=format!("pin-{id}")
                href=format!("#comment-{id}")
                style=position(pin)
                aria-label=label.clone()
                title=label
                on:click=go_to_comment
            >
                {number}
            </a>
        }
    };
    let draft = move || {
        let on_key = move |event: KeyboardEvent| nudge(viewer, &event);
        view! {
            <button
                class="pin draft"
                style=move || position(viewer.draft.get())
                aria-label=t.move_the_pin()
                title=t.move_the_pin()
                on:keydown=on_key
                on:click=|_| focus_soon(COMMENT_FIELD.to_owned())
            >
                <Icon of=Glyph::Plus />
            </button>
        }
    };
    (
        each(comments, |comment| comment.id, marker),
        when(move || viewer.draft.get().as_ref().is_some_and(is_here), draft),
    )
}

fn nudge(viewer: Viewer, event: &KeyboardEvent) {
    let (across, down) = match event.key().as_str() {
        "ArrowLeft" => (-STEP, 0.0),
        "ArrowRight" => (STEP, 0.0),
        "ArrowUp" => (0.0, -STEP),
        "ArrowDown" => (0.0, STEP),
        _ => return,
    };
    event.prevent_default();
    let moved = |from: Option<f64>, by: f64| from.map(|from| (from + by).clamp(0.0, 1.0));
    viewer.draft.set(viewer.draft.get_untracked().map(|pin| Pin {
        x: moved(pin.x, across),
        y: moved(pin.y, down),
        ..pin
    }));
}

fn position(pin: Option<Pin>) -> String {
    let Pin { x, y, .. } = pin.unwrap_or_default();
    format!("left:{}%;top:{}%", percent(x), percent(y))
}

fn percent(share: Option<f64>) -> String {
    text_of(share.map(|share| (share * 10_000.0).round() / 100.0))
}

/// Where a new pin would go: the page that is shown of the newer version, or with no page its player.
fn target(viewer: Viewer) -> Option<Pin> {
    let page = viewer.page();
    viewer.newest(|shown| {
        let page = match shown.format {
            Format::Picture => Some(1),
            Format::Pdf if shown.fault.is_none() => Some(page.min(shown.page_count.unwrap_or(page))),
            Format::Video | Format::Audio => None,
            _ => return None,
        };
        Some(Pin { version: shown.version, page, ..Pin::default() })
    })?
}

/// For the keyboard, for a recording, and for whoever would not think of tapping.
#[component]
pub fn AddPin(viewer: Viewer) -> impl IntoView {
    let t = words();
    let add = move |_| {
        let Some(at) = untrack(|| target(viewer)) else { return };
        if let Some(player) = player_of(at.version) {
            let _ = player.pause();
            viewer.draft.set(Some(Pin { seconds: Some((player.current_time() * 10.0).floor() / 10.0), ..at }));
            return focus_soon(COMMENT_FIELD.to_owned());
        }
        // In the middle of the window, because the sheet can be far longer than that.
        let sheet = find(&format!("[data-version='{}'] [data-page='{}']", at.version, at.page.unwrap_or(1)));
        let sheet = sheet.map(|sheet| sheet.get_bounding_client_rect());
        let window = document().document_element().map_or(0, |root| root.client_height());
        let y = sheet.map_or(0.5, |sheet| ((f64::from(window) / 2.0 - sheet.top()) / sheet.height()).clamp(0.05, 0.95));
        viewer.draft.set(Some(Pin { x: Some(0.5), y: Some(y), ..at }));
        focus_soon(".pin.draft".to_owned());
    };
    let button = move || {
        view! {
            <button class="button small once-hydrated" aria-label=t.add_a_pin() on:click=add>
                <Icon of=Glyph::Pin />
                <span class="truncate">{t.add_a_pin()}</span>
            </button>
        }
    };
    when(move || viewer.may_pin && target(viewer).is_some(), button)
}

/// Within the form of a new comment. The server takes the first of each name that is filled in.
#[component]
pub fn PinFields(viewer: Viewer) -> impl IntoView {
    let t = words();
    let field = |name: &'static str, value: String| view! { <input type="hidden" name=name value=value /> };
    let whereabouts = move |pin: Pin| (field("pin_version", pin.version.to_string()), field("page", text_of(pin.page)));
    let placed = move |pin: Pin| {
        let place = (
            field("x_percent", percent(pin.x)),
            field("y_percent", percent(pin.y)),
            field("seconds", text_of(pin.seconds)),
        );
        view! {
            <p class="pinning">
                {(whereabouts(pin), place)} <Icon of=Glyph::Pin /> <span class="grow">{t.pin_place(pin)}</span>
                <button
                    type="button"
                    class="icon-button"
                    aria-label=t.remove_the_pin()
                    on:click=move |_| viewer.draft.set(None)
                >
                    <Icon of=Glyph::Close />
                </button>
            </p>
        }
    };
    let number = |name, label| view! { <Field name label kind="number" optional=true /> };
    let typed = move |(version, page): (i32, Option<i32>)| {
        let numbers = move || match page {
            Some(_) => vec![number("x_percent", t.pin_from_left()), number("y_percent", t.pin_from_top())],
            None => vec![number("seconds", t.pin_seconds())],
        };
        let hint = page.map(|_| view! { <p class="note once-hydrated pin-hint">{t.pin_hint()}</p> });
        let whereabouts = whereabouts(Pin { version, page, ..Pin::default() });
        view! {
            {hint}
            <div class="until-hydrated">
                <Disclosure label=t.add_a_pin() class="link">
                    <div class="field-row">{whereabouts} {numbers()}</div>
                </Disclosure>
            </div>
        }
    };
    (
        move || viewer.draft.get().map(placed),
        keyed(move || target(viewer).map(|at| (at.version, at.page)), move |at| at.map(typed)),
    )
}
