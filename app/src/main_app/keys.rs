//! The keys that work anywhere in the main app, and the dialog that lists all keys.

use tablo_model::tablo::Tab;

use super::jump::{Jump, open_tablo};
use crate::prelude::*;

const QUICK_ADD: &str = ".quick-add [name=title]";

#[component]
pub fn Keys() -> impl IntoView {
    let place = place();
    listen_for_keys(move |event| {
        let chord = (event.ctrl_key() || event.meta_key()).then(|| event.key());
        let open = |name: &str| place.open(untrack(|| place.opening(name, None)));
        match (chord.as_deref(), shortcut(event).as_deref()) {
            (Some("z"), _) if !is_typing(event) => find(".toast .undo").iter().for_each(click),
            _ if has_unsaved_form("dialog") => return,
            (Some("k"), _) => open("jump"),
            (_, Some("?")) => open("keys"),
            (_, Some("/")) => crate::search::go_to_search(place),
            (_, Some("c")) if find("dialog:modal").is_none() => go_to_quick_add(place),
            _ => return,
        }
        event.prevent_default();
    });
    (dialog("jump", |_| Jump()), dialog("keys", |_| KeyList()))
}

fn go_to_quick_add(place: Place) {
    match (find(QUICK_ADD), untrack(|| open_tablo(place))) {
        (Some(field), _) => focus(&field),
        (None, Some(tablo)) => {
            place.go(Tab::Tasks.path(tablo));
            focus_once_there(120);
        }
        (None, None) => {}
    }
}

/// The tab has yet to load.
fn focus_once_there(frames_left: u8) {
    request_animation_frame(move || match find(QUICK_ADD) {
        Some(field) => focus(&field),
        None if frames_left > 0 => focus_once_there(frames_left - 1),
        None => {}
    });
}

#[component]
fn KeyList() -> impl IntoView {
    let t = words();
    let anywhere = vec![
        ("Ctrl+K", t.jump_or_act()),
        ("/", t.search()),
        ("C", t.add_a_task()),
        ("Ctrl+Z", t.key_undo()),
        (t.key_escape(), t.close()),
        ("?", t.keyboard_shortcuts()),
    ];
    let on_a_task = vec![
        ("J K", t.key_next_and_previous()),
        (t.key_enter(), t.open_task()),
        ("X", t.key_select()),
        ("T", t.title()),
        ("S", t.status()),
        ("E", t.etape()),
        ("A", t.assignee()),
        ("D", t.due_date()),
        ("L", t.labels()),
        (t.key_delete(), t.delete()),
        ("← → ↑ ↓", t.key_arrows()),
    ];
    let list = |title: &'static str, keys: Vec<(&'static str, &'static str)>| {
        let rows = keys.into_iter().map(|(key, meaning)| {
            view! {
                <div>
                    <dt>
                        <kbd>{key}</kbd>
                    </dt>
                    <dd>{meaning}</dd>
                </div>
            }
        });
        view! {
            <section>
                <h3>{title}</h3>
                <dl class="properties keys">{rows.collect_view()}</dl>
            </section>
        }
    };
    let lists = (list(t.keys_anywhere(), anywhere), list(t.keys_on_a_task(), on_a_task));
    view! { <Dialog title=t.keyboard_shortcuts().to_owned()>{lists}</Dialog> }
}
