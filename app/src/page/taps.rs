//! A tap is for the control that the person saw. One that has just come under the finger takes none for a moment.
//!
//! The styles do the same for a button that has just appeared, with or without a script.

use std::time::Duration;

use leptos::prelude::*;
use wasm_bindgen::JsCast;
use wasm_bindgen::closure::Closure;
use web_sys::{Element, MouseEvent};

use super::dom::find_all;

/// As long as systems wait for the second half of a double click.
const MOMENT: Duration = Duration::from_millis(500);
const CONTROLS: &str = "a, button, summary, label.checkbox";
/// These stay where they are, and are meant to be pressed again and again.
const REPEATED: &str = ".steps *, .segments *";
/// These change something with one tap.
const ACTIONS: &str = ".action button, .answers button";
/// In pixels. A finger comes down less exactly than a mouse.
const REACH: (i32, i32) = (6, 24);

/// After a press on a control, a shield lies on that spot and takes the second tap, whatever has come beneath it.
pub fn ignore_second_taps() {
    let Ok(style) = document().create_element("style") else { return };
    let _ = document().head().map(|head| head.append_child(&style));
    let last_press = StoredValue::new(None::<(i32, i32, i32)>);
    let on_event = move |event: MouseEvent| {
        let (x, y, target) = (event.client_x(), event.client_y(), event_target::<Element>(&event));
        // A key gives no `detail`, and a label passes its click on to its field.
        if event.detail() == 0 || target.tag_name() == "INPUT" && last_press.get_value().is_some() {
            return;
        }
        if let Some((pressed_x, pressed_y, reach)) = last_press.get_value()
            && (x - pressed_x).abs().max((y - pressed_y).abs()) < reach
        {
            event.prevent_default();
            return event.stop_immediate_propagation();
        }
        let control = target.closest(CONTROLS).ok().flatten();
        if event.type_() != "click" || control.is_none_or(|control| control.matches(REPEATED) == Ok(true)) {
            return;
        }
        let is_touch = window().match_media("(any-pointer: coarse)").ok().flatten().is_some_and(|it| it.matches());
        let press = (x, y, if is_touch { REACH.1 } else { REACH.0 });
        last_press.set_value(Some(press));
        style.set_text_content(Some(&shield(press)));
        let style = style.clone();
        let lift = move || {
            if last_press.get_value() == Some(press) {
                last_press.set_value(None);
                style.set_text_content(None);
            }
        };
        set_timeout(lift, MOMENT);
    };
    let listener = Closure::<dyn Fn(MouseEvent)>::new(on_event).into_js_value();
    for name in ["mousedown", "click"] {
        let _ = window().add_event_listener_with_callback_and_bool(name, listener.unchecked_ref(), true);
    }
}

/// A modal dialog lies above the whole page, so it needs one of its own.
fn shield((x, y, reach): (i32, i32, i32)) -> String {
    let (left, top, side) = (x - reach, y - reach, 2 * reach);
    format!(
        "body::after,dialog::after{{content:'';position:fixed;z-index:99;\
         left:{left}px;top:{top}px;width:{side}px;height:{side}px}}"
    )
}

/// Call it before the page changes by itself. The buttons that the change moves then rest for a moment.
pub(super) fn rest_what_moves() {
    let top_of = |button: &Element| button.get_bounding_client_rect().top();
    let before: Vec<_> = find_all(ACTIONS).into_iter().map(|button| (top_of(&button), button)).collect();
    request_animation_frame(move || {
        let moved: Vec<_> = before.into_iter().filter(|(top, button)| (top_of(button) - top).abs() > 1.0).collect();
        moved.iter().for_each(|(_, button)| _ = button.set_attribute("data-moved", ""));
        set_timeout(move || moved.iter().for_each(|(_, button)| _ = button.remove_attribute("data-moved")), MOMENT);
    });
}
