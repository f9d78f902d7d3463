//! The Tasks tab: a board or a list, with its filters in the URL.

mod board;
mod detail;
mod files;
mod filters;
mod import;
mod row;
mod to_dos;

pub use row::TaskRow;
use tablo_model::task::{Status, Task, TaskFilter, TaskGroups};
pub use to_dos::ToDoRow;
use web_sys::HtmlFormElement;

use super::OpenTablo;
use crate::prelude::*;

#[server(endpoint = "ui/tasks/list", input = Json)]
async fn list_tasks(
    tablo: Uuid,
    filter: TaskFilter,
    as_board: bool,
    cursor: Option<String>,
) -> Result<TaskGroups, Failure> {
    Ok(tablo_server::tasks::grouped(&actor()?, tablo, &filter, as_board, cursor).await?)
}

#[server(endpoint = "ui/tasks/add")]
async fn add_task(
    tablo: Uuid,
    title: String,
    status: Option<Status>,
    etape_id: Option<Uuid>,
    assignee_id: Option<Uuid>,
    #[server(default)] internal: bool,
) -> Result<Done, Failure> {
    let (title, etape_id, assignee_id, internal) = (Some(title), Some(etape_id), Some(assignee_id), Some(internal));
    let input = tablo_model::task::TaskChange { title, status, etape_id, assignee_id, internal, ..Default::default() };
    tablo_server::tasks::create(&staff()?, tablo, input).await?;
    Ok(Done::default())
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
    tablo_server::tasks::update(&staff()?, tablo, id, change).await?;
    Ok(Done::default())
}

pub fn tasks(open: OpenTablo) -> AnyView {
    let (t, place, tablo) = (words(), place(), open.id);
    let filter = Memo::new(move |_| filters::from_url(place));
    let view = move |data: RwSignal<TaskGroups>| {
        let is_empty = move || data.read().groups.iter().all(|group| group.tasks.items.is_empty());
        let empty = move || match (filter.get() != TaskFilter::default(), open.may_edit()) {
            (true, _) => view! { <Empty icon=Glyph::Tasks title=t.no_matches() advice=t.no_matches_advice() /> },
            (_, true) => view! { <Empty icon=Glyph::Tasks title=t.no_tasks_yet() advice=t.no_tasks_advice() /> },
            (_, false) => view! { <Empty icon=Glyph::Tasks title=t.no_tasks_yet() advice=t.team_will_add() /> },
        };
        let shape = move || (!is_empty()).then(|| data.read().groups.iter().any(|group| group.status.is_some()));
        view! {
            <div class="toolbar">
                <details class="filter-toggle" open=filter.get_untracked() != TaskFilter::default()>
                    <summary class="button quiet">
                        <Icon of=Glyph::Settings />
                        {t.filter()}
                    </summary>
                </details>
                <filters::Filters data filter />
                <Segments
                    label=t.show()
                    name="view"
                    options=vec![("board", t.board()), ("list", t.list())]
                    default="board"
                />
                {open
                    .may_edit()
                    .then(|| {
                        view! {
                            <Opens name="import" class="icon-button" icon=Glyph::Upload label=t.import_tasks() />
                            <import::ImportDialogs tablo />
                        }
                    })}
                {(crate::HAS_STAFF_VIEWS
                    && boot().viewer.as_ref().is_some_and(|me| me.id == open.viewer && !me.is_client))
                    .then(|| {
                        view! {
                            <a
                                class="icon-button"
                                href=format!("/api/v1/tablos/{tablo}/export.csv")
                                rel="external"
                                aria-label=t.export_csv()
                                title=t.export_csv()
                            >
                                <Icon of=Glyph::Download />
                            </a>
                        }
                    })}
            </div>
            {open.may_edit().then(|| view! { <QuickAdd tablo data filter /> })}
            {keyed(
                shape,
                move |is_board| match is_board {
                    None => empty.into_any(),
                    Some(true) => view! { <board::Board open data /> }.into_any(),
                    Some(false) => view! { <List open data /> }.into_any(),
                },
            )}
            <detail::TaskDialogs open data />
        }
    };
    let as_board = move || place.parameter("view").as_deref() != Some("list");
    load(
        move || ListTasks { tablo, filter: filter.get(), as_board: as_board(), cursor: place.parameter("cursor") },
        view,
    )
}

#[component]
fn List(open: OpenTablo, data: RwSignal<TaskGroups>) -> impl IntoView {
    let (place, screen, tablo) = (place(), screen(), open.id);
    let page = move || data.read().groups.first().map(|group| group.tasks.clone()).unwrap_or_default();
    let row = move |task: Task| {
        let (id, etape) = (task.id, task.etape_title.clone());
        let set_status = Callback::new(move |status| {
            screen.optimistically(
                data,
                |data| data.apply_move(id, status, None),
                move_task(tablo, id, status, false, None),
            );
        });
        view! {
            <TaskRow
                tablo
                task
                href=move || place.opening("task", Some(id)).to_string()
                may_edit=open.may_edit()
                set_status
            >
                {etape
                    .map(|etape| {
                        view! {
                            <span class="chip">
                                <span class="truncate">{etape}</span>
                            </span>
                        }
                    })}
            </TaskRow>
        }
    };
    view! {
        <ul class="rows boxed">{each(move || page().items, |task| task.id, row)}</ul>
        <Pager next=move || page().next />
    }
}

/// A new task takes on the status, étape and assignee that are filtered for, so that it appears where it was typed.
#[component]
fn QuickAdd(tablo: Uuid, data: RwSignal<TaskGroups>, filter: Memo<TaskFilter>) -> impl IntoView {
    let (t, screen) = (words(), screen());
    let add = move |form: HtmlFormElement| {
        let TaskFilter { status, etape_id, assignee_id, q } = filter.get_untracked();
        let (title, internal) = (field_value(&form, "title"), field_value(&form, "internal") == "true");
        set_field(&form, "title", "");
        let task = Task {
            id: random_id(),
            title: title.clone(),
            status: status.unwrap_or_default(),
            internal,
            ..Task::default()
        };
        let request = async move {
            let outcome = add_task(tablo, title.clone(), status, etape_id, assignee_id, internal).await;
            match &outcome {
                // The title filter may hide it.
                Ok(_) if q.is_some() => screen.say(t.added(&title)),
                Ok(_) => {}
                Err(_) => give_back(&form, "title", &title),
            }
            outcome
        };
        screen.optimistically(data, |data| data.apply_addition(task), request);
    };
    // Only a form without JavaScript sends these, and its page loads anew for each filter.
    let TaskFilter { status, etape_id, assignee_id, .. } = filter.get();
    let with =
        hidden![tablo, status = text_of(status), etape_id = text_of(etape_id), assignee_id = text_of(assignee_id)];
    view! {
        <Form to=AddTask::PATH with class="inline-form quick-add" instead=add>
            <Field name="title" label=t.add_a_task() compact=true />
            <Checkbox name="internal" label=t.internal() />
            <Submit label=t.add() />
        </Form>
    }
}
