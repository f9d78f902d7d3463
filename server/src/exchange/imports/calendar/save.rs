//! Stores a calendar's events. One that an earlier import brought is brought up to date, but never shared again.

use std::collections::{HashMap, HashSet};

use tablo_model::event::Event;
use tablo_model::item::ItemKind;
use uuid::{Uuid, Version};

use super::events::{EventPlan, Exception};
use crate::Result;
use crate::changes::deleted::Way;
use crate::changes::undo_steps::{Replaced, Steps};
use crate::exchange::imports::ROWS_A_STATEMENT;
use crate::planning::events;
use crate::planning::events::{change, read_many, text_of};
use crate::tenancy::tablos::Workspace;

pub async fn save(workspace: &mut Workspace, plan: EventPlan) -> Result<Steps> {
    let gone = outdated(workspace, &plan).await?;
    let events = with_their_series(workspace, plan).await?;
    let ids: Vec<_> = events.iter().map(|event| event.id).collect();
    let existing = read_many(workspace, &ids).await?;
    let missing: Vec<_> = ids.into_iter().filter(|id| !existing.contains_key(id)).collect();
    // Those of an import that was undone are in the trash.
    events::trash::move_many(workspace, &missing, Way::Out).await?;
    let restored = read_many(workspace, &missing).await?;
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
    events::trash::move_many(workspace, &gone, Way::In).await?;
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
    let mut stored = read_many(workspace, &plan.exceptions.iter().map(|lone| lone.series).collect::<Vec<_>>()).await?;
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
