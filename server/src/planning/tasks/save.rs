//! What every change of tasks goes through, be it of one or of thousands.

use std::collections::BTreeMap;

use tablo_model::Refusal;
use tablo_model::item::ItemKind;
use tablo_model::overview::Deed;
use tablo_model::refusal::Problem;
use tablo_model::task::{Status, Task};
use uuid::Uuid;

use super::{fields, history, repeat};
use crate::Result;
use crate::changes::undo_steps::{Reversal, Steps};
use crate::changes::{activity, notifications};
use crate::planning::labels;
use crate::platform::error::require;
use crate::tenancy::tablos::{Workspace, access};

pub struct Changed {
    pub before: Task,
    pub after: Task,
}

/// Checks what the changes name, stores them, and tells whom they concern.
/// `shares` says that the tasks were asked to be shown to clients.
pub async fn save(workspace: &mut Workspace, changes: &mut [Changed], shares: bool) -> Result<Steps> {
    let mut assigned: BTreeMap<Uuid, Vec<Uuid>> = BTreeMap::new();
    for Changed { before, after } in &*changes {
        if let Some(assignee) = after.assignee_id.filter(|_| after.assignee_id != before.assignee_id) {
            assigned.entry(assignee).or_default().push(after.id);
        }
    }
    if !assigned.is_empty() {
        let people = access::people(workspace).await?;
        let can_open_tablo = |assignee: &Uuid| people.iter().any(|person| person.id == *assignee);
        require(assigned.keys().all(can_open_tablo), Refusal::invalid("assignee_id", Problem::Unknown))?;
    }
    require_known_etapes(workspace, changes).await?;
    require_known_labels(workspace, changes).await?;

    store(workspace, changes, shares).await?;
    for (assignee, tasks) in assigned {
        notifications::send_assignment(workspace, assignee, &tasks).await?;
    }
    let mut steps = Steps::default();
    for change in &*changes {
        let Changed { before, after } = change;
        if before.is_unsaved() {
            activity::record(workspace, Deed::AddedTask, after.id).await?;
            steps.made.push((ItemKind::Task, after.id));
            continue;
        }
        let mut reversal = Reversal::of(before, after);
        if before.status != Status::Done && after.status == Status::Done {
            activity::record(workspace, Deed::CompletedTask, after.id).await?;
            if let Some(next) = repeat::make_next(workspace, after).await? {
                steps.made.push((ItemKind::Task, next));
                reversal.note_rule_passed_on(next);
            }
        }
        steps.tasks.push(reversal);
    }
    Ok(steps)
}

/// With their history, and no more.
pub async fn store(workspace: &mut Workspace, changes: &mut [Changed], shares: bool) -> Result<()> {
    let tasks: Vec<_> = changes.iter().map(|change| change.after.clone()).collect();
    // Postgres marks a task that a move would show. To share it as well takes a second step.
    let mut marked = fields::store(workspace, &tasks).await?;
    if shares && !marked.is_empty() {
        marked = fields::store(workspace, &tasks).await?;
    }
    for Changed { after, .. } in &mut *changes {
        after.marked_internal = marked.contains(&after.id);
    }
    let entries = changes.iter().flat_map(|change| history::differences(&change.before, &change.after));
    history::record(workspace, entries.collect()).await
}

/// The foreign key would accept one that is in the trash.
async fn require_known_etapes(workspace: &mut Workspace, changes: &[Changed]) -> Result<()> {
    let moved = changes.iter().filter(|change| change.after.etape_id != change.before.etape_id);
    let named: Vec<_> = moved.filter_map(|change| change.after.etape_id).collect();
    let known = if named.is_empty() { Vec::new() } else { etape_ids(workspace).await? };
    require(named.iter().all(|id| known.contains(id)), Refusal::invalid("etape_id", Problem::Unknown))
}

async fn etape_ids(workspace: &mut Workspace) -> Result<Vec<Uuid>> {
    let ids = sqlx::query_scalar!("select id from etapes where tablo_id = $1", workspace.tablo);
    Ok(ids.fetch_all(&mut *workspace.tx).await?)
}

async fn require_known_labels(workspace: &mut Workspace, changes: &[Changed]) -> Result<()> {
    let added: Vec<_> = changes
        .iter()
        .flat_map(|Changed { before, after }| after.label_ids.iter().filter(|id| !before.label_ids.contains(id)))
        .collect();
    let known = if added.is_empty() { Vec::new() } else { labels::read_all(&mut workspace.tx).await? };
    let is_known = |id: &&Uuid| known.iter().any(|label| label.id == **id);
    require(added.iter().all(is_known), Refusal::invalid("label_ids", Problem::Unknown))
}
