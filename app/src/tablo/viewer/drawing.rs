//! Placing a pin, and drawing it out into an area, by mouse, finger or keyboard.
//!
//! A finger that drags the work scrolls it. So a finger first taps, and then drags the pin.

use leptos::ev::{KeyboardEvent, MouseEvent, PointerEvent};
use leptos::html;
use tablo_model::comment::Pin;
use web_sys::Element;

use super::Viewer;
use crate::prelude::*;

pub const COMMENT_FIELD: &str = ".viewer .comments > .composer textarea";
pub const DRAFT: &str = ".pin.draft";
/// Of the sheet's width or height: one press of an arrow key, and the least that an area can be.
const STEP: f64 = 0.02;
/// In pixels. A press that moves less is a tap.
const DRAG: i32 = 8;

/// Across and down, each from 0 to 1.
type Spot = (f64, f64);

#[derive(Clone, Copy)]
struct Press {
    /// The corner of the area that stays.
    anchor: Spot,
    pixels: (i32, i32),
}

/// Of one sheet: a picture, a page, or the frame of a video.
#[derive(Clone, Copy)]
pub struct Drawing {
    viewer: Viewer,
    at: Pin,
    pub sheet: NodeRef<html::Div>,
    press: StoredValue<Option<Press>>,
    has_dragged: StoredValue<bool>,
}

impl Drawing {
    pub fn on(viewer: Viewer, at: Pin) -> Self {
        Self { viewer, at, sheet: NodeRef::new(), press: StoredValue::new(None), has_dragged: StoredValue::new(false) }
    }

    /// For a tap on the work itself.
    pub fn place(self, event: &MouseEvent) {
        let Some((x, y)) = self.spot_of(event).filter(|_| !self.has_dragged.get_value()) else { return };
        self.viewer.draft.set(Some(Pin { x: Some(x), y: Some(y), width: None, height: None, ..self.draft() }));
        go_on_to_the_comment();
    }

    pub fn on_press(self, event: &PointerEvent) {
        let is_on = |part| event_target::<Element>(event).closest(part).is_ok_and(|found| found.is_some());
        let anchor = match self.draft() {
            _ if !self.viewer.may_pin || event.button() != 0 || !event.is_primary() => None,
            Pin { x, y, .. } if is_on(DRAFT) => x.zip(y),
            _ if is_on(".frame-cover") || (is_on("img") && event.pointer_type() == "mouse") => self.spot_of(event),
            _ => None,
        };
        self.press.set_value(anchor.map(|anchor| Press { anchor, pixels: (event.client_x(), event.client_y()) }));
        self.has_dragged.set_value(false);
    }

    pub fn on_move(self, event: &PointerEvent) {
        let Some(Press { anchor, pixels: (x, y) }) = self.press.get_value().filter(|_| event.buttons() != 0) else {
            return;
        };
        if !self.has_dragged.get_value() && (event.client_x() - x).abs().max((event.client_y() - y).abs()) < DRAG {
            return;
        }
        self.has_dragged.set_value(true);
        self.sheet.get_untracked().iter().for_each(|sheet| _ = sheet.set_pointer_capture(event.pointer_id()));
        self.viewer.draft.set(self.spot_of(event).map(|corner| with_area(self.draft(), anchor, corner)));
    }

    pub fn on_release(self) {
        if self.press.write_value().take().is_some() && self.has_dragged.get_value() {
            go_on_to_the_comment();
        }
    }

    /// In a recording, it keeps its time.
    fn draft(self) -> Pin {
        let is_here = |pin: &Pin| (pin.version, pin.page) == (self.at.version, self.at.page);
        self.viewer.draft.get_untracked().filter(is_here).unwrap_or(self.at)
    }

    fn spot_of(self, event: &MouseEvent) -> Option<Spot> {
        let bounds = self.sheet.get_untracked()?.get_bounding_client_rect();
        let x = (f64::from(event.client_x()) - bounds.left()) / bounds.width();
        let y = (f64::from(event.client_y()) - bounds.top()) / bounds.height();
        Some((x.clamp(0.0, 1.0), y.clamp(0.0, 1.0)))
    }
}

