//! The menu that changes one field of a task, and the keys that open it.

use chrono::Days;
use leptos::ev::{KeyboardEvent, MouseEvent};
use tablo_model::event::monday_of;
use tablo_model::task::{Task, TaskChoices, TaskField};

use super::Editor;
use super::editor::{ChangeTasks, RenameTask};
use super::filters::{etape_options, people_options, status_options};
use crate::prelude::*;
use crate::tablo::task_facts::label_chip;

pub fn menu_link(place: Place, task: Uuid, field: TaskField) -> LocalPath {
    place.opening("change", Some(task)).with("field", Some(field.as_str()))
}

pub fn menus(editor: Editor) -> AnyView {
    let place = place();
    listen_for_keys(move |event| on_key(editor, place, event));
    dialog("change", move |id| {
        let first = editor.data.read().tasks().find(|task| Some(task.id) == id)?.clone();
        Some(view! { <Menu editor first field=place.parsed("field")? /> })
    })
}

/// Each acts on the task that has the focus. The dialog of keys lists them.
fn on_key(editor: Editor, place: Place, event: &KeyboardEvent) {
    let Some(key) = shortcut(event).filter(|_| find("dialog:modal").is_none()) else { return };
    let task = event_target::<web_sys::Element>(event).closest("[data-task]").ok().flatten();
    let id = task.as_ref().and_then(|task| task.get_attribute("data-task")?.parse().ok());
    let step = |step| step_focus("[data-task] a.grow", "[data-task]", step);
    let open = |id, field| place.open(untrack(|| menu_link(place, id, field)));
    match (key.as_str(), id) {
        ("j", _) => step(1),
        ("k", _) => step(-1),
        ("x", Some(id)) => find(&format!("[data-task='{id}'] .select")).iter().for_each(click),
        ("t", Some(id)) => open(id, TaskField::Title),
        ("s", Some(id)) => open(id, TaskField::Status),
        ("e", Some(id)) => open(id, TaskField::Etape),
        ("a", Some(id)) => open(id, TaskField::Assignee),
        ("d", Some(id)) => open(id, TaskField::DueDate),
        ("l", Some(id)) => open(id, TaskField::Labels),
        ("Delete", Some(id)) => {
            let ids = editor.selection.along_with(id);
            step(1);
            editor.delete(ids);
        }
        _ => return,
    }
    event.prevent_default();
}

/// One line of a menu.
struct Choice {
    edit: String,
    is_current: bool,
    content: AnyView,
}

fn choices(field: TaskField, task: &Task, known: &TaskChoices) -> Vec<Choice> {
    let (t, today) = (words(), today());
    let of = |name: &str, current: String, pairs: Vec<(String, String)>| {
        let choice = |(value, label): (String, String)| Choice {
            edit: format!("{name}={value}"),
            is_current: value == current,
            content: view! { <span class="truncate">{label}</span> }.into_any(),
        };
        pairs.into_iter().map(choice).collect()
    };
    let or_none = |pairs: Vec<(String, String)>, none: &str| [pairs, options([("", none)])].concat();
    match field {
        TaskField::Status => of("status", task.status.to_string(), status_options(t)),
        TaskField::Etape => of("etape_id", text_of(task.etape_id), or_none(etape_options(known), t.no_etape())),
        TaskField::Assignee => {
            of("assignee_id", text_of(task.assignee_id), or_none(people_options(t, known), t.nobody()))
        }
        TaskField::DueDate => {
            let monday = monday_of(today) + Days::new(7);
            let days = [(today, t.today()), (today + Days::new(1), t.tomorrow()), (monday, t.next_monday())];
            of("due_date", text_of(task.due_date), or_none(options(days), t.no_date()))
        }
        TaskField::Labels => known.labels.iter().map(|label| label_choice(task, label)).collect(),
        _ => Vec::new(),
    }
}

