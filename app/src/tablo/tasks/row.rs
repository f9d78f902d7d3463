//! A task in a list.

use tablo_model::task::{Status, Task};

use super::MoveTask;
use crate::prelude::*;

#[component]
pub fn TaskRow(
    tablo: Uuid,
    task: Task,
    #[prop(into)] href: Signal<String>,
    may_edit: bool,
    /// For a list that shows the change before the server has confirmed it.
    #[prop(optional)]
    set_status: Option<Callback<Status>>,
    /// Goes before the task's own details.
    #[prop(optional)]
    children: Option<Children>,
) -> impl IntoView {
    let is_same_page = href.get().starts_with(&format!("{}?", place().path()));
    let is_done = task.status == Status::Done;
    let is_unsaved = task.is_unsaved();
    view! {
        <li class="row task" class:done=is_done inert=is_unsaved>
            <StatusMark tablo task=task.clone() may_edit set_status />
            <a class="grow" href=href data-noscroll=is_same_page>
                {task.title.clone()}
            </a>
            <span class="facts">{children.map(|children| children())} {task_facts(task)}</span>
        </li>
    }
}

/// Shows the status. For those who may edit, it is also the button that completes or reopens the task.
#[component]
pub fn StatusMark(tablo: Uuid, task: Task, may_edit: bool, set_status: Option<Callback<Status>>) -> impl IntoView {
    let t = words();
    let class = match task.status {
        Status::Todo => "status todo",
        Status::InProgress => "status in_progress",
        Status::InReview => "status in_review",
        Status::Done => "status done",
    };
    if !may_edit {
        let name = t.status_name(task.status);
        return view! {
            <span class=class role="img" aria-label=name title=name>
                <Icon of=Glyph::Check />
            </span>
        }
        .into_any();
    }
    let (status, label) = match task.status {
        Status::Done => (Status::Todo, t.reopen_named(&task.title)),
        _ => (Status::Done, t.complete_named(&task.title)),
    };
    let instead = set_status.map(|set_status| Callback::new(move |_| set_status.run(status)));
    view! {
        <Form
            to=MoveTask::PATH
            with=hidden![tablo, id = task.id, status]
            class="action"
            bare=true
            stay=true
            nostrip:instead=instead
        >
            <Submit label class icon=Glyph::Check on:click=ignore_double_click />
        </Form>
    }
    .into_any()
}

/// The first click moves the task away, and the second would land on the next one.
pub(super) fn ignore_double_click(event: leptos::ev::MouseEvent) {
    if event.detail() > 1 {
        event.prevent_default();
    }
}

pub fn task_facts(task: Task) -> AnyView {
    let (t, is_late) = (words(), task.is_late(today()));
    let due = task.due_date.map(|due| if is_late { t.late_since(t.date(due)) } else { t.day(due) });
    view! {
        {internal_badge(task.internal)}
        {due
            .map(|due| {
                view! {
                    <span class="due" class:late=is_late>
                        {due}
                    </span>
                }
            })}
        {task.assignee.map(|person| view! { <Avatar person=Some(person) labelled=true /> })}
    }
    .into_any()
}
