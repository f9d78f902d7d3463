use axum::http::Uri;
use schemars::JsonSchema;
use serde::Deserialize;
use tablo_model::comment::{Comment, CommentChange, NewComment, Pin};
use tablo_model::form::Done;
use tablo_model::page::{Page, Paging};
use tablo_model::task::{Task, TaskChange};
use uuid::Uuid;

use crate::files::attachments;
use crate::http::{Created, Deleted, Fields, Json, Multipart, OptionalJson, Path, Query, Routes, Uploaded, forms};
use crate::{Actor, Result, Staff, Visit};

pub fn routes(routes: Routes) -> Routes {
    routes
        .get("/api/v1/tablo-data/{tablo}/comments", list)
        .post("/api/v1/tablo-data/{tablo}/comments", create)
        .post("/api/v1/tablo-data/{tablo}/comments/upload", create_with_files)
        .patch("/api/v1/tablo-data/{tablo}/comments/{comment}", update)
        .delete("/api/v1/tablo-data/{tablo}/comments/{comment}", delete)
        .post("/api/v1/tablo-data/{tablo}/comments/{comment}/task", turn_into_task)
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

#[derive(JsonSchema)]
#[expect(dead_code, reason = "it describes the form in openapi.json")]
struct CommentText {
    task_id: Option<Uuid>,
    file_id: Option<Uuid>,
    body: Option<String>,
    internal: Option<bool>,
    /// With `x_percent` and `y_percent`, or with `seconds`, it pins the comment.
    pin_version: Option<i32>,
    page: Option<i32>,
    x_percent: Option<f64>,
    y_percent: Option<f64>,
    seconds: Option<f64>,
    width_percent: Option<f64>,
    height_percent: Option<f64>,
    end_seconds: Option<f64>,
    parent_id: Option<Uuid>,
}

/// A person without JavaScript types these, so they are in percent, and empty for no pin.
fn pin_in(fields: &Fields) -> Result<Option<Pin>> {
    let share = |name| Ok::<_, crate::Error>(fields.parsed::<f64>(name)?.map(|percent| percent / 100.0));
    let (x, y, seconds) = (share("x_percent")?, share("y_percent")?, fields.parsed("seconds")?);
    let (version, page) = (fields.parsed("pin_version")?.unwrap_or_default(), fields.parsed("page")?);
    let (width, height) = (share("width_percent")?, share("height_percent")?);
    let (page, end_seconds) = (page.filter(|_| seconds.is_none()), fields.parsed("end_seconds")?);
    let pin = Pin { version, page, x, y, seconds, width, height, end_seconds };
    Ok(x.or(y).or(seconds).or(width).or(height).or(end_seconds).map(|_| pin))
}

async fn create_with_files(
    visit: Visit,
    actor: Actor,
    Path(tablo): Path<Uuid>,
    uri: Uri,
    body: Multipart<CommentText>,
) -> Uploaded<Created<Comment>> {
    let typed = body.fields();
    let outcome = attachments::receive(&actor, tablo, body, move |actor, fields, files| async move {
        let input = NewComment {
            task_id: fields.parsed("task_id")?,
            file_id: fields.parsed("file_id")?,
            body: fields.get("body").unwrap_or_default(),
            internal: fields.parsed("internal")?.unwrap_or(false),
            file_ids: Vec::new(),
            pin: pin_in(&fields)?,
            parent_id: fields.parsed("parent_id")?,
        };
        super::create_with_files(&actor, tablo, input, files).await
    });
    let outcome = outcome.await.map(|comment| (Done::default(), Created(comment)));
    forms::answer_upload(&visit, &uri, &typed.encoded(), outcome).await
}

async fn update(
    actor: Actor,
    Path((tablo, id)): Path<(Uuid, Uuid)>,
    Json(change): Json<CommentChange>,
) -> Result<Json<Comment>> {
    super::update(&actor, tablo, id, change).await.map(Json)
}

async fn turn_into_task(
    staff: Staff,
    Path((tablo, id)): Path<(Uuid, Uuid)>,
    OptionalJson(task): OptionalJson<TaskChange>,
) -> Result<Created<Task>> {
    super::turn_into_task(&staff, tablo, id, task).await.map(Created)
}

async fn delete(actor: Actor, Path((tablo, id)): Path<(Uuid, Uuid)>) -> Result<Deleted> {
    super::delete(&actor, tablo, id).await.map(Deleted)
}
