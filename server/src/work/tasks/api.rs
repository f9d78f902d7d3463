use tablo_model::page::{Page, Paging};
use tablo_model::task::{AssignedTask, Task, TaskChange, TaskFilter};
use uuid::Uuid;

use crate::http::{Created, Deleted, Json, Path, Query, Routes};
use crate::{Actor, Result, Staff};

pub fn routes(routes: Routes) -> Routes {
    routes
        .get("/api/v1/tablo-data/{tablo}/tasks", list)
        .post("/api/v1/tablo-data/{tablo}/tasks", create)
        .get("/api/v1/tablo-data/{tablo}/tasks/{task}", get)
        .patch("/api/v1/tablo-data/{tablo}/tasks/{task}", update)
        .delete("/api/v1/tablo-data/{tablo}/tasks/{task}", delete)
        .post("/api/v1/tablo-data/{tablo}/tasks/{task}/complete", complete)
        .post("/api/v1/tablo-data/{tablo}/tasks/{task}/reopen", reopen)
        .get("/api/v1/user/me/tasks", assigned)
}

async fn list(
    actor: Actor,
    Path(tablo): Path<Uuid>,
    Query(filter): Query<TaskFilter>,
    Query(paging): Query<Paging>,
) -> Result<Json<Page<Task>>> {
    super::list(&actor, tablo, &filter, &paging).await.map(Json)
}

async fn create(staff: Staff, Path(tablo): Path<Uuid>, Json(input): Json<TaskChange>) -> Result<Created<Task>> {
    super::create(&staff, tablo, input).await.map(Created)
}

async fn get(actor: Actor, Path((tablo, id)): Path<(Uuid, Uuid)>) -> Result<Json<Task>> {
    Ok(Json(super::get(&actor, tablo, id, None).await?.task))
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

async fn complete(actor: Actor, Path((tablo, id)): Path<(Uuid, Uuid)>) -> Result<Json<Task>> {
    super::to_dos::set_done(&actor, tablo, id, true).await.map(Json)
}

async fn reopen(actor: Actor, Path((tablo, id)): Path<(Uuid, Uuid)>) -> Result<Json<Task>> {
    super::to_dos::set_done(&actor, tablo, id, false).await.map(Json)
}

async fn assigned(staff: Staff, Query(paging): Query<Paging>) -> Result<Json<Page<AssignedTask>>> {
    super::assigned(&staff, &paging).await.map(Json)
}
