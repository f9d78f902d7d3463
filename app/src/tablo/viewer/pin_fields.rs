//! The controls of the pin that is being placed: the button that starts one, and its part of the comment's form.

use tablo_model::comment::Pin;
use tablo_model::file::Format;

use super::Viewer;
use super::drawing::{COMMENT_FIELD, DRAFT};
use super::pins::percent;
use crate::prelude::*;
use crate::tablo::comments::player_of;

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

/// In seconds, to a tenth.
fn moment_of(player: &web_sys::HtmlMediaElement) -> f64 {
    (player.current_time() * 10.0).floor() / 10.0
}

/// For the keyboard, for a recording, and for whoever would not think of tapping.
#[component]
pub fn AddPin(viewer: Viewer) -> impl IntoView {
    let t = words();
    let add = move |_| {
        let Some(at) = untrack(|| target(viewer)) else { return };
        if let Some(player) = player_of(at.version) {
            let _ = player.pause();
            viewer.draft.set(Some(Pin { seconds: Some(moment_of(&player)), ..at }));
            return focus_soon(COMMENT_FIELD.to_owned());
        }
        // In the middle of the window, because the sheet can be far longer than that.
        let sheet = find(&format!("[data-version='{}'] [data-page='{}']", at.version, at.page.unwrap_or(1)));
        let sheet = sheet.map(|sheet| sheet.get_bounding_client_rect());
        let window = document().document_element().map_or(0, |root| root.client_height());
        let y = sheet.map_or(0.5, |sheet| ((f64::from(window) / 2.0 - sheet.top()) / sheet.height()).clamp(0.05, 0.95));
        viewer.draft.set(Some(Pin { x: Some(0.5), y: Some(y), ..at }));
        focus_soon(DRAFT.to_owned());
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
            field("width_percent", percent(pin.width)),
            field("height_percent", percent(pin.height)),
            field("seconds", text_of(pin.seconds)),
            field("end_seconds", text_of(pin.end_seconds)),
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
            {refinements(viewer, pin)}
        }
    };
    let number = |name, label| view! { <Field name label kind="number" optional=true /> };
    let typed = move |(version, page): (i32, Option<i32>)| {
        let numbers = move || match page {
            Some(_) => vec![
                number("x_percent", t.pin_from_left()),
                number("y_percent", t.pin_from_top()),
                number("width_percent", t.pin_width()),
                number("height_percent", t.pin_height()),
            ],
            None => vec![number("seconds", t.pin_seconds()), number("end_seconds", t.pin_end_seconds())],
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

/// The ways to make the pin say more: an area, a stretch of the recording, or a spot on its frame.
fn refinements(viewer: Viewer, pin: Pin) -> AnyView {
    let (t, screen) = (words(), screen());
    let end_here = move |_| {
        let end = player_of(pin.version).map(|player| moment_of(&player)).filter(|end| Some(*end) > pin.seconds);
        match end {
            Some(_) => viewer.draft.set(Some(Pin { end_seconds: end, ..pin })),
            None => screen.say(t.play_on_first().to_owned()),
        }
    };
    let mark_a_spot = move |_| {
        viewer.draft.set(Some(Pin { x: Some(0.5), y: Some(0.5), ..pin }));
        focus_soon(DRAFT.to_owned());
    };
    let is_video = untrack(|| viewer.newest(|shown| shown.format)) == Some(Format::Video);
    let end = pin.seconds.map(|_| {
        view! {
            <button type="button" class="link" on:click=end_here>
                {t.end_it_here()}
            </button>
        }
    });
    let spot = (is_video && pin.x.is_none()).then(|| {
        view! {
            <button type="button" class="link" on:click=mark_a_spot>
                {t.mark_a_spot()}
            </button>
        }
    });
    let hint = pin.x.map(|_| view! { <small>{t.area_hint()}</small> });
    view! { <p class="pin-refinements">{end} {spot} {hint}</p> }.into_any()
}
