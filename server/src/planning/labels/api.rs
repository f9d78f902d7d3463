use tablo_model::label::{Label, LabelChange};
use tablo_model::page::Page;
use uuid::Uuid;

use crate::http::{Created, Deleted, Json, Path, Routes};
use crate::{Actor, Result, Staff};

pub fn routes(routes: Routes) -> Routes {
    routes
        .get("/api/v1/organization/labels", list)
        .post("/api/v1/organization/labels", create)
        .patch("/api/v1/organization/labels/{label}", update)
        .delete("/api/v1/organization/labels/{label}", delete)
}

async fn list(actor: Actor) -> Result<Json<Page<Label>>> {
    Ok(Json(Page { items: super::list(&actor).await?, next: None }))
}

async fn create(staff: Staff, Json(input): Json<LabelChange>) -> Result<Created<Label>> {
    super::create(&staff, input).await.map(Created)
}

async fn update(staff: Staff, Path(id): Path<Uuid>, Json(change): Json<LabelChange>) -> Result<Json<Label>> {
    super::update(&staff, id, change).await.map(Json)
}

async fn delete(staff: Staff, Path(id): Path<Uuid>) -> Result<Deleted> {
    super::delete(&staff, id).await.map(Deleted)
}
