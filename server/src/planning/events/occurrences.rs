//! Changing or skipping one occurrence of an event, or all from one on.

use chrono::NaiveDate;
use tablo_model::Refusal;
use tablo_model::event::{Event, EventChange, Scope};
use tablo_model::form::Undo;
use tablo_model::item::ItemKind;
use tablo_model::refusal::Problem;
use uuid::Uuid;

use super::change::{save, store};
use super::whole_series::{self, Reach};
use super::{read_one, schedule, seen_by, series, text_of, trash};
use crate::changes::deleted::Way;
use crate::changes::undo_steps::{Skipped, Steps};
use crate::platform::error::require;
use crate::tenancy::tablos::{Workspace, require_version};
use crate::{Actor, Result, Staff};

pub async fn get(actor: &Actor, tablo: Uuid, id: Uuid, day: NaiveDate) -> Result<Event> {
    let event = read_series(&mut Workspace::to_read(actor, tablo).await?, id, day).await?;
    Ok(seen_by(actor, series::occurrence(&event, day)))
}

/// What is changed apart from the earlier occurrences becomes an event of its own in the series, which is returned.
pub async fn update(
    staff: &Staff,
    tablo: Uuid,
    id: Uuid,
    (day, scope): (NaiveDate, Scope),
    change: EventChange,
) -> Result<Event> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let mut event = read_series(&mut workspace, id, day).await?;
    require_version(change.version, event.version, &text_of(&event))?;
    let apart = Event { id: Uuid::now_v7(), ..series::alone_in(&event, day) };
    let saved = match widened(&event, day, scope) {
        Scope::One => {
            let keeps_rule = change.recurrence.as_ref().is_none_or(|rule| *rule == event.recurrence);
            require(keeps_rule, Refusal::invalid("recurrence", Problem::NotForOneOccurrence))?;
            store(&mut workspace, &[without(&event, day, Scope::One)]).await?;
            save(&mut workspace, apart, EventChange { recurrence: None, ..change }).await?
        }
        Scope::Later => {
            // Its rule is what is left of the one that the change was made against.
            let change =
                EventChange { recurrence: change.recurrence.filter(|rule| *rule != event.recurrence), ..change };
            let later = match series::split(&mut event, day, apart.id) {
                Some(later) => store_split(&mut workspace, event, later).await?,
                None => event,
            };
            whole_series::update(&mut workspace, later, change, Reach::FromThisPart).await?
        }
        Scope::All => {
            let change = for_the_first(&event, &apart, change)?;
            whole_series::update(&mut workspace, event, change, Reach::All).await?
        }
    };
    workspace.commit().await?;
    Ok(saved)
}

/// With nothing left, the event goes to the trash.
pub async fn skip(staff: &Staff, tablo: Uuid, id: Uuid, (day, scope): (NaiveDate, Scope)) -> Result<Undo> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let event = read_series(&mut workspace, id, day).await?;
    let (scope, mut steps) = (widened(&event, day, scope), Steps::default());
    let mut gone = vec![series::first_id(&event)];
    if scope != Scope::All {
        let goes_too = |other: &Event| {
            let is_later = match series::is_part(other) {
                true => series::day_of(other) >= day,
                false => other.series_id == Some(id) && series::day_replaced(other, &event) >= day,
            };
            scope == Scope::Later && is_later
        };
        let (going, staying): (Vec<_>, Vec<_>) =
            series::members(&mut workspace, &event).await?.into_iter().partition(goes_too);
        let rest = without(&event, day, scope);
        let is_left = series::days(&rest).next().is_some() || staying.iter().any(|other| other.series_id == Some(id));
        gone = going.iter().map(|other| other.id).collect();
        if is_left && !gone.contains(&id) {
            steps.events.push(Skipped { id, day, rule_before: event.recurrence, rule_after: rest.recurrence.clone() });
            store(&mut workspace, &[rest]).await?;
        } else {
            gone.push(id);
        }
    }
    trash::move_many(&mut workspace, &gone, Way::In).await?;
    steps.deleted = gone.into_iter().map(|id| (ItemKind::Event, id)).collect();
    steps.commit(workspace).await
}

pub(crate) async fn revert(workspace: &mut Workspace, skips: &[Skipped]) -> Result<()> {
    for skip in skips {
        sqlx::query!(
            "update events set recurrence = $5, skipped = array_remove(skipped, $3)
            where (tablo_id, id, recurrence) = ($1, $2, $4)",
            workspace.tablo,
            skip.id,
            skip.day,
            skip.rule_after,
            skip.rule_before,
        )
        .execute(&mut *workspace.tx)
        .await?;
    }
    Ok(())
}

async fn read_series(workspace: &mut Workspace, id: Uuid, day: NaiveDate) -> Result<Event> {
    let event = read_one(workspace, id).await?;
    require(series::days_from(&event, day).next() == Some(day), Refusal::NotFound)?;
    Ok(event)
}

/// All from the first on are all.
fn widened(event: &Event, day: NaiveDate, scope: Scope) -> Scope {
    if scope == Scope::Later && event.series_id.is_none() && day == series::day_of(event) { Scope::All } else { scope }
}

fn without(event: &Event, day: NaiveDate, scope: Scope) -> Event {
    let mut rest = event.clone();
    if scope == Scope::One {
        rest.skipped.push(day);
        rest.skipped.sort_unstable();
    } else {
        rest.recurrence = series::rule_of(event).zip(day.pred_opt()).map(|(rule, eve)| rule.ending_on(eve).to_string());
    }
    rest
}

/// The occurrences that were changed alone go to the part that they are in. Returns the later part.
async fn store_split(workspace: &mut Workspace, earlier: Event, later: Event) -> Result<Event> {
    let whole = Event { skipped: [&earlier.skipped[..], &later.skipped].concat(), ..earlier.clone() };
    let is_in_the_later = |other: &Event| {
        let day = series::day_replaced(other, &whole);
        !series::is_part(other) && other.series_id == Some(earlier.id) && day >= series::day_of(&later)
    };
    let handed_on = series::members(workspace, &earlier).await?.into_iter().filter(is_in_the_later);
    let handed_on: Vec<_> = handed_on.map(|alone| Event { series_id: Some(later.id), ..alone }).collect();
    store(workspace, &[vec![earlier, later.clone()], handed_on].concat()).await?;
    Ok(later)
}

/// Times that were given for one occurrence, as the first would have them.
fn for_the_first(event: &Event, occurrence: &Event, change: EventChange) -> Result<EventChange> {
    let moved = schedule::apply(occurrence, &change)?;
    let first = series::moved(&moved, (series::day_of(event) - series::day_of(occurrence)).num_days())?;
    let EventChange { starts_at, ends_at, start_date, end_date, .. } = series::times_of(&first);
    Ok(EventChange { starts_at, ends_at, start_date, end_date, ..change })
}
