//! The board. A card moves by dragging, by the arrow keys on its handle, or through the dialog that the handle opens.

use leptos::ev::DragEvent;
use tablo_model::task::{Status, TaskGroup, TaskGroups};
use wasm_bindgen::JsCast;

use super::card::{card, movable_card};
use super::mover::{Mover, card_below};
use super::quick_add::{Group, QuickAdd};
use super::{Editor, MoveTask};
use crate::prelude::*;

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
    let Editor { open, data, .. } = mover.editor;
    let tasks = move || group_of(&data.read(), status).map(|group| group.tasks.items.clone()).unwrap_or_default();
    let card = move |task| if open.may_edit() { movable_card(mover, task) } else { card(task) };
    let slot_at = move |event: &DragEvent| {
        let column = event.current_target().map(JsCast::unchecked_into);
        (status, column.and_then(|column| card_below(&column, event.client_y())))
    };
    let on_drag_over = move |event: DragEvent| {
        if open.may_edit() && mover.dragged.get_untracked().is_some() {
            event.prevent_default();
            mover.aim_at(Some(slot_at(&event)));
        }
    };
    let on_drop = move |event: DragEvent| {
        event.prevent_default();
        if let Some(id) = mover.dragged.get_untracked().filter(|_| open.may_edit()) {
            mover.put(id, slot_at(&event));
            mover.end_drag();
        }
    };
    let more = move || {
        let cursor = group_of(&data.read(), status)?.tasks.next.clone()?;
        let in_its_order =
            [("view", "list"), ("sort", "manual"), ("group", "none"), ("status", status.as_str()), ("cursor", &cursor)];
        let href = in_its_order.into_iter().fold(place.page(), |page, (name, value)| page.with(name, Some(value)));
        Some(view! {
            <a class="button small" href=href.to_string()>
                {t.show_more()}
            </a>
        })
    };
    let group = Group { status: Some(status), ..Group::default() };
    let add = open.may_edit().then(|| view! { <QuickAdd editor=mover.editor group /> });
    view! {
        <section
            class="column"
            class:drop-last=move || open.may_edit() && mover.target.get() == Some((status, None))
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
                <span class="muted">{move || group_of(&data.read(), status).and_then(|group| group.total)}</span>
            </h2>
            <ul>{each(tasks, |task| task.id, card)}</ul>
            {more}
            {add}
        </section>
    }
}

fn group_of(data: &TaskGroups, status: Status) -> Option<&TaskGroup> {
    data.groups.iter().find(|group| group.status == Some(status))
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
