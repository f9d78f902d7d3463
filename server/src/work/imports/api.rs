use axum::http::Uri;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tablo_model::Refusal;
use tablo_model::form::Done;
use tablo_model::import::{DateOrder, IMPORT_BYTES, ImportChoices};
use tablo_model::refusal::Problem;
use tablo_model::tablo::Tab;
use uuid::Uuid;

use crate::http::{Created, Multipart, Path, Query, Routes, forms};
use crate::tenancy::tablos::Workspace;
use crate::{Result, Staff, Visit};

pub fn routes(routes: Routes) -> Routes {
    routes.post("/api/v1/tablos/{tablo}/import", import).form("/api/ui/import/{tablo}/upload", upload_draft)
}

#[derive(Deserialize, JsonSchema)]
struct Reading {
    /// Needed when every date such as 03/04/2027 could be read both ways. It may also be a field of the form.
    date_order: Option<DateOrder>,
}

#[derive(Serialize, JsonSchema)]
struct Imported {
    imported: usize,
    created_etapes: Vec<String>,
    /// The headers that name no field of a task.
    ignored_columns: Vec<String>,
}

async fn import(
    staff: Staff,
    Path(tablo): Path<Uuid>,
    Query(reading): Query<Reading>,
    body: Multipart,
) -> Result<Created<Imported>> {
    let fields = body.fields();
    let content = receive(&staff, tablo, body).await?;
    let in_form = fields.get("date_order").filter(|order| !order.is_empty()).map(|order| order.parse()).transpose();
    let date_order = reading.date_order.or(in_form.map_err(|()| Refusal::invalid("date_order", Problem::Unknown))?);
    let done = super::run(&staff, tablo, content, ImportChoices { fields: None, date_order }).await?;
    let ignored_columns =
        done.columns.into_iter().filter(|column| column.field.is_none()).map(|column| column.name).collect();
    Ok(Created(Imported { imported: done.row_count, created_etapes: done.new_etapes, ignored_columns }))
}

async fn upload_draft(
    visit: Visit,
    staff: Staff,
    Path(tablo): Path<Uuid>,
    uri: Uri,
    body: Multipart,
) -> impl axum::response::IntoResponse {
    let draft = async { super::drafts::create(&staff, tablo, receive(&staff, tablo, body).await?).await }.await;
    let outcome = draft.map(|id| (Done::go(format!("{}?open=map-columns&id={id}", Tab::Tasks.path(tablo))), ()));
    forms::answer_upload(&visit, &uri, "", outcome).await
}

async fn receive(staff: &Staff, tablo: Uuid, body: Multipart) -> Result<Vec<u8>> {
    Workspace::to_edit(staff, tablo).await?;
    body.small_file(IMPORT_BYTES).await
}
