use axum::http::Uri;
use schemars::JsonSchema;
use serde::Deserialize;
use tablo_model::form::Done;
use tablo_model::history::HistoryEntry;
use tablo_model::page::{Page, Paging};
use tablo_model::task::{AssignedTask, BulkChange, BulkOutcome, Task, TaskChange, TaskFilter};
use tablo_model::task_view::{TaskOrder, TaskView};
use uuid::Uuid;

use crate::http::{Created, Deleted, Json, Multipart, OptionalJson, Path, Query, Routes, Uploaded, forms};
use crate::{Actor, Result, Staff, Visit};

pub fn routes(routes: Routes) -> Routes {
    routes
        .get("/api/v1/tablo-data/{tablo}/tasks", list)
        .post("/api/v1/tablo-data/{tablo}/tasks", create)
        .post("/api/v1/tablo-data/{tablo}/tasks/bulk", bulk)
        .get("/api/v1/tablo-data/{tablo}/tasks/{task}", get)
        .patch("/api/v1/tablo-data/{tablo}/tasks/{task}", update)
        .delete("/api/v1/tablo-data/{tablo}/tasks/{task}", delete)
        .post("/api/v1/tablo-data/{tablo}/tasks/{task}/complete", complete)
        .post("/api/v1/tablo-data/{tablo}/tasks/{task}/reopen", reopen)
        .post("/api/v1/tablo-data/{tablo}/tasks/{task}/files", attach)
        .get("/api/v1/tablo-data/{tablo}/tasks/{task}/history", history)
        .put("/api/v1/tablos/{tablo}/task-view", remember_view)
        .get("/api/v1/user/me/tasks", assigned)
}

async fn list(
    actor: Actor,
    Path(tablo): Path<Uuid>,
    Query(filter): Query<TaskFilter>,
    Query(order): Query<TaskOrder>,
    Query(paging): Query<Paging>,
) -> Result<Json<Page<Task>>> {
    super::views::list(&actor, tablo, &filter, order, &paging).await.map(Json)
}

async fn remember_view(staff: Staff, Path(tablo): Path<Uuid>, Json(view): Json<TaskView>) -> Result<Json<TaskView>> {
    super::views::remember(&staff, tablo, view).await.map(Json)
}

async fn create(staff: Staff, Path(tablo): Path<Uuid>, Json(input): Json<TaskChange>) -> Result<Created<Task>> {
    super::create(&staff, tablo, input).await.map(Created)
}

async fn bulk(staff: Staff, Path(tablo): Path<Uuid>, Json(bulk): Json<BulkChange>) -> Result<Json<BulkOutcome>> {
    super::bulk::change(&staff, tablo, bulk).await.map(Json)
}

async fn get(actor: Actor, Path((tablo, id)): Path<(Uuid, Uuid)>) -> Result<Json<Task>> {
    super::get(&actor, tablo, id).await.map(Json)
}

async fn update(
    staff: Staff,
    Path((tablo, id)): Path<(Uuid, Uuid)>,
    Json(change): Json<TaskChange>,
) -> Result<Json<Task>> {
    super::update(&staff, tablo, id, change).await.map(Json)
}

async fn delete(staff: Staff, Path((tablo, id)): Path<(Uuid, Uuid)>) -> Result<Deleted> {
    super::delete(&staff, tablo, id).await.map(Deleted)
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
struct AddedFiles {
    /// Attached beside those that the task has.
    file_ids: Vec<Uuid>,
}

async fn complete(
    actor: Actor,
    Path((tablo, id)): Path<(Uuid, Uuid)>,
    OptionalJson(added): OptionalJson<AddedFiles>,
) -> Result<Json<Task>> {
    super::to_dos::set_done(&actor, tablo, id, true, &added.file_ids).await.map(Json)
}

async fn reopen(
    actor: Actor,
    Path((tablo, id)): Path<(Uuid, Uuid)>,
    OptionalJson(added): OptionalJson<AddedFiles>,
) -> Result<Json<Task>> {
    super::to_dos::set_done(&actor, tablo, id, false, &added.file_ids).await.map(Json)
}

async fn attach(
    visit: Visit,
    actor: Actor,
    Path((tablo, id)): Path<(Uuid, Uuid)>,
    uri: Uri,
    body: Multipart,
) -> Uploaded<Json<Task>> {
    let outcome = super::files::receive(&actor, tablo, id, body).await;
    forms::answer_upload(&visit, &uri, "", outcome.map(|task| (Done::default(), Json(task)))).await
}

async fn history(
    actor: Actor,
    Path((tablo, id)): Path<(Uuid, Uuid)>,
    Query(paging): Query<Paging>,
) -> Result<Json<Page<HistoryEntry>>> {
    super::history::list(&actor, tablo, id, &paging).await.map(Json)
}

async fn assigned(staff: Staff, Query(paging): Query<Paging>) -> Result<Json<Page<AssignedTask>>> {
    super::assigned(&staff, &paging).await.map(Json)
}
