//! Dragging a card by its handle with a finger, which browsers' own drag and drop does not do everywhere.

use leptos::ev::PointerEvent;

use super::mover::{Mover, card_below};
use crate::prelude::*;

/// In pixels. A shorter move is a tap.
const DRAG_BEGINS: i32 = 8;
const SCROLLING_EDGE: f64 = 80.0;

#[derive(Clone, Copy)]
pub struct Finger {
    mover: Mover,
    task: Uuid,
    came_down_at: StoredValue<Option<(i32, i32)>>,
}

impl Finger {
    pub fn on(mover: Mover, task: Uuid) -> Self {
        Self { mover, task, came_down_at: StoredValue::default() }
    }

    pub fn down(self, event: &PointerEvent) {
        self.came_down_at.set_value((event.pointer_type() != "mouse").then(|| (event.client_x(), event.client_y())));
    }

    pub fn moved(self, event: &PointerEvent) {
        let Some((from_x, from_y)) = self.came_down_at.get_value() else { return };
        let (x, y) = (event.client_x(), event.client_y());
        if self.mover.dragged.get_untracked().is_none() {
            if (x - from_x).abs().max((y - from_y).abs()) < DRAG_BEGINS {
                return;
            }
            self.mover.dragged.set(Some(self.task));
        }
        let column =
            document().element_from_point(x as f32, y as f32).and_then(|under| under.closest(".column").ok()?);
        let status = column.as_ref().and_then(|column| column.get_attribute("data-status")?.parse().ok());
        self.mover.aim_at(status.zip(column.map(|column| card_below(&column, y))));

        let height = window().inner_height().ok().and_then(|height| height.as_f64()).unwrap_or_default();
        let beyond = f64::from(y) - f64::from(y).max(SCROLLING_EDGE).min(height - SCROLLING_EDGE);
        window().scroll_by_with_x_and_y(0.0, beyond / 3.0);
    }

    pub fn lifted(self, is_cancelled: bool) {
        if self.came_down_at.get_value().is_some() {
            self.came_down_at.set_value(None);
            let slot = self.mover.target.get_untracked().filter(|_| !is_cancelled);
            self.mover.end_drag();
            slot.into_iter().for_each(|slot| self.mover.put(self.task, slot));
        }
    }
}
