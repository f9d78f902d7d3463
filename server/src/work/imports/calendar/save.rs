//! Stores a calendar's events. One that an earlier import brought is brought up to date, but never shared again.

use std::collections::{HashMap, HashSet};

use serde::{Deserialize, Serialize};
use tablo_model::event::Event;
use tablo_model::item::ItemKind;
use uuid::{Uuid, Version};

use super::events::{EventPlan, Exception};

use crate::Result;
use crate::tenancy::tablos::Workspace;
use crate::work::events::{change, text_of};
use crate::work::imports::ROWS_A_STATEMENT;
use crate::work::trash;
use crate::work::undo::Steps;

#[derive(Serialize, Deserialize)]
pub struct Replaced {
    before: Event,
    after: Event,
}

pub async fn save(workspace: &mut Workspace, plan: EventPlan) -> Result<Steps> {
    let gone = outdated(workspace, &plan).await?;
    let events = with_their_series(workspace, plan).await?;
    let ids: Vec<_> = events.iter().map(|event| event.id).collect();
    let existing = read(workspace, &ids).await?;
    let missing: Vec<_> = ids.into_iter().filter(|id| !existing.contains_key(id)).collect();
    // Those of an import that was undone are in the trash.
    trash::take_out(workspace, ItemKind::Event, &missing).await?;
    let restored = read(workspace, &missing).await?;
    let was_hidden = |id: &Uuid| existing.get(id).or(restored.get(id)).is_some_and(|event| event.internal);
    let (mut steps, mut changed) = (Steps::default(), Vec::new());
    for mut event in events {
        event.internal |= was_hidden(&event.id) || event.series_id.as_ref().is_some_and(was_hidden);
        let Some(before) = existing.get(&event.id) else {
            changed.push(event);
            continue;
        };
        let after = updated(before, event);
        if after != *before {
            changed.push(after.clone());
            steps.replaced_events.push(Replaced { before: before.clone(), after });
        }
    }
    for batch in changed.chunks(ROWS_A_STATEMENT) {
        change::store(workspace, batch).await?;
    }
    trash::put(workspace, ItemKind::Event, &gone).await?;
    steps.deleted = gone.into_iter().map(|id| (ItemKind::Event, id)).collect();
    steps.made = missing.into_iter().map(|id| (ItemKind::Event, id)).collect();
    Ok(steps)
}

/// What the file cancels, and the changed occurrences that an earlier import brought and this one no longer has.
async fn outdated(workspace: &mut Workspace, plan: &EventPlan) -> Result<Vec<Uuid>> {
    let in_file: HashSet<_> = plan.events.iter().map(|event| event.id).collect();
    let mut found = sqlx::query_scalar!(
        "select id from events where tablo_id = $1
             and (id in (select unnest($2::uuid[])) or series_id in (select unnest($3::uuid[])))",
        workspace.tablo,
        &plan.cancelled.iter().copied().collect::<Vec<_>>(),
        &in_file.iter().copied().collect::<Vec<_>>(),
    )
    .fetch_all(&mut *workspace.tx)
    .await?;
    // Only an import makes ids of this version, so what was changed in Tablo stays.
    found.retain(|id| id.get_version() == Some(Version::Custom) && !in_file.contains(id));
    Ok(found)
}

/// A lone exception takes its day out of the stored event that it belongs to.
async fn with_their_series(workspace: &mut Workspace, plan: EventPlan) -> Result<Vec<Event>> {
    let mut stored = read(workspace, &plan.exceptions.iter().map(|lone| lone.series).collect::<Vec<_>>()).await?;
    stored.retain(|id, series| series.recurrence.is_some() && !plan.cancelled.contains(id));
    let mut series_of = HashMap::new();
    for Exception { series, day, replacement } in plan.exceptions {
        let Some(whole) = stored.get_mut(&series) else { continue };
        if !whole.skipped.contains(&day) {
            whole.skipped.push(day);
        }
        series_of.insert(replacement, series);
    }
    let tied = |event: Event| Event { series_id: series_of.get(&event.id).copied().or(event.series_id), ..event };
    Ok(stored.into_values().chain(plan.events.into_iter().map(tied)).collect())
}

/// What was skipped in Tablo stays so.
fn updated(before: &Event, mut event: Event) -> Event {
    if event.recurrence.is_some() {
        let new_days = event.skipped.iter().filter(|day| !before.skipped.contains(day));
        event.skipped = before.skipped.iter().chain(new_days).copied().collect();
    }
    let version = before.version + i32::from(text_of(before) != text_of(&event));
    Event { version, ..event }
}

/// An event that has been changed again since stays as it is, and one that the import hid stays hidden.
pub async fn revert(workspace: &mut Workspace, replaced: &[Replaced]) -> Result<()> {
    for batch in replaced.chunks(ROWS_A_STATEMENT) {
        let now = read(workspace, &batch.iter().map(|event| event.after.id).collect::<Vec<_>>()).await?;
        let untouched = batch.iter().filter(|event| now.get(&event.after.id) == Some(&event.after));
        let earlier = untouched.map(|Replaced { before, after }| Event {
            version: after.version + 1,
            internal: after.internal,
            ..before.clone()
        });
        change::store(workspace, &earlier.collect::<Vec<_>>()).await?;
    }
    Ok(())
}

async fn read(workspace: &mut Workspace, ids: &[Uuid]) -> Result<HashMap<Uuid, Event>> {
    let events = sqlx::query_scalar!(
        r#"select event as "event!: Event" from event_cards where tablo_id = $1 and (event).id = any ($2)"#,
        workspace.tablo,
        ids,
    );
    Ok(events.fetch_all(&mut *workspace.tx).await?.into_iter().map(|event| (event.id, event)).collect())
}
