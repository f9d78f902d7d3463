use axum::response::NoContent;
use tablo_model::message::{Message, MessageChange, NewMessage};
use tablo_model::page::{Page, Paging};
use uuid::Uuid;

use crate::http::{Created, Deleted, Json, Path, Query, Routes};
use crate::{Actor, Result};

pub fn routes(routes: Routes) -> Routes {
    routes
        .get("/api/v1/tablo-data/{tablo}/messages", list)
        .post("/api/v1/tablo-data/{tablo}/messages", send)
        .patch("/api/v1/tablo-data/{tablo}/messages/{message}", update)
        .delete("/api/v1/tablo-data/{tablo}/messages/{message}", delete)
        .post("/api/v1/tablo-data/{tablo}/messages/{message}/read", read)
}

async fn list(actor: Actor, Path(tablo): Path<Uuid>, Query(paging): Query<Paging>) -> Result<Json<Page<Message>>> {
    super::list(&actor, tablo, &paging).await.map(Json)
}

async fn send(actor: Actor, Path(tablo): Path<Uuid>, Json(input): Json<NewMessage>) -> Result<Created<Message>> {
    super::send(&actor, tablo, input).await.map(Created)
}

async fn update(
    actor: Actor,
    Path((tablo, id)): Path<(Uuid, Uuid)>,
    Json(change): Json<MessageChange>,
) -> Result<Json<Message>> {
    super::update(&actor, tablo, id, change).await.map(Json)
}

async fn delete(actor: Actor, Path((tablo, id)): Path<(Uuid, Uuid)>) -> Result<Deleted> {
    super::delete(&actor, tablo, id).await.map(Deleted)
}

async fn read(actor: Actor, Path((tablo, id)): Path<(Uuid, Uuid)>) -> Result<NoContent> {
    super::read_up_to(&actor, tablo, id).await?;
    Ok(NoContent)
}
