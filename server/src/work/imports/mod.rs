//! Importing tasks from CSV, TSV and xlsx: all of a file or none of it.

pub(crate) mod api;
pub(crate) mod cells;
mod columns;
mod dates;
pub mod drafts;
mod encoding;
mod etapes;
mod labels;
mod plan;
mod quotes;
mod sheet;

use etapes::PlannedEtape;
use plan::{Known, Plan};
use tablo_model::Refusal;
use tablo_model::account::Person;
use tablo_model::audit::AuditAction;
use tablo_model::import::{ImportChoices, ImportPreview};
use tablo_model::refusal::Problem;
use tokio::sync::{Semaphore, SemaphorePermit};
use uuid::Uuid;

use crate::platform::error::require;
use crate::tenancy::tablos::Workspace;
use crate::work::tasks;
use crate::{Result, Staff};

const ROWS_A_STATEMENT: usize = 2000;
/// A large file takes some hundred megabytes once it is read.
static ONE_AT_A_TIME: Semaphore = Semaphore::const_new(1);

/// Returns what was imported. Nobody is notified of the tasks that it assigns to them.
pub async fn run(staff: &Staff, tablo: Uuid, content: Vec<u8>, choices: ImportChoices) -> Result<ImportPreview> {
    let (workspace, plan, _turn) = plan(staff, tablo, content, choices).await?;
    save(workspace, plan).await
}

async fn plan(
    staff: &Staff,
    tablo: Uuid,
    content: Vec<u8>,
    choices: ImportChoices,
) -> Result<(Workspace, Plan, SemaphorePermit<'static>)> {
    let turn = ONE_AT_A_TIME.acquire().await.map_err(anyhow::Error::from)?;
    // The thread keeps the turn, because it runs on even when the request is dropped.
    let reading = tokio::task::spawn_blocking(move || (sheet::read(&content), turn));
    let (rows, turn) = reading.await.map_err(|_| Refusal::invalid("file", Problem::NotASpreadsheet))?;
    let rows = rows?;
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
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
    let labels = crate::work::labels::read_locked(&mut workspace.tx).await?;
    let may_add_labels = workspace.actor.me.role.is_team();
    let known = Known {
        etapes,
        labels,
        may_add_labels,
        people: people.into_iter().map(|row| (row.person, row.email)).collect(),
    };
    let plan = tokio::task::spawn_blocking(move || plan::make(&rows, &choices, &known)).await??;
    Ok((workspace, plan, turn))
}

async fn save(mut workspace: Workspace, plan: Plan) -> Result<ImportPreview> {
    let Plan { mut tasks, new_etapes, new_labels, preview } = plan;
    require(preview.error_count == 0, Refusal::Cells(preview.errors.clone(), preview.error_count))?;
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
    crate::work::labels::insert(&mut workspace.tx, &new_labels).await?;
    for batch in tasks.chunks_mut(ROWS_A_STATEMENT) {
        let first_position = tasks::make_room(&mut workspace, None).await?;
        for (number, task) in (1..).zip(&mut *batch) {
            task.position = first_position + number * tasks::SPACING;
        }
        tasks::fields::store(&mut workspace, batch).await?;
    }
    workspace.audit(AuditAction::Imported, None, &format!("{} tasks", tasks.len())).await?;
    workspace.commit().await?;
    Ok(preview)
}
