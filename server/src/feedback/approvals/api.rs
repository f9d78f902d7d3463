use tablo_model::approval::{Approval, Decision, NewApproval};
use tablo_model::page::{Page, Paging};
use uuid::Uuid;

use super::ApprovalFilter;
use crate::http::{Created, Json, Path, Query, Routes};
use crate::{Actor, Result, Staff};

pub fn routes(routes: Routes) -> Routes {
    routes
        .get("/api/v1/approvals", waiting)
        .get("/api/v1/approvals/changes-requested", changes_requested)
        .get("/api/v1/tablo-data/{tablo}/approvals", list)
        .post("/api/v1/tablo-data/{tablo}/approvals", ask)
        .get("/api/v1/tablo-data/{tablo}/approvals/{approval}", get)
        .post("/api/v1/tablo-data/{tablo}/approvals/{approval}/decision", decide)
        .post("/api/v1/tablo-data/{tablo}/approvals/{approval}/withdraw", withdraw)
}

async fn waiting(actor: Actor, Query(paging): Query<Paging>) -> Result<Json<Page<Approval>>> {
    super::waiting(&actor, &paging).await.map(Json)
}

async fn changes_requested(staff: Staff, Query(paging): Query<Paging>) -> Result<Json<Page<Approval>>> {
    Ok(Json(super::unsettled(&staff, None, Some(&paging)).await?.changes_requested))
}

async fn list(
    actor: Actor,
    Path(tablo): Path<Uuid>,
    Query(filter): Query<ApprovalFilter>,
    Query(paging): Query<Paging>,
) -> Result<Json<Page<Approval>>> {
    super::list(&actor, tablo, &filter, &paging).await.map(Json)
}

async fn ask(staff: Staff, Path(tablo): Path<Uuid>, Json(input): Json<NewApproval>) -> Result<Created<Page<Approval>>> {
    Ok(Created(Page { items: super::ask(&staff, tablo, input).await?, next: None }))
}

async fn get(actor: Actor, Path((tablo, id)): Path<(Uuid, Uuid)>) -> Result<Json<Approval>> {
    Ok(Json(super::get(&actor, tablo, id).await?.approval))
}

async fn decide(
    actor: Actor,
    Path((tablo, id)): Path<(Uuid, Uuid)>,
    Json(decision): Json<Decision>,
) -> Result<Json<Approval>> {
    super::decide(&actor, tablo, id, decision).await.map(Json)
}

async fn withdraw(staff: Staff, Path((tablo, id)): Path<(Uuid, Uuid)>) -> Result<Json<Approval>> {
    super::withdraw(&staff, tablo, id).await.map(Json)
}
