//! The list. For staff, each value in a row opens the menu that changes it.

use tablo_model::task::{Status, Task, TaskField};
use tablo_model::task_view::{Grouping, TaskView};

use super::menu::menu_link;
use super::quick_add::{Group, QuickAdd};
use super::row::TaskRow;
use super::status_button::status_button;
use super::{Editor, MoveTask};
use crate::prelude::*;
use crate::tablo::selection::SelectBox;
use crate::tablo::task_facts::{due_date, etape_chip, label_chips, small_facts};

#[derive(Clone, PartialEq)]
enum Line {
    Heading(Group, String),
    Task(Box<Task>),
    Add(Group),
}

#[component]
pub fn List(editor: Editor, view: Memo<TaskView>) -> impl IntoView {
    let (t, place, Editor { open, data, .. }) = (words(), place(), editor);
    let lines = move || {
        let (data, grouping) = (data.read(), view.get().group);
        // A task that has just been changed may stand outside its group until the server has answered.
        let mut groups = Vec::<(Group, Vec<Line>)>::new();
        for task in data.tasks() {
            let ((group, name), line) = (group_of(t, grouping, task), Line::Task(Box::new(task.clone())));
            match groups.iter_mut().find(|(known, _)| *known == group) {
                Some((_, lines)) => lines.push(line),
                None => groups
                    .push((group, name.map(|name| Line::Heading(group, name)).into_iter().chain([line]).collect())),
            }
        }
        if groups.is_empty() {
            groups.push(Default::default());
        }
        let with_its_field =
            |(group, lines): (Group, Vec<Line>)| lines.into_iter().chain(open.may_edit().then_some(Line::Add(group)));
        groups.into_iter().flat_map(with_its_field).collect()
    };
    let key = |line: &Line| match line {
        Line::Heading(group, _) => (Some(*group), None, false),
        Line::Task(task) => (None, Some(task.id), false),
        Line::Add(group) => (Some(*group), None, true),
    };
    let row = move |line: Line| match line {
        Line::Heading(_, name) => view! {
            <li class="row group">
                <h2>{name}</h2>
            </li>
        }
        .into_any(),
        Line::Add(group) => open
            .may_edit()
            .then(|| {
                view! {
                    <li class="row">
                        <QuickAdd editor group />
                    </li>
                }
            })
            .into_any(),
        Line::Task(task) if open.may_edit() => view! { <EditableRow editor task=*task /> }.into_any(),
        Line::Task(task) => {
            let (id, etape) = (task.id, etape_chip(&task));
            let href = move || place.opening("task", Some(id)).to_string();
            view! {
                <TaskRow tablo=open.id task=*task href may_edit=false>
                    {etape}
                </TaskRow>
            }
            .into_any()
        }
    };
    view! {
        <ul class="rows boxed">{each(lines, key, row)}</ul>
        <Pager next=move || data.read().groups.first().and_then(|group| group.tasks.next.clone()) />
    }
}

/// With its heading.
fn group_of(t: Words, grouping: Grouping, task: &Task) -> (Group, Option<String>) {
    let all = Group::default();
    let (group, name) = match grouping {
        Grouping::None => return (all, None),
        Grouping::Status => (Group { status: Some(task.status), ..all }, t.status_name(task.status).to_owned()),
        Grouping::Etape => {
            (Group { etape_id: task.etape_id, ..all }, task.etape_title.clone().unwrap_or(t.no_etape().to_owned()))
        }
        Grouping::Assignee if task.assignee_id.is_none() => (all, t.nobody().to_owned()),
        Grouping::Assignee => (Group { assignee_id: task.assignee_id, ..all }, t.name_of(task.assignee.as_ref())),
    };
    (group, Some(name))
}

#[component]
fn EditableRow(editor: Editor, task: Task) -> impl IntoView {
    let (t, place, tablo, id) = (words(), place(), editor.open.id, task.id);
    let mark = status_button(&task, move |status| {
        let request = editor.screen.send(MoveTask::PATH, hidden![tablo, id, status]);
        editor.screen.optimistically(editor.data, |data| data.apply_move(id, status, None), request);
    });
    // With no value, it shows its icon when the row is pointed at.
    let cell = move |field: TaskField, glyph: Glyph, value: Option<(String, AnyView)>| {
        let class = if value.is_some() { "cell" } else { "cell blank" };
        let (text, content) = value.unzip();
        let label =
            text.map_or_else(|| t.change_field(t.field_name(field)), |text| t.field_is(t.field_name(field), text));
        view! {
            <a
                class=class
                href=move || menu_link(place, id, field).to_string()
                aria-label=label
                data-field=field.as_str()
                data-noscroll
            >
                {content.unwrap_or_else(|| view! { <Icon of=glyph /> }.into_any())}
            </a>
        }
    };
    let names: Vec<_> = task.labels.iter().map(|label| label.name.as_str()).collect();
    let labels = (!names.is_empty()).then(|| (names.join(", "), label_chips(&task)));
    let status = t.status_name(task.status);
    let assignee = task
        .assignee
        .clone()
        .map(|person| (t.name_of(Some(&person)), view! { <Avatar person=Some(person) /> }.into_any()));
    let cells = (
        cell(TaskField::Title, Glyph::Pencil, None),
        cell(TaskField::Labels, Glyph::Tag, labels),
        cell(TaskField::Etape, Glyph::Flag, task.etape_title.clone().zip(etape_chip(&task))),
        cell(TaskField::Status, Glyph::Tasks, Some((status.to_owned(), status.into_any()))),
        cell(TaskField::DueDate, Glyph::Calendar, due_date(&task)),
        cell(TaskField::Assignee, Glyph::People, assignee),
    );
    let (href, facts) = (move || place.opening("task", Some(id)).to_string(), small_facts(&task, true));
    let (is_done, is_unsaved, title) = (task.status == Status::Done, task.is_unsaved(), task.title.clone());
    let select = view! { <SelectBox selection=editor.selection id title=title.clone() /> };
    view! {
        <li class="row task" class:done=is_done inert=is_unsaved data-task=id.to_string()>
            {select}
            {mark}
            <a class="grow" href=href data-noscroll>
                {title}
            </a>
            <span class="facts">{facts} {cells}</span>
        </li>
    }
}
