//! Ticking several tasks or files. The boxes belong to the form of the bar that changes them, so it needs no script.

use leptos::ev::{Event, MouseEvent};
use wasm_bindgen::JsCast;
use web_sys::HtmlFormElement;

use crate::prelude::*;

/// The id of the bar's form.
pub const FORM: &str = "selection";

#[derive(Clone, Copy)]
pub struct Selection {
    /// In the order in which they were ticked. Some may no longer be shown.
    ticked: RwSignal<Vec<Uuid>>,
    shown: Signal<Vec<Uuid>>,
}

impl Selection {
    pub fn among(shown: impl Fn() -> Vec<Uuid> + Send + Sync + 'static) -> Self {
        Self { ticked: RwSignal::default(), shown: Signal::derive(shown) }
    }

    /// Those that are ticked and in sight.
    pub fn ids(self) -> Vec<Uuid> {
        let ticked = self.ticked.read();
        self.shown.get().into_iter().filter(|id| ticked.contains(id)).collect()
    }

    /// What is done to one of the selected is done to them all.
    pub fn along_with(self, id: Uuid) -> Vec<Uuid> {
        let selected = untrack(|| self.ids());
        if selected.contains(&id) { selected } else { vec![id] }
    }

    pub fn clear(self) {
        self.ticked.try_set(Vec::new());
    }
}

/// With Shift, it ticks all from the one that was ticked last.
#[component]
pub fn SelectBox(selection: Selection, id: Uuid, title: String) -> impl IntoView {
    let on_click = move |event: MouseEvent| {
        let shown = selection.shown.get_untracked();
        let place_of = |id: &Uuid| shown.iter().position(|other| other == id);
        selection.ticked.update(|ticked| match ticked.last().and_then(place_of).zip(place_of(&id)) {
            _ if !event_target_checked(&event) => ticked.retain(|other| *other != id),
            Some((from, to)) if event.shift_key() => {
                ticked.extend(shown[from.min(to)..=from.max(to)].iter().chain([&id]))
            }
            _ => ticked.push(id),
        });
    };
    view! {
        <input
            type="checkbox"
            class="select"
            form=FORM
            name="ids[]"
            value=id.to_string()
            aria-label=words().select_named(title)
            prop:checked=move || selection.ticked.read().contains(&id)
            on:click=on_click
        />
    }
}

/// For the bar: how many are selected, and the box that selects all.
#[component]
pub fn SelectionCount(selection: Selection) -> impl IntoView {
    let t = words();
    let on_change = move |event: Event| {
        selection.ticked.set(if event_target_checked(&event) { selection.shown.get_untracked() } else { Vec::new() });
    };
    view! {
        <span class="strong once-hydrated">{move || t.n_selected(selection.ids().len())}</span>
        <label class="checkbox once-hydrated">
            <input type="checkbox" prop:checked=move || selection.ids() == selection.shown.get() on:change=on_change />
            <span>{t.select_all()}</span>
        </label>
    }
}

/// For the bar. Escape does the same.
#[component]
pub fn ClearSelection(selection: Selection) -> impl IntoView {
    let place = place();
    listen_for_keys(move |event| {
        if event.key() == "Escape" && !place.has_dialog() {
            selection.clear();
        }
    });
    // What was typed for one selection must not wait, unseen, for the next.
    let is_empty = Memo::new(move |_| selection.ticked.read().is_empty());
    Effect::new(move |has_run: Option<()>| {
        if is_empty.get() && has_run.is_some() {
            find(&format!("#{FORM}")).map(JsCast::unchecked_into::<HtmlFormElement>).iter().for_each(|form| {
                form.reset();
                mark_saved(form);
            });
        }
    });
    view! {
        <button
            type="button"
            class="icon-button once-hydrated"
            aria-label=words().clear_selection()
            on:click=move |_| selection.clear()
        >
            <Icon of=Glyph::Close />
        </button>
    }
}
