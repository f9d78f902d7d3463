//! To-dos: the tasks that are assigned to clients.

use tablo_model::item::ItemKind;
use tablo_model::task::{Status, Task};

use super::OpenTablo;
use crate::prelude::*;

#[server(endpoint = "ui/tasks/set-done")]
async fn set_done(tablo: Uuid, id: Uuid, done: bool) -> Result<Done, Failure> {
    let t = words();
    let task = tablo_server::tasks::to_dos::set_done(&actor()?, tablo, id, done, &[]).await?;
    Ok(if done { Done::notice(t.to_do_finished(task.title)) } else { Done::default() })
}

/// In a list of what is waiting. One's own has the button that finishes it.
#[component]
pub fn ToDoRow(tablo: Uuid, task: Task, is_own: bool, #[prop(optional)] tablo_name: Option<String>) -> impl IntoView {
    let (t, is_late) = (words(), task.is_late(today()));
    let assignee = (!is_own).then(|| t.name_of(task.assignee.as_ref()));
    let about = tablo_name.into_iter().chain(assignee).collect::<Vec<_>>().join(" · ");
    let due = task.due_date.map(|due| if is_late { t.late_since(t.date(due)) } else { t.due_on(t.day(due)) });
    let separator = (due.is_some() && !about.is_empty()).then_some(" · ");
    let with = hidden![tablo, id = task.id, done = true];
    let finish = is_own.then(|| {
        view! { <Action to=SetDone::PATH with label=t.to_do_done() class="button primary small" /> }
    });
    view! {
        <li class="row">
            <Icon of=Glyph::Tasks />
            <a class="grow" href=ItemKind::Task.path(tablo, task.id)>
                <span class="strong">{task.title}</span>
                <small>{about} {separator} <span class:late=is_late>{due}</span></small>
            </a>
            {finish}
        </li>
    }
}

/// In a task's dialog, for the client whom it is assigned to.
pub fn to_do_buttons(open: OpenTablo, task: &Task) -> Option<AnyView> {
    let (t, done) = (words(), task.status != Status::Done);
    let is_own = open.may.contribute && !open.may_edit() && task.assignee_id == Some(open.viewer);
    let (label, class) = if done { (t.mark_done(), "button primary") } else { (t.reopen(), "button") };
    let with = hidden![tablo = open.id, id = task.id, done];
    is_own.then(|| {
        view! {
            <div class="buttons">
                <Action to=SetDone::PATH with label class />
            </div>
        }
        .into_any()
    })
}
