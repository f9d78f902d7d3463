//! Importing tasks from spreadsheets and other products' exports, and events from calendars: all of a file or none.
//!
//! `tablo_formats` reads the file, `plan` works out what it would add, and this module stores that.

pub(crate) mod api;
pub(crate) mod calendar;
#[cfg(test)]
mod damaged_files;
pub mod drafts;
mod etapes;
mod labels;
mod people;
mod plan;
mod unknown;

use etapes::PlannedEtape;
use plan::{Known, TaskPlan};
use tablo_formats::source::{self, Source};
use tablo_model::Refusal;
use tablo_model::account::Person;
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::Detail;
use tablo_model::form::Undo;
use tablo_model::import::{ImportChoices, ImportPreview, LastImport, ValueChoices};
use tablo_model::item::ItemKind;
use tablo_model::refusal::Problem;
use uuid::Uuid;

use crate::changes::undo_steps::{ImportSummary, Steps};
use crate::http::SmallFile;
use crate::planning::tasks;
use crate::platform::error::require;
use crate::platform::reserve::Reserve;
use crate::platform::turns::Turn;
use crate::tenancy::tablos::{Workspace, in_organization_of};
use crate::{Result, Staff};

const ROWS_A_STATEMENT: usize = 2000;

pub struct Imported {
    pub preview: ImportPreview,
    pub undo: Undo,
}

enum Content {
    Tasks(TaskPlan),
    Events(calendar::EventPlan),
}

struct Plan {
    content: Content,
    preview: ImportPreview,
}

/// Nobody is notified of the tasks that it assigns to them.
pub(crate) async fn run(
    staff: &Staff,
    tablo: Uuid,
    file: SmallFile,
    choices: ImportChoices,
    values: ValueChoices,
) -> Result<Imported> {
    let (workspace, plan, _turn) = plan(staff, tablo, file.content, choices, values).await?;
    save(workspace, plan, file.name).await
}

/// The person's latest of tasks, or of events, in this tablo, for as long as it can be undone.
pub async fn last(staff: &Staff, tablo: Uuid, kind: ItemKind) -> Result<Option<LastImport>> {
    let mut workspace = Workspace::to_read(staff, tablo).await?;
    let last = sqlx::query!(
        r#"select id, count as "count!", file_name as "file_name!"
           from undos,
               jsonb_to_record(nullif(steps -> 'import', 'null')) import (kind text, file_name text, count bigint)
           where tablo_id = $1 and expires_at > $2 and kind = $3 and count > 0 order by id desc limit 1"#,
        tablo,
        staff.backend.now(),
        kind.as_str(),
    );
    let last = last.fetch_optional(&mut *workspace.tx).await?;
    Ok(last.map(|last| LastImport {
        count: last.count,
        file_name: last.file_name,
        undo: Undo { tablo_id: tablo, id: last.id },
    }))
}

async fn plan(
    staff: &Staff,
    tablo: Uuid,
    content: Vec<u8>,
    choices: ImportChoices,
    values: ValueChoices,
) -> Result<(Workspace, Plan, Turn)> {
    Reserve::of_data(&staff.backend.settings).require_room(content.len() as u64)?;
    let turn = staff.backend.imports.wait(in_organization_of(staff, tablo).await?.me.organization_id).await?;
    // The thread keeps the turn, because it runs on even when the request is dropped.
    let reading = tokio::task::spawn_blocking(move || (source::read(&content), turn));
    let (source, turn) = reading.await.map_err(|_| Refusal::invalid("file", Problem::NotASpreadsheet))?;
    let source = source?;
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let known = known(&mut workspace).await?;
    let planning = tokio::task::spawn_blocking(move || (plan_of(&source, tablo, &choices, &values, &known), turn));
    let (plan, turn) = planning.await?;
    Ok((workspace, plan.map_err(|problem| Refusal::invalid("file", problem))?, turn))
}

