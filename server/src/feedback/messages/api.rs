use axum::http::Uri;
use axum::response::NoContent;
use schemars::JsonSchema;
use tablo_model::form::Done;
use tablo_model::message::{Message, MessageChange, NewMessage};
use tablo_model::page::{Page, Paging};
use tablo_model::tablo::Tab;
use uuid::Uuid;

use crate::files::attachments;
use crate::http::{Created, Deleted, Json, Multipart, Path, Query, Routes, Uploaded, forms};
use crate::{Actor, Result, Visit};

pub fn routes(routes: Routes) -> Routes {
    routes
        .get("/api/v1/tablo-data/{tablo}/messages", list)
        .post("/api/v1/tablo-data/{tablo}/messages", send)
        .post("/api/v1/tablo-data/{tablo}/messages/upload", send_with_files)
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

#[derive(JsonSchema)]
#[expect(dead_code, reason = "it describes the form in openapi.json")]
struct MessageText {
    body: Option<String>,
    internal: Option<bool>,
    key: Option<Uuid>,
}

async fn send_with_files(
    visit: Visit,
    actor: Actor,
    Path(tablo): Path<Uuid>,
    uri: Uri,
    body: Multipart<MessageText>,
) -> Uploaded<Created<Message>> {
    let typed = body.fields();
    let outcome = attachments::receive(&actor, tablo, body, move |actor, fields, files| async move {
        let input = NewMessage {
            body: fields.get("body").unwrap_or_default(),
            internal: fields.parsed("internal")?.unwrap_or(false),
            key: fields.parsed("key")?,
            file_ids: Vec::new(),
        };
        super::send_with_files(&actor, tablo, input, files).await
    });
    let outcome = outcome.await.map(|message| (Done::go(Tab::Discussion.path(tablo)), Created(message)));
    forms::answer_upload(&visit, &uri, &typed.encoded(), outcome).await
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
