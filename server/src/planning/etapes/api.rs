use tablo_model::etape::{Etape, EtapeChange};
use tablo_model::page::{Page, Paging};
use uuid::Uuid;

use crate::http::{Created, Deleted, Json, Path, Query, Routes};
use crate::{Actor, Result, Staff};

pub fn routes(routes: Routes) -> Routes {
    routes
        .get("/api/v1/tablo-data/{tablo}/etapes", list)
        .post("/api/v1/tablo-data/{tablo}/etapes", create)
        .patch("/api/v1/tablo-data/{tablo}/etapes/{etape}", update)
        .delete("/api/v1/tablo-data/{tablo}/etapes/{etape}", delete)
}

async fn list(actor: Actor, Path(tablo): Path<Uuid>, Query(paging): Query<Paging>) -> Result<Json<Page<Etape>>> {
    super::list(&actor, tablo, &paging).await.map(Json)
}

async fn create(staff: Staff, Path(tablo): Path<Uuid>, Json(input): Json<EtapeChange>) -> Result<Created<Etape>> {
    super::create(&staff, tablo, input).await.map(Created)
}

async fn update(
    staff: Staff,
    Path((tablo, id)): Path<(Uuid, Uuid)>,
    Json(change): Json<EtapeChange>,
) -> Result<Json<Etape>> {
    super::update(&staff, tablo, id, change).await.map(Json)
}

async fn delete(staff: Staff, Path((tablo, id)): Path<(Uuid, Uuid)>) -> Result<Deleted> {
    super::delete(&staff, tablo, id).await.map(Deleted)
}
