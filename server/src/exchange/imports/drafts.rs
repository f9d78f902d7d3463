//! A file that waits, with its preview, while someone checks how it will be read.

use chrono::TimeDelta;
use tablo_model::import::{ImportChoices, ImportPreview, OnUnknown, ValueChoices};
use uuid::Uuid;

use super::Imported;
use crate::http::SmallFile;
use crate::tenancy::tablos::Workspace;
use crate::{Result, Staff};

const LIFETIME: TimeDelta = TimeDelta::days(1);

/// Replaces the person's earlier draft in this tablo.
pub(crate) async fn create(staff: &Staff, tablo: Uuid, SmallFile { name, content }: SmallFile) -> Result<Uuid> {
    let (choices, values) =
        (ImportChoices::default(), ValueChoices { on_unknown: OnUnknown::Keep, ..Default::default() });
    let (mut workspace, plan, _turn) = super::plan(staff, tablo, content.clone(), choices, values).await?;
    let id = Uuid::new_v4();
    sqlx::query!(
        "with earlier as (delete from import_drafts where tablo_id = $1)
         insert into import_drafts values (actor_organization(), $1, $2, actor_account(), $3, $4, $5, $6)",
        tablo,
        id,
        content,
        serde_json::to_value(plan.preview)?,
        staff.backend.now() + LIFETIME,
        name,
    )
    .execute(&mut *workspace.tx)
    .await?;
    workspace.commit().await?;
    Ok(id)
}

pub async fn preview(staff: &Staff, tablo: Uuid, id: Uuid) -> Result<ImportPreview> {
    let mut workspace = Workspace::to_read(staff, tablo).await?;
    let preview = sqlx::query_scalar!("select preview from import_drafts where (tablo_id, id) = ($1, $2)", tablo, id);
    Ok(serde_json::from_value(preview.fetch_one(&mut *workspace.tx).await?)?)
}

/// Reads the file with these choices. With `confirm`, and no errors, it imports it.
pub async fn choose(
    staff: &Staff,
    tablo: Uuid,
    id: Uuid,
    choices: ImportChoices,
    values: ValueChoices,
    confirm: bool,
) -> Result<Option<Imported>> {
    let content = sqlx::query_scalar!("select content from import_drafts where (tablo_id, id) = ($1, $2)", tablo, id);
    let content = content.fetch_one(&mut *Workspace::to_read(staff, tablo).await?.tx).await?;
    let (mut workspace, plan, _turn) = super::plan(staff, tablo, content, choices, values).await?;
    if confirm && plan.preview.error_count == 0 {
        // A second click finds no draft, and so imports nothing twice.
        let name = sqlx::query_scalar!(
            "delete from import_drafts where (tablo_id, id) = ($1, $2) returning file_name",
            tablo,
            id
        )
        .fetch_one(&mut *workspace.tx)
        .await?;
        return Ok(Some(super::save(workspace, plan, name).await?));
    }
    let preview = serde_json::to_value(plan.preview)?;
    sqlx::query!("update import_drafts set preview = $3 where (tablo_id, id) = ($1, $2)", tablo, id, preview)
        .execute(&mut *workspace.tx)
        .await?;
    workspace.commit().await?;
    Ok(None)
}
