//! A task in a list.

use tablo_model::task::{Status, Task};

use super::MoveTask;
use crate::prelude::*;
use crate::tablo::task_facts::task_facts;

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
