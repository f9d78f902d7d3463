use axum::http::Uri;
use schemars::JsonSchema;
use serde::Deserialize;
use tablo_model::Refusal;
use tablo_model::file::{File, FileVersion, VersionChange, VersionOptions};
use tablo_model::form::Done;
use tablo_model::refusal::Problem;
use uuid::Uuid;

use crate::files::{upload, versions};
use crate::http::{Created, Json, Multipart, Path, Query, Routes, Uploaded, forms};
use crate::platform::error::require;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result, Staff, Visit};

pub fn routes(routes: Routes) -> Routes {
    routes
        .post("/api/v1/tablo-files/{tablo}/{file}/versions", upload_version)
        .patch("/api/v1/tablo-files/{tablo}/{file}/versions/{number}", update_version)
        .put("/api/v1/tablo-data/{tablo}/links/{file}", change_address)
}

async fn upload_version(
    visit: Visit,
    actor: Actor,
    Path((tablo, id)): Path<(Uuid, Uuid)>,
    Query(options): Query<VersionOptions>,
    uri: Uri,
    body: Multipart<VersionOptions>,
) -> Uploaded<Created<File>> {
    let typed = body.fields();
    let outcome = receive(&actor, tablo, id, options, body).await;
    forms::answer_upload(&visit, &uri, &typed.encoded(), outcome.map(|file| (Done::default(), Created(file)))).await
}

/// A field of the form takes the place of the same parameter.
async fn receive(
    actor: &Actor,
    tablo: Uuid,
    id: Uuid,
    options: VersionOptions,
    body: Multipart<VersionOptions>,
) -> Result<File> {
    // A repeat is known only by its whole body, and gets its first answer whatever has become of the file.
    let actor = match body.may_be_a_repeat() {
        true => Workspace::to_contribute(actor, tablo).await?.actor,
        false => versions::require_may_add(actor, tablo, id).await?,
    };
    let fields = body.fields();
    upload::receive_then(actor, body, move |actor, mut files| async move {
        let stored = files.pop().ok_or(Refusal::invalid("file", Problem::Required))?;
        require(files.is_empty(), Refusal::invalid("file", Problem::TooMany(1)))?;
        let options = VersionOptions {
            internal: fields.parsed("internal")?.unwrap_or(options.internal),
            ask_again: fields.parsed("ask_again")?.unwrap_or(options.ask_again),
            note: fields.get("note").unwrap_or(options.note),
        };
        super::add_version(&actor, tablo, id, stored, options).await
    })
    .await
}

async fn update_version(
    staff: Staff,
    Path((tablo, id, number)): Path<(Uuid, Uuid, i32)>,
    Json(change): Json<VersionChange>,
) -> Result<Json<FileVersion>> {
    super::set_internal(&staff, tablo, id, number, change).await.map(Json)
}

#[derive(Deserialize, JsonSchema)]
struct NewAddress {
    url: String,
}

async fn change_address(
    actor: Actor,
    Path((tablo, id)): Path<(Uuid, Uuid)>,
    Query(options): Query<VersionOptions>,
    Json(input): Json<NewAddress>,
) -> Result<Json<File>> {
    super::change_address(&actor, tablo, id, &input.url, options).await.map(Json)
}
