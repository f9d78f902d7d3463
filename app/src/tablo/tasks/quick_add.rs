//! Adding a task by its title, or several by pasting a list.

use leptos::ev::ClipboardEvent;
use tablo_model::task::{Status, Task, TaskChange, TaskFilter, TaskGroups};
use web_sys::HtmlFormElement;

use super::Editor;
use crate::prelude::*;
use crate::tablo::internal_tick::{Adding, InternalTick};

/// Each line of `title` is a task.
#[server(endpoint = "ui/tasks/add")]
pub async fn add_task(
    tablo: Uuid,
    title: String,
    status: Option<Status>,
    etape_id: Option<Uuid>,
    assignee_id: Option<Uuid>,
    label_id: Option<Uuid>,
    #[server(default)] internal: bool,
) -> Result<Done, Failure> {
    let (t, staff, titles) = (words(), staff()?, titles_in(&title));
    let (etape_id, assignee_id, internal) = (Some(etape_id), Some(assignee_id), Some(internal));
    let add_label_ids = label_id.into_iter().collect();
    let shared = TaskChange { status, etape_id, assignee_id, internal, add_label_ids, ..Default::default() };
    if titles.len() > 1 {
        let notice = t.n_tasks_added(titles.len());
        return Ok(Done::undoable(notice, tablo_server::tasks::bulk::create(&staff, tablo, titles, shared).await?));
    }
    tablo_server::tasks::create(&staff, tablo, TaskChange { title: Some(title), ..shared }).await?;
    Ok(Done::default())
}

/// The lines of a list, without its bullets, numbers and boxes.
fn titles_in(text: &str) -> Vec<String> {
    let is_marker = |word: &str| {
        let number = word.strip_suffix(['.', ')']).unwrap_or_default();
        ["-", "*", "+", "•", "◦", "–", "☐"].contains(&word) || number.parse::<u8>().is_ok()
    };
    let titles = text.split(['\n', '\r']).map(|line| {
        let (first, rest) = line.trim().split_once([' ', '\t']).unwrap_or((line.trim(), ""));
        let title = if is_marker(first) { rest } else { line }.trim();
        ["[ ]", "[x]", "[X]"].iter().find_map(|sign| title.strip_prefix(sign)).unwrap_or(title).trim().to_owned()
    });
    titles.filter(|title| !title.is_empty()).collect()
}

/// The column or the group that a task is added in.
#[derive(Clone, Copy, Default, PartialEq, Hash)]
pub struct Group {
    pub status: Option<Status>,
    pub etape_id: Option<Uuid>,
    pub assignee_id: Option<Uuid>,
}

impl Group {
    fn within(self, filter: TaskFilter) -> TaskFilter {
        TaskFilter {
            status: self.status.or(filter.status),
            etape_id: self.etape_id.or(filter.etape_id),
            assignee_id: self.assignee_id.or(filter.assignee_id),
            ..filter
        }
    }
}

/// A new task takes on its group and what is filtered for, so that it appears where it was typed.
fn taken_from(tablo: Uuid, filter: &TaskFilter) -> Hidden {
    let (status, etape_id) = (text_of(filter.status), text_of(filter.etape_id));
    hidden![tablo, status, etape_id, assignee_id = text_of(filter.assignee_id), label_id = text_of(filter.label_id)]
}

#[component]
pub fn QuickAdd(editor: Editor, group: Group) -> impl IntoView {
    let (t, screen, tablo) = (words(), editor.screen, editor.open.id);
    let add = move |form: HtmlFormElement, text: String, titles: Vec<String>| {
        let filter = group.within(editor.filter.get_untracked());
        let (internal, is_one) = (field_value(&form, "internal") == "true", titles.len() == 1);
        let sending =
            screen.send(AddTask::PATH, [taken_from(tablo, &filter), hidden![title = text, internal]].concat());
        let TaskFilter { status, etape_id, assignee_id, q, .. } = filter;
        let request = async move {
            let outcome = sending.await;
            match &outcome {
                // The title filter may hide it.
                Ok(_) if is_one && q.is_some() => screen.say(t.added(&text)),
                Err(_) if is_one => give_back(&form, "title", &text),
                _ => {}
            }
            outcome
        };
        let (etape_id, assignee_id) = (Some(etape_id), Some(assignee_id));
        let placed = TaskChange { status, etape_id, assignee_id, ..TaskChange::default() };
        let show = |data: &mut TaskGroups| {
            for title in titles {
                let mut task = Task { id: random_id(), title, internal, ..Task::default() };
                task.preview(&placed, &data.choices);
                data.apply_addition(task);
            }
        };
        screen.optimistically(editor.data, show, request);
    };
    let add_typed = move |form: HtmlFormElement| {
        let title = field_value(&form, "title");
        set_field(&form, "title", "");
        add(form, title.clone(), vec![title]);
    };
    let on_paste = move |event: ClipboardEvent| {
        let text = event.clipboard_data().and_then(|data| data.get_data("text/plain").ok()).unwrap_or_default();
        let (titles, form) = (titles_in(&text), event_target::<web_sys::HtmlInputElement>(&event).form());
        if let Some(form) = form.filter(|_| titles.len() > 1) {
            event.prevent_default();
            add(form, text, titles);
        }
    };
    // Only a form without JavaScript sends these, and its page loads anew for each filter.
    let with = taken_from(tablo, &group.within(editor.filter.get_untracked()));
    view! {
        <Form to=AddTask::PATH with class="quick-add" instead=add_typed on:paste=on_paste>
            <Field name="title" label=t.add_a_task() compact=true />
            <InternalTick tablo of=Adding::Tasks />
            <Submit label=t.add() class="button primary small" />
        </Form>
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_pasted_list_loses_its_marks_and_nothing_else() {
        let pasted = "- One\r\n\n  2. Two\n•\tThree\n- [x] Four\n-5 °C\n2027. A year\n3 logos\n-";
        assert_eq!(super::titles_in(pasted), ["One", "Two", "Three", "Four", "-5 °C", "2027. A year", "3 logos"]);
    }
}
