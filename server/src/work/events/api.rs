use tablo_model::event::{Event, EventChange};
use tablo_model::page::{Page, Paging};
use uuid::Uuid;

use super::Period;
use crate::http::{Created, Deleted, Json, Path, Query, Routes};
use crate::{Actor, Result, Staff};

pub fn routes(routes: Routes) -> Routes {
    routes
        .get("/api/v1/tablo-data/{tablo}/events", list)
        .post("/api/v1/tablo-data/{tablo}/events", create)
        .patch("/api/v1/tablo-data/{tablo}/events/{event}", update)
        .delete("/api/v1/tablo-data/{tablo}/events/{event}", delete)
}

async fn list(
    actor: Actor,
    Path(tablo): Path<Uuid>,
    Query(period): Query<Period>,
    Query(paging): Query<Paging>,
) -> Result<Json<Page<Event>>> {
    super::list(&actor, tablo, &period, &paging).await.map(Json)
}

async fn create(staff: Staff, Path(tablo): Path<Uuid>, Json(input): Json<EventChange>) -> Result<Created<Event>> {
    super::create(&staff, tablo, input).await.map(Created)
}

async fn update(
    staff: Staff,
    Path((tablo, id)): Path<(Uuid, Uuid)>,
    Json(change): Json<EventChange>,
) -> Result<Json<Event>> {
    super::update(&staff, tablo, id, change).await.map(Json)
}

async fn delete(staff: Staff, Path((tablo, id)): Path<(Uuid, Uuid)>) -> Result<Deleted> {
    super::delete(&staff, tablo, id).await.map(Deleted)
}
