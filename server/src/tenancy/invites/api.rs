use schemars::JsonSchema;
use serde::Deserialize;
use tablo_model::account::{Locale, Role};
use tablo_model::invite::{Greeting, Invitation, Invite};
use tablo_model::page::{Page, Paging};
use uuid::Uuid;

use super::{accept, team, to_tablo};
use crate::http::{Created, Deleted, Json, Path, Query, Routes};
use crate::tenancy::auth::Entry;
use crate::{Admin, Result, Staff, Visit};

pub fn routes(routes: Routes) -> Routes {
    routes
        .get("/api/v1/client-invites/{token}", inspect)
        .post("/api/v1/client-invites/{token}/accept", accept)
        .get("/api/v1/invites/{token}", inspect)
        .post("/api/v1/invites/{token}/accept", accept)
        .get("/api/v1/tablos/{tablo}/client-invites", list)
        .post("/api/v1/tablos/{tablo}/client-invites", invite_client)
        .post("/api/v1/tablos/{tablo}/guest-invites", invite_guest)
        .post("/api/v1/tablos/{tablo}/client-invites/{invite}/resend", resend)
        .delete("/api/v1/tablos/{tablo}/client-invites/{invite}", cancel)
        .get("/api/v1/organization/invites", list_for_team)
        .post("/api/v1/organization/invites", invite_to_team)
        .post("/api/v1/organization/invites/{team_invite}/resend", resend_for_team)
        .delete("/api/v1/organization/invites/{team_invite}", cancel_for_team)
}

async fn inspect(visit: Visit, Path(token): Path<String>) -> Result<Json<Invitation>> {
    accept::inspect(&visit, &token).await.map(Json)
}

#[derive(Deserialize, JsonSchema)]
struct Acceptance {
    #[serde(default)]
    password: String,
    name: Option<String>,
}

async fn accept(visit: Visit, Path(token): Path<String>, Json(body): Json<Acceptance>) -> Result<Entry> {
    Ok(accept::accept(&visit, &token, body.name.as_deref(), &body.password).await?.0)
}

async fn list(staff: Staff, Path(tablo): Path<Uuid>, Query(paging): Query<Paging>) -> Result<Json<Page<Invite>>> {
    to_tablo::list(&staff, tablo, &paging).await.map(Json)
}

#[derive(Deserialize, JsonSchema)]
struct Invitee {
    /// An address, or `Name <address>`.
    email: String,
    name: Option<String>,
    /// For someone who has yet to choose one.
    locale: Option<Locale>,
    /// Quoted in the mail.
    note: Option<String>,
}

impl Invitee {
    async fn invite(self, staff: &Staff, tablo: Uuid, role: Role) -> Result<Created<Invite>> {
        let greeting = Greeting { name: self.name, locale: self.locale, note: self.note.unwrap_or_default() };
        to_tablo::invite(staff, tablo, &self.email, role, greeting).await.map(Created)
    }
}

async fn invite_client(staff: Staff, Path(tablo): Path<Uuid>, Json(body): Json<Invitee>) -> Result<Created<Invite>> {
    body.invite(&staff, tablo, Role::Client).await
}

async fn invite_guest(staff: Staff, Path(tablo): Path<Uuid>, Json(body): Json<Invitee>) -> Result<Created<Invite>> {
    body.invite(&staff, tablo, Role::Guest).await
}

async fn resend(staff: Staff, Path((tablo, id)): Path<(Uuid, Uuid)>) -> Result<Json<Invite>> {
    to_tablo::resend(&staff, tablo, id).await.map(Json)
}

async fn cancel(staff: Staff, Path((tablo, id)): Path<(Uuid, Uuid)>) -> Result<Deleted> {
    to_tablo::cancel(&staff, tablo, id).await.map(Deleted)
}

async fn list_for_team(admin: Admin, Query(paging): Query<Paging>) -> Result<Json<Page<Invite>>> {
    team::list(&admin, &paging).await.map(Json)
}

#[derive(Deserialize, JsonSchema)]
struct Colleague {
    email: String,
    role: Role,
}

async fn invite_to_team(admin: Admin, Json(body): Json<Colleague>) -> Result<Created<Invite>> {
    team::invite(&admin, &body.email, body.role).await.map(Created)
}

async fn resend_for_team(admin: Admin, Path(id): Path<Uuid>) -> Result<Json<Invite>> {
    team::resend(&admin, id).await.map(Json)
}

async fn cancel_for_team(admin: Admin, Path(id): Path<Uuid>) -> Result<Deleted> {
    team::cancel(&admin, id).await.map(Deleted)
}
