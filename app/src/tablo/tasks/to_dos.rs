//! To-dos: the tasks that are assigned to clients.

use tablo_model::task::{Status, Task};

use super::OpenTablo;
use crate::prelude::*;

#[server(endpoint = "ui/tasks/set-done")]
async fn set_done(tablo: Uuid, id: Uuid, done: bool) -> Result<Done, Failure> {
    tablo_server::tasks::to_dos::set_done(&actor()?, tablo, id, done).await?;
    Ok(Done::default())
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
