use axum::http::{HeaderMap, Uri};
use schemars::JsonSchema;
use serde::Deserialize;
use tablo_model::file::{EntryChange, File, FileScope, FileVersion, Folder, NewLink, PictureSize};
use tablo_model::form::Done;
use tablo_model::page::{Page, Paging};
use uuid::Uuid;

use super::placement::Placement;
use super::{download, folders, previews, upload};
use crate::http::{Created, Deleted, Download, Json, Multipart, Path, Query, Routes, Uploaded, forms};
use crate::{Actor, Result, Staff, Visit};

pub fn routes(routes: Routes) -> Routes {
    routes
        .get("/api/v1/tablo-data/{tablo}/files", list)
        .post("/api/v1/tablo-files/{tablo}/upload", upload)
        .post("/api/v1/tablo-data/{tablo}/links", create_link)
        .get("/api/v1/tablo-files/{tablo}/{file}", download)
        .patch("/api/v1/tablo-files/{tablo}/{file}", update)
        .delete("/api/v1/tablo-files/{tablo}/{file}", delete)
        .post("/api/v1/tablo-files/{tablo}/{file}/restore", restore)
        .post("/api/v1/tablo-files/{tablo}/{file}/take-back", take_back)
        .get("/api/v1/tablo-files/{tablo}/{file}/preview", preview)
        .get("/api/v1/tablo-files/{tablo}/{file}/pages/{page}", page)
        .get("/api/v1/tablo-files/{tablo}/{file}/versions", versions)
        .delete("/api/v1/tablo-files/{tablo}/{file}/versions/{number}", delete_version)
        .get("/api/v1/tablo-data/{tablo}/folders", list_folders)
        .post("/api/v1/tablo-data/{tablo}/folders", create_folder)
        .patch("/api/v1/tablo-data/{tablo}/folders/{folder}", update_folder)
}

#[derive(Deserialize, JsonSchema)]
struct Filter {
    folder_id: Option<Uuid>,
    #[serde(default)]
    deleted: bool,
}

async fn list(
    actor: Actor,
    Path(tablo): Path<Uuid>,
    Query(filter): Query<Filter>,
    Query(paging): Query<Paging>,
) -> Result<Json<Page<File>>> {
    let scope = match filter {
        Filter { deleted: true, .. } => FileScope::Trash,
        Filter { folder_id: None, .. } => FileScope::All,
        Filter { folder_id, .. } => FileScope::In(folder_id),
    };
    super::list(&actor, tablo, scope, &paging).await.map(Json)
}

async fn upload(
    visit: Visit,
    actor: Actor,
    Path(tablo): Path<Uuid>,
    Query(placement): Query<Placement>,
    uri: Uri,
    body: Multipart<Placement>,
) -> Uploaded<Created<File>> {
    let typed = body.fields();
    let outcome = upload::receive(&actor, tablo, placement, body).await;
    forms::answer_upload(&visit, &uri, &typed.encoded(), outcome.map(|file| (Done::default(), Created(file)))).await
}

async fn create_link(actor: Actor, Path(tablo): Path<Uuid>, Json(input): Json<NewLink>) -> Result<Created<File>> {
    super::links::create(&actor, tablo, input).await.map(Created)
}

#[derive(Deserialize, JsonSchema)]
struct Wanted {
    version: Option<i32>,
}

async fn download(
    actor: Actor,
    Path((tablo, id)): Path<(Uuid, Uuid)>,
    Query(wanted): Query<Wanted>,
    request: axum::http::request::Parts,
) -> Result<Download> {
    download::send(&actor, tablo, id, wanted.version, &request).await.map(Download)
}

#[derive(Deserialize, JsonSchema)]
struct Drawn {
    version: Option<i32>,
    /// By default `small` for a preview, and `large` for a page.
    size: Option<PictureSize>,
}

async fn preview(
    actor: Actor,
    Path((tablo, id)): Path<(Uuid, Uuid)>,
    Query(Drawn { version, size }): Query<Drawn>,
    headers: HeaderMap,
) -> Result<Download> {
    let wanted = previews::Wanted { version, page: None, size: size.unwrap_or(PictureSize::Small) };
    previews::send(&actor, tablo, id, wanted, &headers).await.map(Download)
}

async fn page(
    actor: Actor,
    Path((tablo, id, page)): Path<(Uuid, Uuid, i32)>,
    Query(Drawn { version, size }): Query<Drawn>,
    headers: HeaderMap,
) -> Result<Download> {
    let wanted = previews::Wanted { version, page: Some(page), size: size.unwrap_or(PictureSize::Large) };
    previews::send(&actor, tablo, id, wanted, &headers).await.map(Download)
}

async fn versions(
    actor: Actor,
    Path((tablo, id)): Path<(Uuid, Uuid)>,
    Query(paging): Query<Paging>,
) -> Result<Json<Page<FileVersion>>> {
    super::versions::list(&actor, tablo, id, &paging).await.map(Json)
}

async fn update(
    staff: Staff,
    Path((tablo, id)): Path<(Uuid, Uuid)>,
    Json(change): Json<EntryChange>,
) -> Result<Json<File>> {
    super::update(&staff, tablo, id, change).await.map(Json)
}

async fn delete(staff: Staff, Path((tablo, id)): Path<(Uuid, Uuid)>) -> Result<Deleted> {
    super::delete(&staff, tablo, id).await.map(Deleted)
}

async fn delete_version(staff: Staff, Path((tablo, id, number)): Path<(Uuid, Uuid, i32)>) -> Result<Deleted> {
    super::versions::delete(&staff, tablo, id, number).await.map(Deleted)
}

async fn take_back(actor: Actor, Path((tablo, id)): Path<(Uuid, Uuid)>) -> Result<Deleted> {
    super::versions::take_back(&actor, tablo, id).await.map(Deleted)
}

async fn restore(staff: Staff, Path((tablo, id)): Path<(Uuid, Uuid)>) -> Result<Json<File>> {
    super::restore(&staff, tablo, id).await.map(Json)
}

async fn list_folders(actor: Actor, Path(tablo): Path<Uuid>) -> Result<Json<Page<Folder>>> {
    Ok(Json(Page { items: folders::list(&actor, tablo).await?, next: None }))
}

async fn create_folder(
    staff: Staff,
    Path(tablo): Path<Uuid>,
    Json(input): Json<EntryChange>,
) -> Result<Created<Folder>> {
    folders::create(&staff, tablo, input).await.map(Created)
}

async fn update_folder(
    staff: Staff,
    Path((tablo, id)): Path<(Uuid, Uuid)>,
    Json(change): Json<EntryChange>,
) -> Result<Json<Folder>> {
    folders::update(&staff, tablo, id, change).await.map(Json)
}
