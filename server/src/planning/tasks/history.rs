//! Who changed what in a task, and when.

use tablo_model::history::{Altered, HistoryEntry};
use tablo_model::page::{Page, Paging};
use tablo_model::task::Task;
use uuid::Uuid;

use super::read_one;
use crate::platform::markdown::checklist;
use crate::platform::paging::Keyset;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result};

/// In a task's panel, which leads on to the rest.
pub(crate) const SHOWN: usize = 100;

/// Newest first. A client gets nothing of what happened while the task was internal.
pub async fn list(actor: &Actor, tablo: Uuid, task: Uuid, paging: &Paging) -> Result<Page<HistoryEntry>> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    read_one(&mut workspace, task).await?;
    let keyset = Keyset::new(paging, Uuid::max())?;
    let entries = sqlx::query_scalar!(
        r#"select entry as "entry!: HistoryEntry" from task_history_cards
           where (tablo_id, task_id) = ($1, $2) and id < $3 order by id desc limit $4"#,
        tablo,
        task,
        keyset.after,
        keyset.rows_to_fetch(),
    );
    let page = keyset.page(entries.fetch_all(&mut *workspace.tx).await?, |entry| entry.id);
    Ok(page.map(|entry| seen_by(actor, entry)))
}

pub(crate) fn seen_by(actor: &Actor, entry: HistoryEntry) -> HistoryEntry {
    HistoryEntry { at: actor.local(entry.at), ..entry }
}

pub(crate) struct Entry {
    task: Uuid,
    what: Altered,
    before: Option<String>,
    after: Option<String>,
    was_internal: bool,
}

impl Entry {
    pub fn plain(task: Uuid, what: Altered) -> Self {
        Self { task, what, before: None, after: None, was_internal: false }
    }
}

pub(super) fn differences(before: &Task, after: &Task) -> Vec<Entry> {
    if before.is_unsaved() {
        return vec![Entry::plain(after.id, Altered::Created)];
    }
    let entry = |what: Altered, (old, new): (Option<String>, Option<String>)| Entry {
        task: after.id,
        what,
        before: old,
        after: new,
        was_internal: before.internal,
    };
    let fields = values(before).into_iter().zip(values(after)).filter(|(old, new)| old != new);
    let mut entries: Vec<_> = fields.map(|((what, old), (_, new))| entry(what, (old, new))).collect();
    let only_on = |task: &Task, other: &Task| -> Vec<String> {
        task.label_ids.iter().filter(|id| !other.label_ids.contains(id)).map(Uuid::to_string).collect()
    };
    entries.extend(only_on(before, after).into_iter().map(|id| entry(Altered::Label, (Some(id), None))));
    entries.extend(only_on(after, before).into_iter().map(|id| entry(Altered::Label, (None, Some(id)))));
    if before.description != after.description {
        let (old, new) = (&before.description, &after.description);
        if checklist::reopened(old) == checklist::reopened(new) {
            let boxes = checklist::items(old).into_iter().zip(checklist::items(new));
            for (_, item) in boxes.filter(|(was, is)| was.is_done != is.is_done) {
                let what = if item.is_done { Altered::Ticked } else { Altered::Unticked };
                entries.push(entry(what, (None, Some(item.text(new)))));
            }
        } else {
            entries.push(entry(Altered::Description, (None, None)));
        }
    }
    entries
}

fn values(task: &Task) -> Vec<(Altered, Option<String>)> {
    vec![
        (Altered::Title, Some(task.title.clone())),
        (Altered::Status, Some(task.status.to_string())),
        (Altered::Etape, task.etape_id.map(String::from)),
        (Altered::Assignee, task.assignee_id.map(String::from)),
        (Altered::StartDate, task.start_date.map(|date| date.to_string())),
        (Altered::DueDate, task.due_date.map(|date| date.to_string())),
        (Altered::Internal, Some(task.marked_internal.to_string())),
        (Altered::Recurrence, task.recurrence.clone()),
    ]
}

/// Call it once the tasks are stored, because only Postgres knows which of them are internal by then.
pub(crate) async fn record(workspace: &mut Workspace, entries: Vec<Entry>) -> Result<()> {
    let (mut ids, mut tasks, mut whats, mut befores, mut afters, mut hidden) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for entry in entries {
        ids.push(Uuid::now_v7());
        tasks.push(entry.task);
        whats.push(entry.what.to_string());
        befores.push(entry.before);
        afters.push(entry.after);
        hidden.push(entry.was_internal);
    }
    sqlx::query!(
        "insert into task_history
        select actor_organization(), $1, task_id, id, actor_account(), $2, what, before, after,
            was_internal or (select internal from tasks where (tablo_id, id) = ($1, task_id))
        from unnest($3::uuid[], $4::uuid[], $5::text[], $6::text[], $7::text[], $8::boolean[])
            as entries (id, task_id, what, before, after, was_internal)",
        workspace.tablo,
        workspace.actor.backend.now(),
        &ids,
        &tasks,
        &whats,
        &befores as &[Option<String>],
        &afters as &[Option<String>],
        &hidden,
    )
    .execute(&mut *workspace.tx)
    .await?;
    Ok(())
}
