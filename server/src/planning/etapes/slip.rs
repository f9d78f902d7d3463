//! What moves along when an étape's dates do.

use chrono::NaiveDate;
use tablo_model::etape::{Etape, EtapeChange};
use tablo_model::task::{BULK_LIMIT, TaskChange};
use tablo_model::validate;
use uuid::Uuid;

use crate::Result;
use crate::changes::undo_steps::{Dates, Rescheduled, Steps};
use crate::planning::tasks;
use crate::tenancy::tablos::Workspace;

pub async fn follow(workspace: &mut Workspace, before: &Etape, after: &Etape, change: &EtapeChange) -> Result<Steps> {
    let mut steps = Steps::default();
    let (old, new) = ((before.start_date, before.due_date), (after.start_date, after.due_date));
    steps.etapes.push(Rescheduled { id: after.id, before: old, after: new });

    let days = |old: Option<NaiveDate>, new: Option<NaiveDate>| Some((new? - old?).num_days());
    let (of_start, of_end) = (days(old.0, new.0), days(old.1, new.1));
    let asked = change.shift_days.map_or(0, i64::from);
    if change.move_tasks {
        move_open_tasks(workspace, &[after.id], of_start.or(of_end).unwrap_or(asked), &mut steps).await?;
    }
    if change.push_later {
        push_later(workspace, after.position, of_end.or(of_start).unwrap_or(asked), &mut steps).await?;
    }
    Ok(steps)
}

async fn push_later(workspace: &mut Workspace, position: i64, days: i64, steps: &mut Steps) -> Result<()> {
    let later = sqlx::query!(
        "select id, start_date, due_date from etapes where tablo_id = $1 and position > $2",
        workspace.tablo,
        position,
    )
    .fetch_all(&mut *workspace.tx)
    .await?;
    for etape in &later {
        let before = (etape.start_date, etape.due_date);
        let after = (validate::shifted("due_date", before.0, days)?, validate::shifted("due_date", before.1, days)?);
        replace_dates(workspace, etape.id, before, after).await?;
        steps.etapes.push(Rescheduled { id: etape.id, before, after });
    }
    move_open_tasks(workspace, &later.iter().map(|etape| etape.id).collect::<Vec<_>>(), days, steps).await
}

async fn move_open_tasks(workspace: &mut Workspace, etapes: &[Uuid], days: i64, steps: &mut Steps) -> Result<()> {
    if days == 0 {
        return Ok(());
    }
    let ids = sqlx::query_scalar!(
        "select id from tasks
        where tablo_id = $1 and etape_id = any ($2) and status <> 'done' and first_day is not null",
        workspace.tablo,
        etapes,
    );
    for batch in ids.fetch_all(&mut *workspace.tx).await?.chunks(BULK_LIMIT) {
        steps.tasks.extend(tasks::bulk::change_within(workspace, batch, &TaskChange::default(), days).await?.tasks);
    }
    Ok(())
}

pub async fn revert(workspace: &mut Workspace, moved: &[Rescheduled]) -> Result<()> {
    for etape in moved {
        replace_dates(workspace, etape.id, etape.after, etape.before).await?;
    }
    Ok(())
}

async fn replace_dates(workspace: &mut Workspace, id: Uuid, old: Dates, new: Dates) -> Result<()> {
    sqlx::query!(
        "update etapes set start_date = $5, due_date = $6
        where (tablo_id, id) = ($1, $2) and start_date is not distinct from $3 and due_date is not distinct from $4",
        workspace.tablo,
        id,
        old.0,
        old.1,
        new.0,
        new.1,
    )
    .execute(&mut *workspace.tx)
    .await?;
    Ok(())
}
