//! A card on its way to another place on the board, by mouse, finger or keyboard.

use tablo_model::task::Status;
use wasm_bindgen::JsCast;

use super::{Editor, MoveTask};
use crate::prelude::*;

/// A column, and the card to go in front of.
pub(super) type Slot = (Status, Option<Uuid>);

#[derive(Clone, Copy)]
pub(super) struct Mover {
    pub editor: Editor,
    pub dragged: RwSignal<Option<Uuid>>,
    pub target: RwSignal<Option<Slot>>,
}

impl Mover {
    pub fn put(self, id: Uuid, (status, before): Slot) {
        if before != Some(id) {
            let Editor { open, data, screen, .. } = self.editor;
            let with = hidden![tablo = open.id, id, status, reorder = true, before = text_of(before)];
            let request = screen.send(MoveTask::PATH, with);
            screen.optimistically(data, |data| data.apply_move(id, status, before), request);
        }
    }

    pub fn aim_at(self, slot: Option<Slot>) {
        self.target.maybe_update(|target| std::mem::replace(target, slot) != slot);
    }

    pub fn end_drag(self) {
        self.dragged.set(None);
        self.target.set(None);
    }
}

/// The first card of the column whose middle is below the pointer.
pub(super) fn card_below(column: &web_sys::Element, y: i32) -> Option<Uuid> {
    let cards = column.query_selector_all("[data-task]").ok()?;
    let below = js_sys::Array::from(&cards).iter().map(JsCast::unchecked_into::<web_sys::Element>).find(|card| {
        let bounds = card.get_bounding_client_rect();
        bounds.top() + bounds.height() / 2.0 > f64::from(y)
    });
    below?.get_attribute("data-task")?.parse().ok()
}
