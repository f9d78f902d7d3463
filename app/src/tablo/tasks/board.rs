//! The board. A card moves by dragging, by the arrow keys on its handle, or through the dialog that the handle opens.

use leptos::ev::{DragEvent, KeyboardEvent};
use tablo_model::task::{Status, Task, TaskGroup, TaskGroups};
use wasm_bindgen::JsCast;

use super::row::{StatusMark, task_facts};
use super::{MoveTask, OpenTablo, move_task};
use crate::prelude::*;

/// A column, and the card to go in front of.
type Slot = (Status, Option<Uuid>);

#[derive(Clone, Copy)]
struct Mover {
    open: OpenTablo,
    data: RwSignal<TaskGroups>,
    screen: Screen,
    dragged: RwSignal<Option<Uuid>>,
    target: RwSignal<Option<Slot>>,
}

impl Mover {
    fn put(self, id: Uuid, (status, before): Slot) {
        if before != Some(id) {
            let request = move_task(self.open.id, id, status, true, before);
            self.screen.optimistically(self.data, |data| data.apply_move(id, status, before), request);
        }
    }

    fn end_drag(self) {
        self.dragged.set(None);
        self.target.set(None);
    }
}

#[component]
pub fn Board(open: OpenTablo, data: RwSignal<TaskGroups>) -> impl IntoView {
    let mover = Mover { open, data, screen: screen(), dragged: RwSignal::default(), target: RwSignal::default() };
    let statuses = move || data.read().groups.iter().filter_map(|group| group.status).collect();
    view! {
        <div class="board">{each(statuses, |status| *status, move |status| view! { <Column mover status /> })}</div>
        {open.may_edit().then(|| dialog("move-task", move |id| id.map(|id| view! { <MoveDialog mover id /> })))}
    }
}

#[component]
fn Column(mover: Mover, status: Status) -> impl IntoView {
    let (t, place) = (words(), place());
    let group: Memo<Option<TaskGroup>> =
        Memo::new(move |_| mover.data.read().groups.iter().find(|group| group.status == Some(status)).cloned());
    let tasks = move || group.read().as_ref().map(|group| group.tasks.items.clone()).unwrap_or_default();
    let on_drag_over = move |event: DragEvent| {
        if mover.dragged.get_untracked().is_some() {
            event.prevent_default();
            let slot = Some((status, card_below(&event)));
            mover.target.maybe_update(|target| std::mem::replace(target, slot) != slot);
        }
    };
    let on_drop = move |event: DragEvent| {
        event.prevent_default();
        if let Some(id) = mover.dragged.get_untracked() {
            mover.put(id, (status, card_below(&event)));
        }
        mover.end_drag();
    };
    let more = move || {
        let cursor = group.read().as_ref()?.tasks.next.clone()?;
        let href =
            place.page().with("view", Some("list")).with("status", Some(status.as_str())).with("cursor", Some(&cursor));
        Some(view! {
            <a class="button small" href=href.to_string()>
                {t.show_more()}
            </a>
        })
    };
    view! {
        <section
            class="column"
            class:drop-last=move || mover.target.get() == Some((status, None))
            aria-label=t.status_name(status)
            on:dragenter=on_drag_over
            on:dragover=on_drag_over
            on:drop=on_drop
        >
            <h2>
                <span class=format!("status {status}") aria-hidden="true">
                    <Icon of=Glyph::Check />
                </span>
                {t.status_name(status)}
                <span class="muted">{move || group.read().as_ref().and_then(|group| group.total)}</span>
            </h2>
            <ul>{each(tasks, |task| task.id, move |task| view! { <Card mover task /> })}</ul>
            {more}
        </section>
    }
}

/// The first card of the column whose middle is below the pointer.
fn card_below(event: &DragEvent) -> Option<Uuid> {
    let cards = event.current_target()?.unchecked_into::<web_sys::Element>().query_selector_all("[data-task]").ok()?;
    let below = js_sys::Array::from(&cards).iter().map(JsCast::unchecked_into::<web_sys::Element>).find(|card| {
        let bounds = card.get_bounding_client_rect();
        bounds.top() + bounds.height() / 2.0 > f64::from(event.client_y())
    });
    below?.get_attribute("data-task")?.parse().ok()
}

