//! The Tasks tab: a board or a list, with its filters in the URL.

mod board;
mod card;
mod checklist;
mod detail;
mod edit_dialog;
mod editor;
mod files;
mod filters;
mod history;
mod list;
mod menu;
mod mover;
mod properties;
mod quick_add;
mod row;
mod selection;
mod status_button;
mod title;
mod to_dos;
mod touch;
mod view;

pub use detail::task_dialogs;
use editor::Editor;
use leptos::context::Provider;
pub use quick_add::AddTask;
pub use row::TaskRow;
use tablo_model::board::BoardUpdate;
use tablo_model::live::NAMED_TASKS_LIMIT;
use tablo_model::tablo::Tab;
use tablo_model::task::{Status, TaskFilter, TaskGroups};
use tablo_model::task_view::{Layout, TaskView};
pub use to_dos::ToDoRow;

use super::OpenTablo;
use super::import::Import;
use super::trash::Trash;
use crate::chunks::Chunk;
use crate::prelude::*;

#[server(endpoint = "ui/tasks/list", input = Json)]
async fn list_tasks(
    tablo: Uuid,
    filter: TaskFilter,
    view: TaskView,
    cursor: Option<String>,
) -> Result<TaskGroups, Failure> {
    Ok(tablo_server::tasks::in_view(&actor()?, tablo, &filter, view, cursor).await?)
}

#[server(endpoint = "ui/tasks/board-update", input = Json)]
async fn update_board(tablo: Uuid, filter: TaskFilter, changed: Vec<Uuid>) -> Result<BoardUpdate, Failure> {
    Ok(tablo_server::tasks::board_update(&actor()?, tablo, &filter, &changed).await?)
}

/// With `reorder`, the task also goes in front of `before`, or to the end.
#[server(endpoint = "ui/tasks/move")]
async fn move_task(
    tablo: Uuid,
    id: Uuid,
    status: Status,
    #[server(default)] reorder: bool,
    before: Option<Uuid>,
) -> Result<Done, Failure> {
    let change = tablo_model::task::TaskChange {
        status: Some(status),
        before_id: reorder.then_some(before),
        ..Default::default()
    };
    let t = words();
    let (task, undo) = tablo_server::tasks::update_undoably(&staff()?, tablo, id, change).await?;
    Ok(Done::undoable(t.task_moved(t.status_name(task.status)), undo))
}

pub fn prefetch(open: OpenTablo) {
    let view = open.tablo.read_untracked().task_view.unwrap_or_default();
    open.recent.prefetch(ListTasks { tablo: open.id, filter: TaskFilter::default(), view, cursor: None });
}

pub fn tasks(open: OpenTablo) -> AnyView {
    let (place, tablo) = (place(), open.id);
    let filter = Memo::new(move |_| filters::from_url(place));
    let view = view::current(open, filter);
    let update = move |changed: Vec<Uuid>| {
        let is_board = view.try_get_untracked()?.view == Layout::Board;
        let filter = filter.try_get_untracked()?;
        (is_board && changed.len() <= NAMED_TASKS_LIMIT).then_some(UpdateBoard { tablo, filter, changed })
    };
    load_with_updates(
        &[Topic::Tasks],
        move || ListTasks { tablo, filter: filter.get(), view: view.get(), cursor: place.parameter("cursor") },
        update,
        BoardUpdate::applied_to,
        move |data| view! { <Tasks editor=Editor::new(open, data) filter view /> },
    )
}

#[component]
fn Tasks(editor: Editor, filter: Memo<TaskFilter>, view: Memo<TaskView>) -> impl IntoView {
    let (t, place, Editor { open, data, .. }) = (words(), place(), editor);
    let empty = move || match (filter.get() != TaskFilter::default(), open.may_edit()) {
        (true, _) => view! { <Empty icon=Glyph::Tasks title=t.no_matches() advice=t.no_matches_advice() /> },
        (_, true) => view! { <Empty icon=Glyph::Tasks title=t.no_tasks_yet() advice=t.no_tasks_advice() /> },
        (_, false) => view! { <Empty icon=Glyph::Tasks title=t.no_tasks_yet() advice=t.team_will_add() /> },
    };
    let shape =
        move || data.with(|data| data.tasks().next().map(|_| data.groups.iter().any(|group| group.status.is_some())));
    let shaped = move |is_board: Option<bool>| match is_board {
        None => empty.into_any(),
        Some(true) => view! { <board::Board editor /> }.into_any(),
        Some(false) => view! { <list::List editor view /> }.into_any(),
    };
    // The panel of one task takes the place of another's.
    let on_click = move |event| {
        if open.may_edit() && place.has_dialog() {
            place.follow_from_dialog(&event);
        }
    };
    let quick_add = open.may_edit().then(|| view! { <quick_add::QuickAdd editor filter /> });
    let editing = open.may_edit().then(|| {
        (view! { <selection::SelectionBar editor /> }, menu::menus(editor), status_button::status_forms(open.id))
    });
    view! {
        <Toolbar editor filter view />
        {quick_add}
        <div class="stack" on:click=on_click>
            {keyed(shape, shaped)}
        </div>
        {editing}
        <Provider value=editor>{Chunk::TaskDialogs.preload_soon().dialogs(&["task", "edit-task", "history"])}</Provider>
    }
}

#[component]
fn Toolbar(editor: Editor, filter: Memo<TaskFilter>, view: Memo<TaskView>) -> impl IntoView {
    let (t, open, tablo) = (words(), editor.open, editor.open.id);
    let tools = open.may_edit().then(|| {
        view! {
            <view::KeepView open view />
            <Trash tablo />
            <Import tablo tab=Tab::Tasks />
        }
    });
    let is_staff =
        crate::HAS_STAFF_VIEWS && boot().viewer.as_ref().is_some_and(|me| me.id == open.viewer && !me.is_client);
    let export = is_staff.then(|| {
        let href = format!("/api/v1/tablos/{tablo}/export.csv");
        view! {
            <a class="icon-button" href=href rel="external" aria-label=t.export_csv() title=t.export_csv()>
                <Icon of=Glyph::Download />
            </a>
        }
    });
    let (layouts, current) =
        (vec![("board", t.board()), ("list", t.list())], Signal::derive(move || view.get().view.as_str()));
    view! {
        <div class="toolbar">
            <details class="filter-toggle" open=filter.get_untracked() != TaskFilter::default()>
                <summary class="button quiet">
                    <Icon of=Glyph::Settings />
                    {t.filter()}
                </summary>
            </details>
            <filters::Filters editor filter view />
            <Segments label=t.show() name="view" options=layouts default="" current />
            {tools}
            {export}
        </div>
    }
}
