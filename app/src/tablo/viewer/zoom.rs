//! Making the work larger, by the URL's `zoom` or with two fingers. The spot that is looked at stays in place.

use leptos::ev::TouchEvent;
use leptos::html;
use wasm_bindgen::JsValue;

use super::Viewer;
use crate::prelude::*;

pub const MOST: f64 = 4.0;

type Point = (f64, f64);

/// Of one version on the stage.
#[derive(Clone, Copy)]
pub struct Zoom {
    viewer: Viewer,
    work: NodeRef<html::Section>,
    /// During a pinch it is ahead of the URL.
    shown: StoredValue<f64>,
    /// The distance between the fingers, and the point between them, at their last move.
    fingers: StoredValue<Option<(f64, Point)>>,
}

impl Zoom {
    pub fn of(viewer: Viewer, work: NodeRef<html::Section>) -> Self {
        let zoom =
            Self { viewer, work, shown: StoredValue::new(untrack(|| viewer.zoom())), fingers: StoredValue::new(None) };
        let wanted = Memo::new(move |_| viewer.zoom());
        Effect::new(move || {
            let (wanted, Some(work)) = (wanted.get(), work.get_untracked()) else { return };
            let bounds = work.get_bounding_client_rect();
            let middle = (bounds.left() + bounds.width() / 2.0, bounds.top() + bounds.height() / 2.0);
            zoom.show(wanted, middle, middle);
        });
        zoom
    }

    pub fn is_enlarged(self) -> bool {
        self.shown.get_value() > 1.0
    }

    /// What lay at `from` in the window comes to lie at `to`.
    fn show(self, zoom: f64, from: Point, to: Point) {
        let Some(work) = self.work.get_untracked() else { return };
        let (ratio, bounds) = (zoom / self.shown.get_value(), work.get_bounding_client_rect());
        let left = (f64::from(work.scroll_left()) + from.0 - bounds.left()) * ratio - (to.0 - bounds.left());
        let top = (f64::from(work.scroll_top()) + from.1 - bounds.top()) * ratio - (to.1 - bounds.top());
        self.shown.set_value(zoom);
        // Not through a signal, because the scrolling needs the new size now.
        let _ = web_sys::HtmlElement::style(&work).set_property("--zoom", &zoom.to_string());
        let _ = work.class_list().toggle_with_force("zoomed", self.is_enlarged());
        if ratio != 1.0 || from != to {
            work.scroll_to_with_x_and_y(left, top);
        }
    }

    pub fn on_touch(self, event: &TouchEvent) {
        let now = two_fingers(event);
        match (self.fingers.get_value(), now) {
            (Some((before, from)), Some((distance, to))) => {
                self.show((self.shown.get_value() * distance / before).clamp(1.0, MOST), from, to);
            }
            (Some(_), None) => {
                let zoom = (self.shown.get_value() * 100.0).round() / 100.0;
                self.viewer.place.replace(untrack(|| self.viewer.link("zoom", zoom)));
            }
            (None, _) => {}
        }
        if now.is_some() && event.cancelable() {
            event.prevent_default();
        }
        self.fingers.set_value(now);
    }
}

/// Their distance, and the point between them.
fn two_fingers(event: &TouchEvent) -> Option<(f64, Point)> {
    let read = |object: &JsValue, name: &str| js_sys::Reflect::get(object, &name.into()).ok();
    let finger = |index: &str| {
        let touch = read(&read(event, "touches")?, index)?;
        Some((read(&touch, "clientX")?.as_f64()?, read(&touch, "clientY")?.as_f64()?))
    };
    let (one, other) = (finger("0")?, finger("1")?);
    Some(((one.0 - other.0).hypot(one.1 - other.1).max(1.0), (one.0.midpoint(other.0), one.1.midpoint(other.1))))
}
