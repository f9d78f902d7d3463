//! The ordered stages of a tablo.

pub(crate) mod api;
pub(crate) mod slip;
pub(crate) mod trash;

use tablo_model::etape::{ETAPE_LIMIT, Etape, EtapeChange, EtapeWithTasks, Step};
use tablo_model::form::Undo;
use tablo_model::overview::Deed;
use tablo_model::page::{Page, Paging};
use tablo_model::refusal::Conflict;
use tablo_model::task::Task;
use tablo_model::{Refusal, validate};
use uuid::Uuid;

use crate::changes::deleted::Way;
use crate::changes::undo_steps::Steps;
use crate::changes::{activity, mentions, prose};
use crate::platform::error::require;
use crate::platform::paging::Keyset;
use crate::tenancy::tablos::{Workspace, require_version};
use crate::{Actor, Result, Staff};

const TASKS_SHOWN: i64 = 8;
const TASKS_PRINTED: i64 = 200;

pub async fn list(actor: &Actor, tablo: Uuid, paging: &Paging) -> Result<Page<Etape>> {
    Ok(page(&mut Workspace::to_read(actor, tablo).await?, paging, 0).await?.map(|entry| entry.etape))
}

/// The Étapes tab.
pub async fn with_tasks(actor: &Actor, tablo: Uuid, cursor: Option<String>) -> Result<Page<EtapeWithTasks>> {
    let tasks_each = if actor.is_printing { TASKS_PRINTED } else { TASKS_SHOWN };
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let paging = Paging::new(if actor.is_printing { 100 } else { 25 }, cursor);
    let mut page = page(&mut workspace, &paging, tasks_each).await?;
    let mut prose = prose::Renderer::default();
    for EtapeWithTasks { etape, description_html, .. } in &mut page.items {
        *description_html = prose.html(&mut workspace, &etape.description, etape.is_plain).await?;
    }
    Ok(page)
}

pub async fn get(actor: &Actor, tablo: Uuid, id: Uuid) -> Result<Etape> {
    read_one(&mut Workspace::to_read(actor, tablo).await?, id).await
}

pub async fn create(staff: &Staff, tablo: Uuid, input: EtapeChange) -> Result<Etape> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let count = sqlx::query_scalar!(r#"select count(*) as "count!" from etapes where tablo_id = $1"#, tablo);
    let has_room = count.fetch_one(&mut *workspace.tx).await? < ETAPE_LIMIT.into();
    require(has_room, Refusal::Conflict(Conflict::LimitReached(ETAPE_LIMIT)))?;
    let etape = save(&mut workspace, Etape { id: Uuid::now_v7(), ..Etape::default() }, &input).await?;
    activity::record(&mut workspace, Deed::AddedEtape, etape.id).await?;
    workspace.commit().await?;
    Ok(etape)
}

pub async fn update(staff: &Staff, tablo: Uuid, id: Uuid, change: EtapeChange) -> Result<Etape> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let (etape, _) = update_within(&mut workspace, id, &change).await?;
    workspace.commit().await?;
    Ok(etape)
}

/// Its undo puts back the dates, of the étape and of all that moved with it.
pub async fn update_undoably(staff: &Staff, tablo: Uuid, id: Uuid, change: EtapeChange) -> Result<(Etape, Undo)> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let (etape, steps) = update_within(&mut workspace, id, &change).await?;
    Ok((etape, steps.commit(workspace).await?))
}

async fn update_within(workspace: &mut Workspace, id: Uuid, change: &EtapeChange) -> Result<(Etape, Steps)> {
    let current = read_one(workspace, id).await?;
    require_version(change.version, current.version, &[&current.title, &current.description])?;
    if let Some(step) = change.step {
        swap_with_neighbour(workspace, id, step).await?;
    }
    let etape = save(workspace, current.clone(), change).await?;
    let steps = slip::follow(workspace, &current, &etape, change).await?;
    Ok((etape, steps))
}

/// How many tasks clients would see if the étape were shared, and do not see now.
pub async fn count_hidden(staff: &Staff, tablo: Uuid, id: Uuid) -> Result<i64> {
    let count = sqlx::query_scalar!(
        r#"select count(*) as "count!" from tasks
           where (tablo_id, etape_id) = ($1, $2) and internal and not marked_internal"#,
        tablo,
        id,
    );
    Ok(count.fetch_one(&mut *Workspace::to_read(staff, tablo).await?.tx).await?)
}

