//! Changing or skipping one occurrence of an event, or all from one on.

use chrono::NaiveDate;
use tablo_model::Refusal;
use tablo_model::event::{Event, EventChange, Scope};
use tablo_model::form::Undo;
use tablo_model::item::ItemKind;
use tablo_model::refusal::Problem;
use uuid::Uuid;

use super::change::{save, store, update_within};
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

/// What is changed apart from the earlier occurrences becomes an event of its own, which is returned.
pub async fn update(
    staff: &Staff,
    tablo: Uuid,
    id: Uuid,
    (day, scope): (NaiveDate, Scope),
    change: EventChange,
) -> Result<Event> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let event = read_series(&mut workspace, id, day).await?;
    require_version(change.version, event.version, &text_of(&event))?;
    let apart = Event { id: Uuid::now_v7(), skipped: Vec::new(), ..series::starting_on(&event, day) };
    let saved = match widened(&event, day, scope) {
        Scope::One => {
            let keeps_rule = change.recurrence.as_ref().is_none_or(|rule| *rule == event.recurrence);
            require(keeps_rule, Refusal::invalid("recurrence", Problem::NotForOneOccurrence))?;
            store(&mut workspace, &[without(&event, day, Scope::One)]).await?;
            let single = Event { recurrence: None, series_id: Some(id), ..apart };
            save(&mut workspace, single, EventChange { recurrence: None, ..change }).await?
        }
        Scope::Later => split(&mut workspace, &event, day, apart, change).await?,
        Scope::All => {
            let change = for_the_first(&event, &apart, change)?;
            update_within(&mut workspace, event, change).await?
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
    let mut gone = vec![id];
    if scope != Scope::All {
        let rest = without(&event, day, scope);
        let changed_alone = changed_alone(&mut workspace, &event).await?;
        let is_gone = |its_day: NaiveDate| scope == Scope::Later && its_day >= day;
        if series::days(&rest).next().is_some() || changed_alone.iter().any(|(_, its_day)| !is_gone(*its_day)) {
            gone = changed_alone.into_iter().filter(|(_, its_day)| is_gone(*its_day)).map(|(id, _)| id).collect();
            steps.events.push(Skipped { id, day, rule_before: event.recurrence, rule_after: rest.recurrence.clone() });
            store(&mut workspace, &[rest]).await?;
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
    require(series::days(&event).find(|occurs| *occurs >= day) == Some(day), Refusal::NotFound)?;
    Ok(event)
}

/// All from the first on are all.
fn widened(event: &Event, day: NaiveDate, scope: Scope) -> Scope {
    if scope == Scope::Later && day == series::start_of(event).local.date() { Scope::All } else { scope }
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

async fn split(
    workspace: &mut Workspace,
    event: &Event,
    day: NaiveDate,
    apart: Event,
    change: EventChange,
) -> Result<Event> {
    let rule = series::rule_of(event).ok_or(Refusal::NotFound)?;
    let passed = rule.days(series::start_of(event)).take_while(|earlier| *earlier < day).count();
    let skipped = event.skipped.iter().copied().filter(|skipped| *skipped > day).collect();
    let later = Event { recurrence: Some(rule.after(passed).to_string()), skipped, ..apart };
    store(workspace, &[without(event, day, Scope::Later), later.clone()]).await?;

    let changed_alone = changed_alone(workspace, event).await?.into_iter();
    let moved: Vec<_> = changed_alone.filter(|(_, its_day)| *its_day >= day).map(|(id, _)| id).collect();
    sqlx::query!(
        "update events set series_id = $3 where tablo_id = $1 and id = any ($2)",
        workspace.tablo,
        &moved,
        later.id
    )
    .execute(&mut *workspace.tx)
    .await?;
    update_within(workspace, later, change).await
}

/// Times that were given for one occurrence, as the first would have them.
fn for_the_first(event: &Event, occurrence: &Event, change: EventChange) -> Result<EventChange> {
    let moved = schedule::apply(occurrence, &change)?;
    let day_of = |event: &Event| series::start_of(event).local.date();
    let first = series::starting_on(&moved, day_of(event) + (day_of(&moved) - day_of(occurrence)));
    Ok(EventChange {
        starts_at: first.starts_at,
        ends_at: first.ends_at.map(Some),
        start_date: first.start_date,
        end_date: first.end_date.map(Some),
        ..change
    })
}

/// Their ids and days.
async fn changed_alone(workspace: &mut Workspace, event: &Event) -> Result<Vec<(Uuid, NaiveDate)>> {
    let events = series::changed_alone(workspace, event).await?;
    Ok(events.iter().map(|alone| (alone.id, series::start_of(alone).local.date())).collect())
}