fn label_choice(task: &Task, label: &tablo_model::label::Label) -> Choice {
    let is_current = task.label_ids.contains(&label.id);
    let edit = format!("{}={}", if is_current { "remove_label" } else { "add_label" }, label.id);
    Choice { edit, is_current, content: label_chip(label) }
}

/// The buttons of one field, for within a form. `choose` takes the place of sending that once hydrated.
#[component]
pub fn Options(editor: Editor, task: Signal<Task>, field: TaskField, choose: Callback<String>) -> impl IntoView {
    let button = |Choice { edit, is_current, content }| {
        view! {
            <button class="option" name="set[]" value=edit aria-pressed=is_current.to_string()>
                {content}
            </button>
        }
    };
    let buttons =
        move || choices(field, &task.read(), &editor.data.read().choices).into_iter().map(button).collect_view();
    let on_click = move |event: MouseEvent| {
        let pressed = event_target::<web_sys::Element>(&event).closest("button").ok().flatten();
        if let Some(edit) = pressed.and_then(|button| button.get_attribute("value")) {
            event.prevent_default();
            choose.run(edit);
        }
    };
    view! {
        <div class="options" on:click=on_click>
            {buttons}
        </div>
    }
}

#[component]
pub fn NewLabel(editor: Editor, id: Uuid) -> impl IntoView {
    let t = words();
    boot().viewer.as_ref().is_some_and(|viewer| viewer.role.is_team()).then(|| {
        view! {
            <Form to=ChangeTasks::PATH with=editor.hidden_for(id) class="inline-form" stay=true>
                <Field name="new_label" label=t.new_label() compact=true />
                <Submit label=t.add() class="button" />
            </Form>
        }
    })
}

#[component]
fn Menu(editor: Editor, first: Task, field: TaskField) -> impl IntoView {
    let (t, place, id) = (words(), place(), first.id);
    let Task { title, version, start_date, due_date, .. } = first.clone();
    let task = Signal::derive(move || editor.data.read().tasks().find(|task| task.id == id).unwrap_or(&first).clone());
    let choose = Callback::new(move |edit| {
        editor.set(editor.selection.along_with(id), edit);
        // A task can have several labels.
        if field != TaskField::Labels {
            place.leave_dialog(untrack(|| place.page()));
            focus_soon(format!("[data-task='{id}'] a.grow"));
        }
    });
    let dates = move || {
        view! {
            <Form to=ChangeTasks::PATH with=[editor.hidden_for(id), hidden![field]].concat() edits=true>
                <DateField name="start_date" label=t.start_date() value=start_date />
                <DateField name="due_date" label=t.due_date() value=due_date />
                <Submit label=t.save() />
            </Form>
        }
    };
    let rename = move || {
        view! {
            <Form to=RenameTask::PATH with=hidden![tablo = editor.open.id, id]>
                <Version of=version />
                <Field name="title" label=t.title() value=title />
                <Submit label=t.save() />
            </Form>
        }
    };
    let more = move || match field {
        TaskField::Title => rename().into_any(),
        TaskField::DueDate => dates().into_any(),
        TaskField::Labels => view! { <NewLabel editor id /> }.into_any(),
        _ => ().into_any(),
    };
    let first_stop = ".option[aria-pressed=true], .options:not(:has([aria-pressed=true])) .option, .field input";
    Effect::new(move || focus_soon(format!(".menu :is({first_stop})")));
    let can_be_long = matches!(field, TaskField::Assignee | TaskField::Etape | TaskField::Labels);
    let under = format!("[data-task='{id}'] :is([data-field='{field}'], .card-head)");
    view! {
        <Dialog title=t.field_name(field).to_owned() under>
            <div on:keydown=|event| steer_menu(
                &event,
            )>
                {can_be_long.then(Narrowing)} <Form to=ChangeTasks::PATH with=editor.hidden_for(id)>
                    <Options editor task field choose />
                </Form>
            </div>
            {more()}
        </Dialog>
    }
}
