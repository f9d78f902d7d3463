//! The Tasks tab: a board or a list, with its filters in the URL.

mod board;
mod card;
mod checklist;
mod description;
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
use super::import::{ImportDialogs, import_option};
use super::trash::{TrashDialog, trash_option};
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
        move |data| view! { <Tasks editor=Editor::new(open, data, filter) view /> },
    )
}

#[component]
fn Tasks(editor: Editor, view: Memo<TaskView>) -> impl IntoView {
    let (t, place, Editor { open, data, filter, .. }) = (words(), place(), editor);
    let empty = move || match (filter.get() != TaskFilter::default(), open.may_edit()) {
        (true, _) => view! { <Empty icon=Glyph::Tasks title=t.no_matches() advice=t.no_matches_advice() /> },
        (_, true) => view! { <Empty icon=Glyph::Tasks title=t.no_tasks_yet() advice=t.no_tasks_advice() /> },
        (_, false) => view! { <Empty icon=Glyph::Tasks title=t.no_tasks_yet() advice=t.team_will_add() /> },
    };
    let is_empty = move || data.read().tasks().next().is_none();
    // Staff add a task in its column, so they get the columns even when those are empty.
    let shape =
        move || (open.may_edit() || !is_empty()).then(|| data.read().groups.iter().any(|group| group.status.is_some()));
    let shaped = move |is_board: Option<bool>| match is_board {
        None => ().into_any(),
        Some(true) => view! { <board::Board editor /> }.into_any(),
        Some(false) => view! { <list::List editor view /> }.into_any(),
    };
    // The panel of one task takes the place of another's.
    let on_click = move |event| {
        if open.may_edit() && place.has_dialog() {
            place.follow_from_dialog(&event);
        }
    };
    let editing = open.may_edit().then(|| {
        (view! { <selection::SelectionBar editor /> }, menu::menus(editor), status_button::status_forms(open.id))
    });
    view! {
        <Toolbar editor view />
        <FilterChips facets=filters::facets(editor) />
        <div class="stack" on:click=on_click>
            {keyed(shape, shaped)}
            {when(is_empty, move || empty)}
        </div>
        {editing}
        <Provider value=editor>{Chunk::TaskDialogs.preload_soon().dialogs(&["task", "edit-task", "history"])}</Provider>
    }
}

#[component]
fn Toolbar(editor: Editor, view: Memo<TaskView>) -> impl IntoView {
    let (t, open, tablo) = (words(), editor.open, editor.open.id);
    let menu = open.is_seen_by_staff().then(|| {
        let keep_view = move || view! { <view::KeepView open view /> };
        view! {
            <MoreMenu>
                {open.may_edit().then(|| import_option(t.import_tasks()))}
                {download_option(format!("/api/v1/tablos/{tablo}/export.csv"), t.export_csv())}
                {open.may_edit().then(|| (trash_option(), keep_view(), filters::order_options(view)))}
            </MoreMenu>
        }
    });
    let dialogs = open.may_edit().then(|| {
        view! {
            <TrashDialog tablo />
            <ImportDialogs tablo tab=Tab::Tasks />
        }
    });
    let (layouts, current) =
        (vec![("board", t.board()), ("list", t.list())], Signal::derive(move || view.get().view.as_str()));
    view! {
        <div class="toolbar">
            <SearchField label=t.filter_by_title() />
            <FilterMenu facets=filters::facets(editor)>{open.may_edit().then(Narrowing)}</FilterMenu>
            <Segments label=t.show() name="view" options=layouts default="" current />
            {menu}
        </div>
        {dialogs}
    }
}
