use serde::Deserialize;
use tablo_model::account::Me;
use tablo_model::invite::{Invitation, Invite};
use tablo_model::page::{Page, Paging};
use uuid::Uuid;

use super::{accept, clients};
use crate::web::{Created, Deleted, Json, Path, Query, Routes};
use crate::{Result, Staff, Visit};

pub fn routes(routes: Routes) -> Routes {
    routes
        .get("/api/v1/client-invites/{token}", inspect)
        .post("/api/v1/client-invites/{token}/accept", accept)
        .get("/api/v1/invites/{token}", inspect)
        .post("/api/v1/invites/{token}/accept", accept)
        .get("/api/v1/tablos/{tablo}/client-invites", list)
        .post("/api/v1/tablos/{tablo}/client-invites", invite)
        .post("/api/v1/tablos/{tablo}/client-invites/{invite}/resend", resend)
        .delete("/api/v1/tablos/{tablo}/client-invites/{invite}", cancel)
}

async fn inspect(visit: Visit, Path(token): Path<String>) -> Result<Json<Invitation>> {
    accept::inspect(&visit, &token).await.map(Json)
}

#[derive(Deserialize)]
struct Acceptance {
    #[serde(default)]
    password: String,
    name: Option<String>,
}

async fn accept(visit: Visit, Path(token): Path<String>, Json(body): Json<Acceptance>) -> Result<Json<Me>> {
    Ok(Json(accept::accept(&visit, &token, body.name.as_deref(), &body.password).await?.0.me))
}

async fn list(staff: Staff, Path(tablo): Path<Uuid>, Query(paging): Query<Paging>) -> Result<Json<Page<Invite>>> {
    clients::list(&staff, tablo, &paging).await.map(Json)
}

#[derive(Deserialize)]
struct Invitee {
    email: String,
}

async fn invite(staff: Staff, Path(tablo): Path<Uuid>, Json(body): Json<Invitee>) -> Result<Created<Invite>> {
    clients::invite(&staff, tablo, &body.email).await.map(Created)
}

async fn resend(staff: Staff, Path((tablo, id)): Path<(Uuid, Uuid)>) -> Result<Json<Invite>> {
    clients::resend(&staff, tablo, id).await.map(Json)
}

async fn cancel(staff: Staff, Path((tablo, id)): Path<(Uuid, Uuid)>) -> Result<Deleted> {
    clients::cancel(&staff, tablo, id).await.map(Deleted)
}
