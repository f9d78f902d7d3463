//! The board. A card moves by dragging, by the arrow keys on its handle, or through the dialog that the handle opens.

use leptos::ev::{DragEvent, KeyboardEvent};
use tablo_model::task::{Status, Task, TaskGroup};
use wasm_bindgen::JsCast;

use super::row::{StatusMark, etape_chip, task_facts};
use super::selection::SelectBox;
use super::touch::Finger;
use super::{Editor, MoveTask, move_task};
use crate::prelude::*;

/// A column, and the card to go in front of.
type Slot = (Status, Option<Uuid>);

#[derive(Clone, Copy)]
pub(super) struct Mover {
    editor: Editor,
    pub dragged: RwSignal<Option<Uuid>>,
    pub target: RwSignal<Option<Slot>>,
}

impl Mover {
    pub fn put(self, id: Uuid, (status, before): Slot) {
        if before != Some(id) {
            let Editor { open, data, screen, .. } = self.editor;
            let request = move_task(open.id, id, status, true, before);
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

#[component]
pub fn Board(editor: Editor) -> impl IntoView {
    let Editor { open, data, .. } = editor;
    let mover = Mover { editor, dragged: RwSignal::default(), target: RwSignal::default() };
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
        Memo::new(move |_| mover.editor.data.read().groups.iter().find(|group| group.status == Some(status)).cloned());
    let tasks = move || group.read().as_ref().map(|group| group.tasks.items.clone()).unwrap_or_default();
    let slot_at = move |event: &DragEvent| {
        let column = event.current_target().map(JsCast::unchecked_into);
        (status, column.and_then(|column| card_below(&column, event.client_y())))
    };
    let on_drag_over = move |event: DragEvent| {
        if mover.dragged.get_untracked().is_some() {
            event.prevent_default();
            mover.aim_at(Some(slot_at(&event)));
        }
    };
    let on_drop = move |event: DragEvent| {
        event.prevent_default();
        if let Some(id) = mover.dragged.get_untracked() {
            mover.put(id, slot_at(&event));
        }
        mover.end_drag();
    };
    let more = move || {
        let cursor = group.read().as_ref()?.tasks.next.clone()?;
        let in_its_order =
            [("view", "list"), ("sort", "manual"), ("group", "none"), ("status", status.as_str()), ("cursor", &cursor)];
        let href = in_its_order.into_iter().fold(place.page(), |page, (name, value)| page.with(name, Some(value)));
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
            data-status=status.as_str()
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
pub(super) fn card_below(column: &web_sys::Element, y: i32) -> Option<Uuid> {
    let cards = column.query_selector_all("[data-task]").ok()?;
    let below = js_sys::Array::from(&cards).iter().map(JsCast::unchecked_into::<web_sys::Element>).find(|card| {
        let bounds = card.get_bounding_client_rect();
        bounds.top() + bounds.height() / 2.0 > f64::from(y)
    });
    below?.get_attribute("data-task")?.parse().ok()
}

#[component]
fn Card(mover: Mover, task: Task) -> impl IntoView {
    let (t, place, id, may_edit) = (words(), place(), task.id, mover.editor.open.may_edit());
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
        if let Some(slot) = mover.editor.data.with_untracked(|data| data.slot_beside(id, across, down)) {
            mover.put(id, slot);
            focus_soon(format!("[data-task='{id}'] .handle"));
        }
    };
    let handle = may_edit.then(|| {
        let (href, finger) = (move || place.opening("move-task", Some(id)).to_string(), Finger::on(mover, id));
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
    });
    let set_status = Some(Callback::new(move |status| {
        // A keyboard user's focus goes with the card. After a click, that would scroll the page.
        if document().query_selector(".status:focus-visible").is_ok_and(|mark| mark.is_some()) {
            focus_soon(format!("[data-task='{id}'] .status"));
        }
        mover.put(id, (status, None));
    }));
    let (editor, title) = (mover.editor, task.title.clone());
    let mark = may_edit.then(|| view! { <StatusMark tablo=editor.open.id task=task.clone() may_edit set_status /> });
    let controls = (may_edit.then(|| view! { <SelectBox editor id title /> }), handle);
    let href = move || place.opening("task", Some(id)).to_string();
    let head = (
        mark,
        view! {
            <a class="grow" href=href draggable="false" data-noscroll>
                {task.title.clone()}
            </a>
        },
        controls,
    );
    let facts = (etape_chip(&task), task_facts(task.clone(), may_edit));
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
            <div class="card-head">{head}</div>
            <div class="facts">{facts}</div>
        </li>
    }
}

#[component]
fn MoveDialog(mover: Mover, id: Uuid) -> impl IntoView {
    let (t, tablo, data) = (words(), mover.editor.open.id, mover.editor.data.get());
    let task = data.tasks().find(|task| task.id == id)?.clone();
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
