//! A task on the board.

use leptos::ev::{DragEvent, KeyboardEvent};
use tablo_model::task::{Status, Task};

use super::mover::Mover;
use super::status_button::status_button;
use super::touch::Finger;
use crate::prelude::*;
use crate::tablo::selection::SelectBox;
use crate::tablo::task_facts::{etape_chip, task_facts};

/// For those who may not edit. It has nothing to listen for, which makes a full board quick to hydrate.
pub fn card(task: Task) -> AnyView {
    let class = if task.status == Status::Done { "card task done" } else { "card task" };
    let id = task.id.to_string();
    view! {
        <li class=class data-task=id>
            <div class="card-head">{title_link(&task)}</div>
            <div class="facts">{etape_chip(&task)} {task_facts(task, false)}</div>
        </li>
    }
    .into_any()
}

fn title_link(task: &Task) -> AnyView {
    let (place, id) = (place(), task.id);
    view! {
        <a class="grow" href=move || String::from(place.opening("task", Some(id))) draggable="false" data-noscroll>
            {task.title.clone()}
        </a>
    }
    .into_any()
}

pub fn movable_card(mover: Mover, task: Task) -> AnyView {
    let (editor, id) = (mover.editor, task.id);
    let on_drag_start = move |event: DragEvent| {
        if let Some(transfer) = event.data_transfer() {
            transfer.set_effect_allowed("move");
            let _ = transfer.set_data("application/x-tablo-task", &id.to_string());
            mover.dragged.set(Some(id));
        }
    };
    let mark = status_button(&task, move |status| {
        // A keyboard user's focus goes with the card. After a click, that would scroll the page.
        if document().query_selector(".status:focus-visible").is_ok_and(|mark| mark.is_some()) {
            focus_soon(format!("[data-task='{id}'] .status"));
        }
        mover.put(id, (status, None));
    });
    let select = view! { <SelectBox selection=editor.selection id title=task.title.clone() /> };
    let head = (mark, title_link(&task), select, handle(mover, &task));
    let (is_done, is_unsaved) = (task.status == Status::Done, task.is_unsaved());
    let facts = (etape_chip(&task), task_facts(task, true));
    view! {
        <li
            class="card task"
            class:done=is_done
            class:dragged=move || mover.dragged.get() == Some(id)
            class:drop-before=move || mover.target.get().is_some_and(|(_, before)| before == Some(id))
            data-task=id.to_string()
            inert=is_unsaved
            draggable="true"
            on:dragstart=on_drag_start
            on:dragend=move |_| mover.end_drag()
        >
            <div class="card-head">{head}</div>
            <div class="facts">{facts}</div>
        </li>
    }
    .into_any()
}

fn handle(mover: Mover, task: &Task) -> AnyView {
    let (t, place, id) = (words(), place(), task.id);
    let on_key = move |event: KeyboardEvent| {
        let (across, down) = match event.key().as_str() {
            "ArrowLeft" => (-1, 0),
            "ArrowRight" => (1, 0),
            "ArrowUp" => (0, -1),
            "ArrowDown" => (0, 1),
            _ => return,
        };
        event.prevent_default();
        if let Some(slot) = mover.editor.data.with_untracked(|data| data.slot_beside(id, across, down)) {
            mover.put(id, slot);
            focus_soon(format!("[data-task='{id}'] .handle"));
        }
    };
    let (href, finger) = (move || String::from(place.opening("move-task", Some(id))), Finger::on(mover, id));
    view! {
        <a
            class="icon-button handle"
            href=href
            aria-label=t.move_named(&task.title)
            title=t.move_hint()
            draggable="false"
            on:keydown=on_key
            on:pointerdown=move |event| finger.down(&event)
            on:pointermove=move |event| finger.moved(&event)
            on:pointerup=move |_| finger.lifted(false)
            on:pointercancel=move |_| finger.lifted(true)
            data-noscroll
        >
            <Icon of=Glyph::Grip />
        </a>
    }
    .into_any()
}
