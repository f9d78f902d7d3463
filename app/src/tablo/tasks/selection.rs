//! The bar that changes the selected tasks.

use leptos::ev::Event;
use web_sys::HtmlSelectElement;

use super::Editor;
use super::editor::ChangeTasks;
use super::filters::{etape_options, label_options, people_options, status_options};
use crate::prelude::*;
use crate::tablo::selection::{ClearSelection, FORM, SelectionCount};

/// Its name, its label, and its edits with theirs.
type Menu = (&'static str, &'static str, Vec<(String, String)>);

#[component]
pub fn SelectionBar(editor: Editor) -> impl IntoView {
    let (t, selection) = (words(), editor.selection);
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
            editor.set(untrack(|| selection.ids()), menu.value());
            menu.set_value("");
            menu.form().iter().for_each(mark_saved);
        }
    };
    let with = hidden![tablo = editor.open.id];
    view! {
        <Form to=ChangeTasks::PATH with element_id=FORM class="selection" on:change=on_change>
            <SelectionCount selection />
            {keyed(choices, menus)}
            <div class="dates">
                <Field name="due_date" kind="date" label=t.set_due_date() optional=true once=true />
                <Field name="shift_days" kind="number" label=t.shift_by_days() optional=true once=true />
                <Submit label=t.apply() class="button" />
                <Submit label=t.delete_selected() class="button destructive" sends=("delete", "true") />
                <ClearSelection selection />
            </div>
        </Form>
    }
}