#[component]
fn Card(mover: Mover, task: Task) -> impl IntoView {
    let (t, place, id, may_edit) = (words(), place(), task.id, mover.open.may_edit());
    let on_drag_start = move |event: DragEvent| {
        if let Some(transfer) = event.data_transfer().filter(|_| may_edit) {
            transfer.set_effect_allowed("move");
            let _ = transfer.set_data("application/x-tablo-task", &id.to_string());
            mover.dragged.set(Some(id));
        }
    };
    let on_key = move |event: KeyboardEvent| {
        let (across, down) = match event.key().as_str() {
            "ArrowLeft" => (-1, 0),
            "ArrowRight" => (1, 0),
            "ArrowUp" => (0, -1),
            "ArrowDown" => (0, 1),
            _ => return,
        };
        event.prevent_default();
        if let Some(slot) = mover.data.with_untracked(|data| data.slot_beside(id, across, down)) {
            mover.put(id, slot);
            focus_soon(format!("[data-task='{id}'] .handle"));
        }
    };
    let handle = may_edit.then(|| {
        let href = move || place.opening("move-task", Some(id)).to_string();
        view! {
            <a
                class="icon-button handle"
                href=href
                aria-label=t.move_named(&task.title)
                title=t.move_hint()
                draggable="false"
                on:keydown=on_key
                data-noscroll
            >
                <Icon of=Glyph::Grip />
            </a>
        }
    });
    let set_status = Some(Callback::new(move |status| {
        // A keyboard user's focus goes with the card. After a click, that would scroll the page.
        if document().query_selector(".status:focus-visible").is_ok_and(|mark| mark.is_some()) {
            focus_soon(format!("[data-task='{id}'] .status"));
        }
        mover.put(id, (status, None));
    }));
    let etape = task.etape_title.clone().map(|title| {
        view! {
            <span class="chip">
                <span class="truncate">{title}</span>
            </span>
        }
    });
    view! {
        <li
            class="card task"
            class:done=task.status == Status::Done
            class:dragged=move || mover.dragged.get() == Some(id)
            class:drop-before=move || mover.target.get().is_some_and(|(_, before)| before == Some(id))
            data-task=id.to_string()
            inert=task.is_unsaved()
            draggable=may_edit.then_some("true")
            on:dragstart=on_drag_start
            on:dragend=move |_| mover.end_drag()
        >
            <div class="card-head">
                {may_edit.then(|| view! { <StatusMark tablo=mover.open.id task=task.clone() may_edit set_status /> })}
                <a
                    class="grow"
                    href=move || place.opening("task", Some(id)).to_string()
                    draggable="false"
                    data-noscroll
                >
                    {task.title.clone()}
                </a> {handle}
            </div>
            <div class="facts">{etape} {task_facts(task.clone())}</div>
        </li>
    }
}

#[component]
fn MoveDialog(mover: Mover, id: Uuid) -> impl IntoView {
    let (t, tablo, data) = (words(), mover.open.id, mover.data.get());
    let task = data.groups.iter().flat_map(|group| &group.tasks.items).find(|task| task.id == id)?.clone();
    let within = [(t.move_up(), data.slot_beside(id, 0, -1)), (t.move_down(), data.slot_beside(id, 0, 1))];
    let across =
        Status::ALL.iter().map(|&status| (t.status_name(status), (status != task.status).then_some((status, None))));
    let buttons = across.chain(within).filter_map(|(label, slot)| {
        let (status, before) = slot?;
        let with = hidden![tablo, id, status, reorder = true, before = text_of(before)];
        Some(move || view! { <Action to=MoveTask::PATH with label class="button" closes=true /> })
    });
    let buttons: Vec<_> = buttons.collect();
    Some(view! {
        <Dialog title=t.move_named(task.title)>
            <div class="choices">{buttons.into_iter().map(|button| button()).collect_view()}</div>
        </Dialog>
    })
}
