//! A task's title, edited in place.

use leptos::ev::KeyboardEvent;
use leptos::html;
use tablo_model::refusal::Conflict;
use tablo_model::task::{TaskChange, TaskGroups};

use super::editor::RenameTask;
use super::properties::Panel;
use crate::prelude::*;

/// A colleague's new title takes the place of the old one, unless this is being typed in. Saving is then a conflict.
#[component]
pub fn TitleField(panel: Panel) -> impl IntoView {
    let (t, Panel { editor, detail }, field) = (words(), panel, NodeRef::<html::Textarea>::new());
    let saved = Memo::new(move |_| detail.with(|detail| (detail.task.title.clone(), detail.task.version)));
    // The title and the version that an edit starts from.
    let (start, theirs) = (StoredValue::new(saved.get_untracked()), RwSignal::new(None::<String>));
    let show_saved = move |field: &web_sys::HtmlTextAreaElement| {
        start.set_value(saved.get_untracked());
        field.set_value(&start.read_value().0);
        theirs.set(None);
    };
    Effect::new(move |is_filled: Option<bool>| {
        let (now, Some(field)) = (saved.get(), field.get()) else { return false };
        if is_filled != Some(true) || field.value().trim() == start.read_value().0 {
            show_saved(&field);
        } else if now.0 == start.read_value().0 {
            start.set_value(now);
        }
        true
    });
    let save = move || {
        let (Some(field), Some((old, version))) = (field.try_get_untracked().flatten(), start.try_get_value()) else {
            return;
        };
        let (id, title) = (detail.read_untracked().task.id, field.value().trim().to_owned());
        if title.is_empty() || title == old {
            return show_saved(&field);
        }
        theirs.set(None);
        start.set_value((title.clone(), version + 1));
        let sending = editor.screen.send(RenameTask::PATH, hidden![tablo = editor.open.id, id, title, version]);
        let (change, typed) = (TaskChange { title: Some(title.clone()), ..Default::default() }, title);
        let request = async move {
            sending.await.or_else(|refusal| {
                field.set_value(&typed);
                let Refusal::Conflict(Conflict::Edited { version, their_text }) = refusal else {
                    start.try_set_value((old, version));
                    return Err(refusal);
                };
                if theirs.is_disposed() {
                    return Ok(Done::notice(t.title_not_saved(typed)));
                }
                // Having seen the other person's text, a second save is a deliberate one.
                start.set_value((old, version));
                theirs.set(Some(their_text));
                Ok(Done::default())
            })
        };
        editor.screen.optimistically(editor.data, |data: &mut TaskGroups| data.apply_change(id, &change), request);
    };
    let on_key = move |event: KeyboardEvent| {
        let Some(field) = field.get_untracked() else { return };
        let is_abandoned = event.key() == "Escape" && field.value() != saved.get_untracked().0;
        if is_abandoned {
            show_saved(&field);
        } else if event.key() == "Enter" {
            save();
        } else {
            return;
        }
        event.prevent_default();
        find("dialog").iter().for_each(focus);
    };
    let on_change = move |_| {
        let is_new = |(old, _): (String, i32)| field.get_untracked().is_some_and(|field| field.value().trim() != old);
        if start.try_get_value().is_some_and(is_new) {
            save();
        }
    };
    let conflict = move |their_text: String| {
        view! {
            <div class="alert" role="alert">
                <p>{t.error_edited()}</p>
                <blockquote>{their_text}</blockquote>
                <button class="button small" on:click=move |_| save()>
                    {t.save()}
                </button>
            </div>
        }
    };
    view! {
        <div class="title-editor">
            <textarea
                dir="auto"
                class="title-field"
                rows="2"
                aria-label=t.title()
                node_ref=field
                on:change=on_change
                on:keydown=on_key
            ></textarea>
            {move || theirs.get().map(conflict)}
        </div>
    }
}
