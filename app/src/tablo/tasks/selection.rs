//! Ticking many tasks, and the bar that changes them. The boxes belong to the bar's form, so it needs no script.

use leptos::ev::{Event, MouseEvent};
use wasm_bindgen::JsCast;
use web_sys::{HtmlFormElement, HtmlSelectElement};

use super::Editor;
use super::editor::ChangeTasks;
use super::filters::{etape_options, label_options, people_options, status_options};
use crate::prelude::*;

const FORM: &str = "selection";

/// Its name, its label, and its edits with theirs.
type Menu = (&'static str, &'static str, Vec<(String, String)>);

/// With Shift, it ticks all from the one that was ticked last.
#[component]
pub fn SelectBox(editor: Editor, id: Uuid, title: String) -> impl IntoView {
    let on_click = move |event: MouseEvent| {
        let shown: Vec<_> = editor.data.read_untracked().tasks().map(|task| task.id).collect();
        let place_of = |id: &Uuid| shown.iter().position(|other| other == id);
        editor.ticked.update(|ticked| match ticked.last().and_then(place_of).zip(place_of(&id)) {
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
            prop:checked=move || editor.ticked.read().contains(&id)
            on:click=on_click
        />
    }
}

#[component]
pub fn SelectAll(editor: Editor) -> impl IntoView {
    let all =
        move || editor.data.read().tasks().filter(|task| !task.is_unsaved()).map(|task| task.id).collect::<Vec<_>>();
    let on_change =
        move |event: Event| editor.ticked.set(if event_target_checked(&event) { untrack(all) } else { Vec::new() });
    view! {
        <label class="checkbox select-all once-hydrated">
            <input type="checkbox" prop:checked=move || editor.selected() == all() on:change=on_change />
            <span>{words().select_all()}</span>
        </label>
    }
}

#[component]
pub fn SelectionBar(editor: Editor) -> impl IntoView {
    let (t, place) = (words(), place());
    listen_for_keys(move |event| {
        if event.key() == "Escape" && !place.has_dialog() {
            editor.ticked.set(Vec::new());
        }
    });
    // What was typed for one selection must not wait, unseen, for the next.
    let is_empty = Memo::new(move |_| editor.ticked.read().is_empty());
    Effect::new(move |has_run: Option<()>| {
        if is_empty.get() && has_run.is_some() {
            find(&format!("#{FORM}")).map(JsCast::unchecked_into::<HtmlFormElement>).iter().for_each(|form| {
                form.reset();
                mark_saved(form);
            });
        }
    });
    let choices = move || {
        let known = &editor.data.read().choices;
        let named = |field: &str, pairs: Vec<(String, String)>| {
            options(pairs.iter().map(|(value, label)| (format!("{field}={value}"), label)))
        };
        let or_none = |pairs: Vec<(String, String)>, none: &str| [pairs, options([("", none)])].concat();
        let removals = options(label_options(known).iter().map(|(id, name)| (id, t.remove_named(name))));
        let visibility = options([("true", t.make_internal()), ("false", t.show_to_clients())]);
        vec![
            ("set[0]", t.set_status(), named("status", status_options(t))),
            ("set[1]", t.set_assignee(), named("assignee_id", or_none(people_options(t, known), t.nobody()))),
            ("set[2]", t.set_etape(), named("etape_id", or_none(etape_options(known), t.no_etape()))),
            (
                "set[3]",
                t.set_labels(),
                [named("add_label", label_options(known)), named("remove_label", removals)].concat(),
            ),
            ("set[4]", t.set_visibility(), named("internal", visibility)),
        ]
    };
    let menus = |menus: Vec<Menu>| {
        let filled = menus.into_iter().filter(|(.., options)| !options.is_empty());
        filled
            .map(|(name, label, options)| view! { <Select name label none=label options compact=true /> })
            .collect_view()
    };
    // Once hydrated, a choice in a menu is applied as it is made.
    let on_change = move |event: Event| {
        let menu = event_target::<HtmlSelectElement>(&event);
        if menu.tag_name() == "SELECT" && !menu.value().is_empty() {
            editor.set(untrack(|| editor.selected()), menu.value());
            menu.set_value("");
            menu.form().iter().for_each(mark_saved);
        }
    };
    let with = hidden![tablo = editor.open.id];
    view! {
        <Form to=ChangeTasks::PATH with element_id=FORM class="selection" on:change=on_change>
            <span class="strong once-hydrated">{move || t.n_selected(editor.selected().len())}</span>
            {keyed(choices, menus)}
            <div class="dates">
                <Field name="due_date" kind="date" label=t.set_due_date() optional=true once=true />
                <Field name="shift_days" kind="number" label=t.shift_by_days() optional=true once=true />
                <Submit label=t.apply() class="button" />
                <Submit label=t.delete_selected() class="button destructive" sends=("delete", "true") />
                <button
                    type="button"
                    class="icon-button once-hydrated"
                    aria-label=t.clear_selection()
                    on:click=move |_| editor.ticked.set(Vec::new())
                >
                    <Icon of=Glyph::Close />
                </button>
            </div>
        </Form>
    }
}
