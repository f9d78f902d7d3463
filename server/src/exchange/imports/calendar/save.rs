//! Stores a calendar's events. A series that an earlier import brought becomes what the file now has, but nothing of it
//! is shared again.

use std::collections::{HashMap, HashSet};

use tablo_model::event::Event;
use tablo_model::item::ItemKind;
use uuid::Uuid;

use super::events::{EventPlan, Exception};
use super::hidden::keep_hidden;
use crate::Result;
use crate::changes::deleted::Way;
use crate::changes::undo_steps::{Replaced, Steps};
use crate::exchange::imports::ROWS_A_STATEMENT;
use crate::planning::events::{change, read_many, series, text_of, trash};
use crate::tenancy::tablos::Workspace;

pub async fn save(workspace: &mut Workspace, mut plan: EventPlan) -> Result<Steps> {
    let in_file: Vec<_> = plan.events.iter().map(|event| event.id).collect();
    let named = [&in_file[..], &plan.cancelled].concat();
    let existing = with_their_members(workspace, &named).await?;
    // Those that were deleted in Tablo, or whose import was undone, are in the trash.
    let missing: Vec<_> = in_file.into_iter().filter(|id| !existing.contains_key(id)).collect();
    trash::move_many(workspace, &missing, Way::Out).await?;
    let stored = with_their_members(workspace, &named).await?;
    let interrupted = take_out_lone_exceptions(workspace, &mut plan).await?;
    keep_hidden(&mut plan, &stored);

    let (mut steps, mut changed) = (Steps::default(), Vec::new());
    let kept: HashSet<_> = plan.events.iter().map(|event| event.id).collect();
    for mut event in plan.events {
        let is_announced = |id: Uuid| stored.get(&id).is_some_and(|stored| stored.announced);
        event.announced = is_announced(event.id) || event.series_id.is_some_and(is_announced);
        let Some(before) = existing.get(&event.id).or(interrupted.get(&event.id)) else {
            steps.made.push((ItemKind::Event, event.id));
            changed.push(event);
            continue;
        };
        let after = Event { version: before.version + i32::from(text_of(before) != text_of(&event)), ..event };
        if after != *before {
            changed.push(after.clone());
            steps.replaced_events.push(Replaced { before: before.clone(), after });
        }
    }
    for batch in changed.chunks(ROWS_A_STATEMENT) {
        change::store(workspace, batch).await?;
    }
    let gone: Vec<_> = stored.into_keys().filter(|id| !kept.contains(id)).collect();
    trash::move_many(workspace, &gone, Way::In).await?;
    steps.deleted = gone.into_iter().filter(|id| existing.contains_key(id)).map(|id| (ItemKind::Event, id)).collect();
    Ok(steps)
}

/// These events, and all the others of the series that they are the first parts of.
async fn with_their_members(workspace: &mut Workspace, ids: &[Uuid]) -> Result<HashMap<Uuid, Event>> {
    let members = sqlx::query_scalar!(
        "select id from events where tablo_id = $1 and first_id in (select unnest($2::uuid[]))",
        workspace.tablo,
        ids,
    );
    let members = members.fetch_all(&mut *workspace.tx).await?;
    read_many(workspace, &[ids, &members].concat()).await
}

/// A lone exception takes its day out of the stored part that has it. Returns those parts as they were.
async fn take_out_lone_exceptions(workspace: &mut Workspace, plan: &mut EventPlan) -> Result<HashMap<Uuid, Event>> {
    let firsts: Vec<_> = plan.exceptions.iter().map(|lone| lone.series).collect();
    let before = with_their_members(workspace, &firsts).await?;
    let mut parts: Vec<_> = before.values().filter(|event| event.recurrence.is_some()).cloned().collect();
    parts.sort_by_cached_key(series::day_of);
    let mut part_of = HashMap::new();
    for Exception { series, day, replacement } in std::mem::take(&mut plan.exceptions) {
        let has_begun = |part: &&mut Event| series::first_id(part) == series && series::day_of(part) <= day;
        let Some(part) = parts.iter_mut().rfind(has_begun) else { continue };
        if !part.skipped.contains(&day) {
            part.skipped.push(day);
        }
        part_of.insert(replacement, (part.id, day));
    }
    for event in &mut plan.events {
        if let Some((part, day)) = part_of.get(&event.id) {
            (event.series_id, event.original_day) = (Some(*part), Some(*day));
        }
    }
    plan.events.splice(..0, parts);
    Ok(before)
}