fn plan_of(
    source: &Source,
    tablo: Uuid,
    choices: &ImportChoices,
    values: &ValueChoices,
    known: &Known,
) -> Result<Plan, Problem> {
    Ok(match source {
        Source::Tasks(table) => {
            let (tasks, preview) = plan::make(table, choices, values, known);
            Plan { content: Content::Tasks(tasks), preview }
        }
        Source::Calendar(calendar) => {
            let (events, preview) = calendar::plan(calendar, tablo, known.zone, known.locale)?;
            Plan { content: Content::Events(events), preview }
        }
    })
}

async fn known(workspace: &mut Workspace) -> Result<Known> {
    let tablo = workspace.tablo;
    let etapes = sqlx::query_as!(
        PlannedEtape,
        "select id, title, internal from etapes where tablo_id = $1 order by position",
        tablo
    )
    .fetch_all(&mut *workspace.tx)
    .await?;
    let people = sqlx::query!(
        r#"select person as "person!: Person", email as "email?" from people_of($1) left join accounts using (id)"#,
        tablo
    )
    .fetch_all(&mut *workspace.tx)
    .await?;
    let labels = crate::planning::labels::read_locked(&mut workspace.tx).await?;
    Ok(Known {
        etapes,
        labels,
        may_add_labels: workspace.actor.me.role.is_team(),
        people: people.into_iter().map(|row| (row.person, row.email)).collect(),
        zone: workspace.actor.zone(),
        locale: workspace.actor.me.locale,
    })
}

async fn save(mut workspace: Workspace, Plan { content, mut preview }: Plan, file_name: String) -> Result<Imported> {
    require(preview.error_count == 0, Refusal::Cells(preview.errors.clone(), preview.error_count))?;
    let (kind, steps) = match content {
        Content::Tasks(plan) => (ItemKind::Task, save_tasks(&mut workspace, plan).await?),
        Content::Events(plan) => {
            let steps = calendar::save(&mut workspace, plan).await?;
            preview.row_count = steps.made.len() + steps.replaced_events.len() + steps.deleted.len();
            (ItemKind::Event, steps)
        }
    };
    workspace.audit(AuditAction::Imported, None, Detail::Several { kind, count: preview.row_count }).await?;
    let backend = workspace.actor.backend.clone();
    let import = Some(ImportSummary { kind, file_name, count: preview.row_count });
    let undo = Steps { import, ..steps }.commit(workspace).await?;
    crate::platform::statistics::after_adding(&backend, preview.row_count).await;
    Ok(Imported { preview, undo })
}

async fn save_tasks(workspace: &mut Workspace, plan: TaskPlan) -> Result<Steps> {
    let TaskPlan { mut tasks, new_etapes, new_labels } = plan;
    sqlx::query!(
        "insert into etapes (organization_id, tablo_id, id, title, description, internal, position)
         select actor_organization(), $1, id, title, '', internal,
             greatest($5, (select max(position) from etapes where tablo_id = $1)) + number
         from unnest($2::uuid[], $3::text[], $4::boolean[]) with ordinality as planned (id, title, internal, number)",
        workspace.tablo,
        &new_etapes.iter().map(|etape| etape.id).collect::<Vec<_>>(),
        &new_etapes.iter().map(|etape| etape.title.clone()).collect::<Vec<_>>(),
        &new_etapes.iter().map(|etape| etape.internal).collect::<Vec<_>>(),
        workspace.actor.backend.now().timestamp_micros(),
    )
    .execute(&mut *workspace.tx)
    .await?;
    crate::planning::labels::insert(&mut workspace.tx, &new_labels).await?;
    for batch in tasks.chunks_mut(ROWS_A_STATEMENT) {
        let first_position = tasks::make_room(workspace, None).await?;
        for (number, task) in (1..).zip(&mut *batch) {
            task.position = first_position + number * tasks::SPACING;
        }
        tasks::fields::store(workspace, batch).await?;
    }
    let made_tasks = tasks.iter().map(|task| (ItemKind::Task, task.id));
    Ok(Steps {
        made: made_tasks.chain(new_etapes.iter().map(|etape| (ItemKind::Etape, etape.id))).collect(),
        made_labels: new_labels.iter().map(|label| label.id).collect(),
        ..Steps::default()
    })
}