/// Moves it to the trash. Its tasks stay, and those that it hid stay hidden.
pub async fn delete(staff: &Staff, tablo: Uuid, id: Uuid) -> Result<()> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    require(trash::move_many(&mut workspace, &[id], Way::In).await? == 1, Refusal::NotFound)?;
    workspace.commit().await
}

async fn save(workspace: &mut Workspace, current: Etape, change: &EtapeChange) -> Result<Etape> {
    let days = change.shift_days.map_or(0, i64::from);
    let etape = Etape {
        title: validate::line("title", change.title.as_ref().unwrap_or(&current.title))?,
        description: validate::description(change.description.as_ref().unwrap_or(&current.description))?,
        start_date: change.start_date.unwrap_or(current.start_date),
        due_date: change.due_date.unwrap_or(current.due_date),
        internal: change.internal.unwrap_or(current.internal),
        ..current.clone()
    };
    validate::date_range(("start_date", etape.start_date), ("due_date", etape.due_date))?;
    let etape = Etape {
        start_date: validate::shifted("shift_days", etape.start_date, days)?,
        due_date: validate::shifted("shift_days", etape.due_date, days)?,
        ..etape
    };
    sqlx::query!(
        "insert into etapes (organization_id, tablo_id, id, title, description, start_date, due_date, internal,
            version, position)
        values (actor_organization(), $1, $2, $3, $4, $5, $6, $7, $8,
            greatest($9, (select max(position) + 1 from etapes where tablo_id = $1)))
        on conflict (organization_id, tablo_id, id) do update
        set (title, description, start_date, due_date, internal, version) = ($3, $4, $5, $6, $7, $8)",
        workspace.tablo,
        etape.id,
        etape.title,
        etape.description,
        etape.start_date,
        etape.due_date,
        etape.internal,
        etape.version + i32::from((&etape.title, &etape.description) != (&current.title, &current.description)),
        workspace.actor.backend.now().timestamp_micros(),
    )
    .execute(&mut *workspace.tx)
    .await?;
    mentions::notify_readers(workspace, etape.id, (&current.description, &etape.description), etape.internal).await?;
    read_one(workspace, etape.id).await
}

/// For a tablo that has none yet. They keep the order of their positions.
pub(crate) async fn insert(workspace: &mut Workspace, etapes: &[Etape]) -> Result<()> {
    sqlx::query!(
        "insert into etapes (
            organization_id, tablo_id, id, title, description, start_date, due_date, internal, position, is_plain)
        select actor_organization(), $1, id, title, description, start_date, due_date, internal, position, is_plain
        from unnest($2::etape[])",
        workspace.tablo,
        etapes as &[Etape],
    )
    .execute(&mut *workspace.tx)
    .await?;
    Ok(())
}

async fn swap_with_neighbour(workspace: &mut Workspace, id: Uuid, step: Step) -> Result<()> {
    sqlx::query!(
        "with moved as (select id, position from etapes where (tablo_id, id) = ($1, $2)),
            neighbour as (
                select etapes.id, etapes.position from etapes, moved
                where tablo_id = $1 and (etapes.position - moved.position) * $3 > 0
                order by etapes.position * $3 limit 1)
        update etapes set position = moved.position + neighbour.position - etapes.position
        from moved, neighbour where tablo_id = $1 and etapes.id in (moved.id, neighbour.id)",
        workspace.tablo,
        id,
        if step == Step::Up { -1_i64 } else { 1 },
    )
    .execute(&mut *workspace.tx)
    .await?;
    Ok(())
}

async fn page(workspace: &mut Workspace, paging: &Paging, tasks_each: i64) -> Result<Page<EtapeWithTasks>> {
    let keyset = Keyset::new(paging, i64::MIN)?;
    let etapes = sqlx::query_as!(
        EtapeWithTasks,
        r#"select etape as "etape!: Etape", '' as "description_html!",
               array(select summary from task_cards where (tablo_id, etape_id) = ($1, etape_cards.id)
                     order by position, id limit $4) as "tasks!: Vec<Task>"
           from etape_cards where tablo_id = $1 and position > $2 order by position, id limit $3"#,
        workspace.tablo,
        keyset.after,
        keyset.rows_to_fetch(),
        tasks_each,
    );
    Ok(keyset.page(etapes.fetch_all(&mut *workspace.tx).await?, |entry| entry.etape.position))
}

async fn read_one(workspace: &mut Workspace, id: Uuid) -> Result<Etape> {
    let etape = sqlx::query_scalar!(
        r#"select etape as "etape!: Etape" from etape_cards where (tablo_id, id) = ($1, $2)"#,
        workspace.tablo,
        id
    );
    Ok(etape.fetch_one(&mut *workspace.tx).await?)
}
