use schemars::JsonSchema;
use serde::Deserialize;
use tablo_model::comment::{Comment, CommentChange, NewComment};
use tablo_model::page::{Page, Paging};
use uuid::Uuid;

use crate::http::{Created, Deleted, Json, Path, Query, Routes};
use crate::{Actor, Result};

pub fn routes(routes: Routes) -> Routes {
    routes
        .get("/api/v1/tablo-data/{tablo}/comments", list)
        .post("/api/v1/tablo-data/{tablo}/comments", create)
        .patch("/api/v1/tablo-data/{tablo}/comments/{comment}", update)
        .delete("/api/v1/tablo-data/{tablo}/comments/{comment}", delete)
}

#[derive(Deserialize, JsonSchema)]
struct Subject {
    task_id: Option<Uuid>,
    file_id: Option<Uuid>,
}

async fn list(
    actor: Actor,
    Path(tablo): Path<Uuid>,
    Query(subject): Query<Subject>,
    Query(paging): Query<Paging>,
) -> Result<Json<Page<Comment>>> {
    super::list(&actor, tablo, subject.task_id.or(subject.file_id), &paging).await.map(Json)
}

async fn create(actor: Actor, Path(tablo): Path<Uuid>, Json(input): Json<NewComment>) -> Result<Created<Comment>> {
    super::create(&actor, tablo, input).await.map(Created)
}

async fn update(
    actor: Actor,
    Path((tablo, id)): Path<(Uuid, Uuid)>,
    Json(change): Json<CommentChange>,
) -> Result<Json<Comment>> {
    super::update(&actor, tablo, id, change).await.map(Json)
}

async fn delete(actor: Actor, Path((tablo, id)): Path<(Uuid, Uuid)>) -> Result<Deleted> {
    super::delete(&actor, tablo, id).await.map(Deleted)
}
