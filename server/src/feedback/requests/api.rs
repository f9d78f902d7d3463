use axum::http::Uri;
use schemars::JsonSchema;
use serde::Deserialize;
use tablo_model::form::Done;
use tablo_model::item::ItemKind;
use tablo_model::page::{Page, Paging};
use tablo_model::request::{NewRequest, Request, RequestState};
use tablo_model::task::TaskChange;
use uuid::Uuid;

use crate::files::upload;
use crate::http::{Created, Json, Multipart, Path, Query, Routes, Uploaded, forms};
use crate::{Actor, Result, Staff, Visit};

pub fn routes(routes: Routes) -> Routes {
    routes
        .get("/api/v1/requests", open)
        .get("/api/v1/tablo-data/{tablo}/requests", list)
        .post("/api/v1/tablo-data/{tablo}/requests", submit)
        .post("/api/v1/tablo-data/{tablo}/requests/upload", submit_with_files)
        .get("/api/v1/tablo-data/{tablo}/requests/{request}", get)
        .post("/api/v1/tablo-data/{tablo}/requests/{request}/accept", accept)
        .post("/api/v1/tablo-data/{tablo}/requests/{request}/decline", decline)
}

async fn open(actor: Actor, Query(paging): Query<Paging>) -> Result<Json<Page<Request>>> {
    super::open(&actor, &paging).await.map(Json)
}

#[derive(Deserialize, JsonSchema)]
struct Filter {
    state: Option<RequestState>,
}

async fn list(
    actor: Actor,
    Path(tablo): Path<Uuid>,
    Query(filter): Query<Filter>,
    Query(paging): Query<Paging>,
) -> Result<Json<Page<Request>>> {
    super::list(&actor, tablo, filter.state, &paging).await.map(Json)
}

async fn submit(actor: Actor, Path(tablo): Path<Uuid>, Json(input): Json<NewRequest>) -> Result<Created<Request>> {
    super::submit(&actor, tablo, input).await.map(Created)
}

#[derive(JsonSchema)]
struct RequestText {
    title: String,
    description: Option<String>,
}

async fn submit_with_files(
    visit: Visit,
    actor: Actor,
    Path(tablo): Path<Uuid>,
    uri: Uri,
    body: Multipart<RequestText>,
) -> Uploaded<Created<Request>> {
    let fields = body.fields();
    let outcome = async {
        let actor = super::change::open(&actor, tablo).await?.actor;
        let fields = fields.clone();
        upload::receive_then(actor, body, move |actor, files| async move {
            let text =
                RequestText { title: fields.get("title").unwrap_or_default(), description: fields.get("description") };
            let (title, description) = (text.title, text.description.unwrap_or_default());
            super::submit_with_files(&actor, tablo, NewRequest { title, description, file_ids: Vec::new() }, files)
                .await
        })
        .await
    };
    let outcome = outcome.await.map(|request| (Done::go(ItemKind::Request.path(tablo, request.id)), Created(request)));
    forms::answer_upload(&visit, &uri, &fields.encoded(), outcome).await
}

async fn get(actor: Actor, Path((tablo, id)): Path<(Uuid, Uuid)>) -> Result<Json<Request>> {
    super::get(&actor, tablo, id).await.map(Json)
}

async fn accept(
    staff: Staff,
    Path((tablo, id)): Path<(Uuid, Uuid)>,
    Json(task): Json<TaskChange>,
) -> Result<Json<Request>> {
    super::accept(&staff, tablo, id, task).await.map(Json)
}

#[derive(Deserialize, JsonSchema)]
struct Reason {
    reason: String,
}

async fn decline(
    staff: Staff,
    Path((tablo, id)): Path<(Uuid, Uuid)>,
    Json(body): Json<Reason>,
) -> Result<Json<Request>> {
    super::decline(&staff, tablo, id, &body.reason).await.map(Json)
}
