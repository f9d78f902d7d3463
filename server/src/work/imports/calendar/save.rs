//! Stores a calendar's events. One that an earlier import brought is brought up to date, but never shared again.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use tablo_model::event::Event;
use tablo_model::item::ItemKind;
use uuid::Uuid;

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

pub async fn save(workspace: &mut Workspace, events: Vec<Event>) -> Result<Steps> {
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
    steps.made = missing.into_iter().map(|id| (ItemKind::Event, id)).collect();
    Ok(steps)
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

/// An event that has been changed again since stays as it is.
pub async fn revert(workspace: &mut Workspace, replaced: &[Replaced]) -> Result<()> {
    for batch in replaced.chunks(ROWS_A_STATEMENT) {
        let now = read(workspace, &batch.iter().map(|event| event.after.id).collect::<Vec<_>>()).await?;
        let untouched = batch.iter().filter(|event| now.get(&event.after.id) == Some(&event.after));
        let earlier =
            untouched.map(|Replaced { before, after }| Event { version: after.version + 1, ..before.clone() });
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
