//! Pins on the work, and the one that is being placed.

use leptos::ev::{KeyboardEvent, MouseEvent};
use tablo_model::comment::{Comment, Pin};

use super::Viewer;
use super::drawing::{self, COMMENT_FIELD};
use crate::prelude::*;

/// In seconds. A spot with no end stays on the frame this long.
const SPOT_LASTS: f64 = 2.0;

/// The markers on the sheet of `at`.
#[component]
pub fn Markers(
    viewer: Viewer,
    at: Pin,
    /// Where a video stands, in seconds.
    #[prop(optional)]
    moment: Signal<f64>,
) -> impl IntoView {
    let t = words();
    let is_here = move |pin: &Pin| (pin.version, pin.page) == (at.version, at.page) && pin.x.is_some();
    let is_in_sight = move |pin: &Pin| {
        let lasts = |start: f64| start - 0.1..=pin.end_seconds.unwrap_or(start + SPOT_LASTS);
        is_here(pin) && pin.seconds.is_none_or(|start| lasts(start).contains(&moment.get()))
    };
    let comments = move || -> Vec<Comment> {
        let all = &viewer.feedback.read().comments.items;
        all.iter().rev().filter(|comment| comment.pin.as_ref().is_some_and(is_in_sight)).cloned().collect()
    };
    let areas =
        move || comments().into_iter().filter(|comment| comment.pin.is_some_and(|pin| pin.width.is_some())).collect();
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
                style=corner(pin)
                aria-label=label.clone()
                title=label
                on:click=go_to_comment
            >
                {number}
            </a>
        }
    };
    let draft = move || {
        let on_key = move |event: KeyboardEvent| drawing::on_key(viewer, &event);
        view! {
            <span
                class="area draft"
                hidden=move || viewer.draft.get().is_none_or(|pin| pin.width.is_none())
                style=move || position(viewer.draft.get())
            ></span>
            <button
                class="pin draft"
                style=move || far_corner(viewer.draft.get())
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
        each(areas, |comment: &Comment| comment.id, |comment| area_of(&comment)),
        each(comments, |comment| comment.id, marker),
        when(move || viewer.draft.get().as_ref().is_some_and(is_here), draft),
    )
}

pub fn area_of(comment: &Comment) -> impl IntoView + use<> {
    view! {
        <span
            class="area"
            class:resolved=comment.resolved
            class:internal=comment.internal
            style=position(comment.pin)
        ></span>
    }
}

pub fn corner(pin: Option<Pin>) -> String {
    let Pin { x, y, .. } = pin.unwrap_or_default();
    format!("left:{}%;top:{}%", percent(x), percent(y))
}

/// The one that is dragged.
fn far_corner(pin: Option<Pin>) -> String {
    let far = |start: Option<f64>, length: Option<f64>| Some(start? + length.unwrap_or_default());
    corner(pin.map(|pin| Pin { x: far(pin.x, pin.width), y: far(pin.y, pin.height), ..pin }))
}

fn position(pin: Option<Pin>) -> String {
    let Pin { width, height, .. } = pin.unwrap_or_default();
    format!("{};width:{}%;height:{}%", corner(pin), percent(width.or(Some(0.0))), percent(height.or(Some(0.0))))
}

pub fn percent(share: Option<f64>) -> String {
    text_of(share.map(|share| (share * 10_000.0).round() / 100.0))
}
