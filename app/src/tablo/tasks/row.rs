//! A task in a list.

use tablo_model::label::Label;
use tablo_model::tablo::Progress;
use tablo_model::task::{Status, Task};

use super::MoveTask;
use crate::prelude::*;
use crate::tablo::repeats;

#[component]
pub fn TaskRow(
    tablo: Uuid,
    task: Task,
    #[prop(into)] href: Signal<String>,
    may_edit: bool,
    /// Goes before the task's own details.
    #[prop(optional)]
    children: Option<Children>,
) -> impl IntoView {
    let is_same_page = href.get().starts_with(&format!("{}?", place().path()));
    let is_done = task.status == Status::Done;
    let is_unsaved = task.is_unsaved();
    view! {
        <li class="row task" class:done=is_done inert=is_unsaved>
            {status_mark(tablo, &task, may_edit)}
            <a class="grow" href=href data-noscroll=is_same_page>
                {task.title.clone()}
            </a>
            <span class="facts">{children.map(|children| children())} {task_facts(task, may_edit)}</span>
        </li>
    }
}

/// Shows the status. For those who may edit, it is also the button that completes or reopens the task.
pub fn status_mark(tablo: Uuid, task: &Task, may_edit: bool) -> AnyView {
    let class = status_class(task.status);
    if !(crate::HAS_STAFF_VIEWS && may_edit) {
        let name = words().status_name(task.status);
        return view! {
            <span class=class role="img" aria-label=name title=name>
                <Icon of=Glyph::Check />
            </span>
        }
        .into_any();
    }
    let (status, label) = toggle(task);
    view! {
        <Form to=MoveTask::PATH with=hidden![tablo, id = task.id, status] class="action" bare=true stay=true>
            <Submit label class icon=Glyph::Check />
        </Form>
    }
    .into_any()
}

pub(super) fn status_class(status: Status) -> &'static str {
    match status {
        Status::Todo => "status todo",
        Status::InProgress => "status in_progress",
        Status::InReview => "status in_review",
        Status::Done => "status done",
    }
}

/// The status that a press on the task's mark gives it, and what that press is called.
pub(super) fn toggle(task: &Task) -> (Status, String) {
    match task.status {
        Status::Done => (Status::Todo, words().reopen_named(&task.title)),
        _ => (Status::Done, words().complete_named(&task.title)),
    }
}

pub fn task_facts(task: Task, may_edit: bool) -> AnyView {
    let facts = (label_chips(&task), small_facts(&task, may_edit), due_date(&task).map(|(_, view)| view));
    (facts, task.assignee.map(|person| view! { <Avatar person=Some(person) labelled=true /> })).into_any()
}

/// Whether it is internal, its checklist, and whether it repeats.
pub fn small_facts(task: &Task, may_edit: bool) -> Option<AnyView> {
    let (t, Progress { done, total }) = (words(), task.checklist);
    let fact = |glyph: Glyph, label: String, text: Option<String>| {
        view! {
            <span class="fact" role="img" aria-label=label.clone() title=label>
                <Icon of=glyph />
                {text}
            </span>
        }
    };
    if !(crate::HAS_STAFF_VIEWS && may_edit) {
        return internal_badge(task.internal);
    }
    let checklist =
        (total > 0).then(|| fact(Glyph::Check, t.checklist_count(done, total), Some(format!("{done}/{total}"))));
    let repeats = task.recurrence.as_deref().map(|rule| fact(Glyph::Repeat, repeats::describe(t, rule), None));
    Some((internal_badge(task.internal), checklist, repeats).into_any())
}

/// As text, and as it is shown.
pub fn due_date(task: &Task) -> Option<(String, AnyView)> {
    let (t, is_late) = (words(), task.is_late(today()));
    let text = task.due_date.map(|due| if is_late { t.late_since(t.date(due)) } else { t.day(due) })?;
    Some((
        text.clone(),
        view! {
            <span class="due" class:late=is_late>
                {text}
            </span>
        }
        .into_any(),
    ))
}

pub fn etape_chip(task: &Task) -> Option<AnyView> {
    let title = task.etape_title.clone()?;
    Some(
        view! {
            <span class="chip">
                <span class="truncate">{title}</span>
            </span>
        }
        .into_any(),
    )
}

pub fn label_chips(task: &Task) -> AnyView {
    task.labels.iter().map(label_chip).collect_view().into_any()
}

pub fn label_chip(label: &Label) -> AnyView {
    view! {
        <span class="chip label" style=tint(label.color)>
            <span class="truncate">{label.name.clone()}</span>
        </span>
    }
    .into_any()
}
