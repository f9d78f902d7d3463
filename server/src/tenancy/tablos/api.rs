use schemars::JsonSchema;
use serde::Deserialize;
use tablo_model::invite::Access;
use tablo_model::page::{Page, Paging};
use tablo_model::tablo::{Shelf, Tablo, TabloChange};
use uuid::Uuid;

use super::access;
use crate::http::{Created, Deleted, Json, Path, Query, Routes};
use crate::{Actor, Result, Staff};

pub fn routes(routes: Routes) -> Routes {
    routes
        .get("/api/v1/tablos", list)
        .get("/api/v1/tablos/{tablo}", get)
        .patch("/api/v1/tablos/{tablo}", update)
        .delete("/api/v1/tablos/{tablo}", delete)
        .post("/api/v1/tablos/{tablo}/restore", restore)
        .get("/api/v1/tablos/{tablo}/access", list_access)
        .post("/api/v1/tablos/{tablo}/access", grant)
        .delete("/api/v1/tablos/{tablo}/access/{account}", revoke)
}

#[derive(Deserialize, JsonSchema)]
struct Filter {
    shelf: Option<Shelf>,
}

async fn list(actor: Actor, Query(filter): Query<Filter>, Query(paging): Query<Paging>) -> Result<Json<Page<Tablo>>> {
    super::list(&actor, filter.shelf, &paging).await.map(Json)
}

async fn get(actor: Actor, Path(id): Path<Uuid>) -> Result<Json<Tablo>> {
    super::get(&actor, id).await.map(Json)
}

async fn update(staff: Staff, Path(id): Path<Uuid>, Json(change): Json<TabloChange>) -> Result<Json<Tablo>> {
    super::update(&staff, id, change).await.map(Json)
}

async fn delete(staff: Staff, Path(id): Path<Uuid>) -> Result<Deleted> {
    super::delete(&staff, id).await.map(Deleted)
}

async fn restore(staff: Staff, Path(id): Path<Uuid>) -> Result<Json<Tablo>> {
    super::restore(&staff, id).await.map(Json)
}

async fn list_access(staff: Staff, Path(id): Path<Uuid>, Query(paging): Query<Paging>) -> Result<Json<Page<Access>>> {
    access::list(&staff, id, &paging).await.map(Json)
}

#[derive(Deserialize, JsonSchema)]
struct Grant {
    account_id: Uuid,
    #[serde(default)]
    is_admin: bool,
}

async fn grant(staff: Staff, Path(id): Path<Uuid>, Json(body): Json<Grant>) -> Result<Created<Access>> {
    access::grant(&staff, id, body.account_id, body.is_admin).await.map(Created)
}

async fn revoke(staff: Staff, Path((id, account)): Path<(Uuid, Uuid)>) -> Result<Deleted> {
    access::revoke(&staff, id, account).await.map(Deleted)
}
