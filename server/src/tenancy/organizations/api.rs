use axum::response::NoContent;
use schemars::JsonSchema;
use serde::Deserialize;
use tablo_model::audit::{AuditEntry, AuditFilter};
use tablo_model::organization::{Member, MemberChange, NewMember, Organization, OrganizationChange};
use tablo_model::page::{Page, Paging};
use uuid::Uuid;

use super::{membership, people, settings};
use crate::http::{Created, Deleted, Download, Json, Path, Query, Routes};
use crate::tenancy::audit;
use crate::{Admin, Result, Staff};

pub fn routes(routes: Routes) -> Routes {
    routes
        .get("/api/v1/organization", async |staff: Staff| settings::get(&staff).await.map(Json))
        .patch("/api/v1/organization", update)
        .get("/api/v1/billing", async |admin: Admin| settings::billing(&admin).await.map(Json))
        .post("/api/v1/user/me/organization", switch)
        .get("/api/v1/organization/members", list_members)
        .post("/api/v1/organization/members", provision)
        .patch("/api/v1/organization/members/{member}", update_person)
        .delete("/api/v1/organization/members/{member}", remove)
        .post("/api/v1/organization/members/{member}/transfer-ownership", transfer_ownership)
        .get("/api/v1/organization/clients", list_clients)
        .patch("/api/v1/organization/clients/{account}", update_person)
        .delete("/api/v1/organization/clients/{account}", erase)
        .get("/api/v1/organization/audit", list_audit)
        .get("/api/v1/organization/audit.csv", export_audit)
}

async fn update(admin: Admin, Json(change): Json<OrganizationChange>) -> Result<Json<Organization>> {
    settings::update(&admin, change).await.map(Json)
}

#[derive(Deserialize, JsonSchema)]
struct Switch {
    organization_id: Uuid,
    #[serde(default)]
    is_default: bool,
}

async fn switch(staff: Staff, Json(body): Json<Switch>) -> Result<NoContent> {
    settings::switch_to(&staff, body.organization_id, body.is_default).await?;
    Ok(NoContent)
}

async fn list_members(staff: Staff, Query(paging): Query<Paging>) -> Result<Json<Page<Member>>> {
    people::staff(&staff, &paging).await.map(Json)
}

async fn provision(admin: Admin, Json(input): Json<NewMember>) -> Result<Created<Member>> {
    membership::provision(&admin, input).await.map(Created)
}

async fn update_person(admin: Admin, Path(id): Path<Uuid>, Json(change): Json<MemberChange>) -> Result<Json<Member>> {
    membership::update(&admin, id, change).await.map(Json)
}

async fn remove(staff: Staff, Path(id): Path<Uuid>) -> Result<Deleted> {
    membership::remove(&staff, id).await.map(Deleted)
}

async fn transfer_ownership(admin: Admin, Path(id): Path<Uuid>) -> Result<NoContent> {
    membership::transfer_ownership(&admin, id).await?;
    Ok(NoContent)
}

async fn list_clients(admin: Admin, Query(paging): Query<Paging>) -> Result<Json<Page<Member>>> {
    people::clients(&admin, &paging).await.map(Json)
}

async fn erase(admin: Admin, Path(id): Path<Uuid>) -> Result<Deleted> {
    membership::erase_client(&admin, id).await.map(Deleted)
}

async fn list_audit(
    admin: Admin,
    Query(filter): Query<AuditFilter>,
    Query(paging): Query<Paging>,
) -> Result<Json<Page<AuditEntry>>> {
    audit::list(&admin, &filter, &paging).await.map(Json)
}

async fn export_audit(admin: Admin, Query(filter): Query<AuditFilter>) -> Result<Download> {
    audit::export::csv(admin, filter).await
}