/// A pin that is not sent yet comes back with the text of its comment, after a reload or a look at another file.
pub fn keep_with_its_text(viewer: Viewer) {
    let (Some(kept), draft) = (Draft::of("pin", &hidden![id = viewer.id]), viewer.draft) else { return };
    Effect::new(move |has_run: Option<()>| match (has_run, draft.get()) {
        (Some(()), pin) => kept.set_outgoing(pin.and_then(|pin| serde_json::to_string(&pin).ok()).as_deref()),
        (None, _) => {
            let pin = kept.outgoing().and_then(|json| serde_json::from_str::<Pin>(&json).ok());
            // By then the form has its text back.
            request_animation_frame(move || _ = pin.and_then(|pin| bring_back(viewer, pin)));
        }
    });
}

fn bring_back(viewer: Viewer, pin: Pin) -> Option<()> {
    let field = wasm_bindgen::JsCast::unchecked_into::<web_sys::HtmlTextAreaElement>(find(COMMENT_FIELD)?);
    let is_shown = viewer.shown.try_get_untracked()?.iter().any(|shown| shown.version == pin.version);
    (is_shown && !field.value().trim().is_empty()).then(|| viewer.draft.set(Some(pin)))
}

/// The arrow keys move the pin. With Shift, they move the far corner of its area.
pub fn on_key(viewer: Viewer, event: &KeyboardEvent) {
    let step = match event.key().as_str() {
        "ArrowLeft" => (-STEP, 0.0),
        "ArrowRight" => (STEP, 0.0),
        "ArrowUp" => (0.0, -STEP),
        "ArrowDown" => (0.0, STEP),
        _ => return,
    };
    event.prevent_default();
    viewer.draft.set(viewer.draft.get_untracked().map(|pin| nudged(pin, step, event.shift_key())));
}

fn nudged(pin: Pin, (across, down): Spot, resizes: bool) -> Pin {
    let [x, y, width, height] = [pin.x, pin.y, pin.width, pin.height].map(Option::unwrap_or_default);
    if resizes {
        return with_area(pin, (x, y), ((x + width + across).max(x), (y + height + down).max(y)));
    }
    let moved = |from: f64, by: f64, length: f64| Some(rounded((from + by).min(1.0 - length).max(0.0)));
    Pin { x: moved(x, across, width), y: moved(y, down, height), ..pin }
}

/// Between two corners, and inside the sheet.
fn with_area(pin: Pin, one: Spot, other: Spot) -> Pin {
    let side = |one: f64, other: f64| {
        let start = rounded(one.min(other).clamp(0.0, 1.0 - STEP));
        (Some(start), Some(rounded((one.max(other) - start).max(STEP).min(1.0 - start))))
    };
    let ((x, width), (y, height)) = (side(one.0, other.0), side(one.1, other.1));
    Pin { x, y, width, height, ..pin }
}

/// As the form will send it.
fn rounded(share: f64) -> f64 {
    (share * 10_000.0).round() / 10_000.0
}

fn go_on_to_the_comment() {
    focus_soon(COMMENT_FIELD.to_owned());
    request_animation_frame(|| _ = lift_the_draft_into_sight());
}

/// On a phone, the comment is written over the foot of the work.
fn lift_the_draft_into_sight() -> Option<()> {
    let (pin, composer) = (find(DRAFT)?, find(".composer:has(.pinning)")?.get_bounding_client_rect());
    let (work, own) = (pin.closest(".work").ok()??, pin.get_bounding_client_rect());
    let covered = own.bottom() + own.height() - composer.top();
    if covered > 0.0 && own.right() > composer.left() && own.left() < composer.right() {
        work.set_scroll_top(work.scroll_top() + covered as i32);
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_area_stays_inside_however_it_is_drawn_and_moved() {
        let corners = [0.0, 0.004, 0.333_333, 0.991, 1.0];
        for (one, other) in corners.iter().flat_map(|one| corners.map(|other| (*one, other))) {
            let area = with_area(Pin::default(), (one, other), (other, one));
            let steps = [(STEP, 0.0), (-STEP, 0.0), (0.0, STEP), (0.0, -STEP)];
            for pin in steps.iter().flat_map(|step| [area, nudged(area, *step, false), nudged(area, *step, true)]) {
                for (start, length) in [(pin.x, pin.width), (pin.y, pin.height)] {
                    let (start, length) = (start.unwrap(), length.unwrap());
                    assert!(start >= 0.0 && length >= STEP && start + length < 1.0 + 1e-9, "{pin:?}");
                }
            }
        }
    }
}
