//! The button that completes or reopens a task on the Tasks tab. A hundred of them share two forms.

use leptos::ev::MouseEvent;
use tablo_model::task::{Status, Task};

use super::MoveTask;
use super::row::{status_class, toggle};
use crate::prelude::*;

fn form_id(status: Status) -> &'static str {
    if status == Status::Done { "complete-task" } else { "reopen-task" }
}

/// They are sent only without JavaScript.
pub fn status_forms(tablo: Uuid) -> AnyView {
    let form = |status: Status| {
        view! {
            <Form to=MoveTask::PATH with=hidden![tablo, status] element_id=form_id(status) bare=true>
                ""
            </Form>
        }
    };
    view! { <div hidden>{form(Status::Done)} {form(Status::Todo)}</div> }.into_any()
}

pub fn status_button(task: &Task, set_status: impl Fn(Status) + 'static) -> AnyView {
    let (status, label) = toggle(task);
    let on_click = move |event: MouseEvent| {
        event.prevent_default();
        set_status(status);
    };
    view! {
        <button
            class=status_class(task.status)
            form=form_id(status)
            name="id"
            value=task.id.to_string()
            aria-label=label.clone()
            title=label
            on:click=on_click
        >
            <Icon of=Glyph::Check />
        </button>
    }
    .into_any()
}
