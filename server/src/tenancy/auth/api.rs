use axum::response::{IntoResponse, NoContent, Response};
use schemars::JsonSchema;
use serde::Deserialize;
use tablo_model::Refusal;
use tablo_model::account::Me;
use tablo_model::link::LocalPath;
use tablo_model::page::{Page, Paging};
use tablo_model::refusal::Problem;
use tablo_model::sign_in::Device;
use uuid::Uuid;

use super::{Entry, devices, magic_link, mailed_code, provider, reset, second_factor, sign_ins};
use crate::http::openapi::{Answer, Operation};
use crate::http::{Accepted, Deleted, Json, Path, Query, Routes};
use crate::{Actor, Error, Result, Visit};

pub fn routes(routes: Routes) -> Routes {
    routes
        .post("/api/v1/auth/login", log_in)
        .post("/api/v1/auth/logout", async |visit: Visit| sign_ins::end(&visit).await.map(Deleted))
        .post("/api/v1/auth/forgot-password", forgot_password)
        .post("/api/v1/auth/reset-password", reset_password)
        .post("/api/v1/auth/magic-link", request_magic_link)
        .post("/api/v1/auth/magic-link/redeem", redeem_magic_link)
        .post("/api/v1/auth/reauthenticate", reauthenticate)
        .post("/api/v1/auth/second-factor", give_code)
        .post("/api/v1/user/me/second-factor", async |actor: Actor| second_factor::enrol(&actor).await.map(Json))
        .post("/api/v1/user/me/second-factor/confirm", confirm_second_factor)
        .post("/api/v1/user/me/second-factor/off", turn_off_second_factor)
        .post("/api/v1/user/me/second-factor/recovery-codes", renew_recovery_codes)
        .get("/api/v1/user/me/devices", list_devices)
        .delete("/api/v1/user/me/devices/{device}", end_device)
        .page("/auth/oidc/start", provider::depart)
        .page(provider::CALLBACK_PATH, provider::arrive)
}

impl IntoResponse for Entry {
    fn into_response(self) -> Response {
        match self {
            Self::In(me) => Json(me).into_response(),
            Self::CodeNeeded => Error::from(Refusal::CodeNeeded).into_response(),
            Self::Nowhere => NoContent.into_response(),
        }
    }
}

#[derive(Deserialize, JsonSchema)]
struct Credentials {
    email: String,
    password: String,
    tenant: Option<String>,
}

async fn log_in(visit: Visit, Json(body): Json<Credentials>) -> Result<Entry> {
    super::log_in(&visit, &body.email, &body.password, body.tenant.as_deref()).await
}

#[derive(Deserialize, JsonSchema)]
struct Password {
    password: String,
}

async fn reauthenticate(visit: Visit, actor: Actor, Json(body): Json<Password>) -> Result<NoContent> {
    super::reauthenticate(&visit, &actor, &body.password).await.map(|()| NoContent)
}

#[derive(Deserialize, JsonSchema)]
struct Addressed {
    email: String,
    tenant: Option<String>,
    callback_url: Option<LocalPath>,
}

async fn forgot_password(visit: Visit, Json(body): Json<Addressed>) -> Result<Accepted> {
    reset::request(&visit, &body.email, body.tenant.as_deref(), body.callback_url.unwrap_or_default()).await?;
    Ok(Accepted)
}

async fn request_magic_link(visit: Visit, Json(body): Json<Addressed>) -> Result<Accepted> {
    magic_link::request(&visit, &body.email, body.tenant.as_deref(), body.callback_url.unwrap_or_default()).await?;
    Ok(Accepted)
}

#[derive(Deserialize, JsonSchema)]
struct NewPassword {
    token: String,
    password: String,
}

async fn reset_password(visit: Visit, Json(body): Json<NewPassword>) -> Result<Resuming> {
    let reset = reset::complete(&visit, &body.token, &body.password).await?;
    Ok(Resuming((reset.entry, reset.callback)))
}

/// Either the link's `token`, or a client's `email` and `code`.
#[derive(Deserialize, JsonSchema)]
struct Link {
    token: Option<String>,
    email: Option<String>,
    code: Option<String>,
    tenant: Option<String>,
}

async fn redeem_magic_link(visit: Visit, Json(body): Json<Link>) -> Result<Resuming> {
    let missing = |field| Err(Refusal::invalid(field, Problem::Required).into());
    let entered = match (body.token, body.email, body.code) {
        (Some(token), ..) => magic_link::redeem(&visit, &token).await,
        (_, Some(email), Some(code)) => mailed_code::redeem(&visit, &email, &code, body.tenant.as_deref()).await,
        (_, Some(_), None) => missing("code"),
        (_, None, Some(_)) => missing("email"),
        (_, None, None) => missing("token"),
    };
    entered.map(Resuming)
}

/// Tells a program where the person was going when they asked for the link.
struct Resuming((Entry, LocalPath));

#[derive(serde::Serialize, JsonSchema)]
struct Resumed {
    #[serde(flatten)]
    me: Box<Me>,
    callback_url: LocalPath,
}

impl IntoResponse for Resuming {
    fn into_response(self) -> Response {
        match self.0 {
            (Entry::In(me), callback_url) => Json(Resumed { me, callback_url }).into_response(),
            (unfinished, _) => unfinished.into_response(),
        }
    }
}

impl Answer for Resuming {
    fn describe(operation: &mut Operation<'_>) {
        Entry::describe(operation);
        operation.answers::<Resumed>(200);
    }
}

impl Answer for Entry {
    fn describe(operation: &mut Operation<'_>) {
        operation.answers::<Me>(200);
        operation.answers_nothing(204, "The account belongs to no organization");
    }
}

#[derive(Deserialize, JsonSchema)]
struct Code {
    code: String,
}

async fn give_code(visit: Visit, Json(body): Json<Code>) -> Result<Entry> {
    second_factor::complete_sign_in(&visit, &body.code).await
}

async fn confirm_second_factor(visit: Visit, Json(body): Json<Code>) -> Result<NoContent> {
    second_factor::confirm(&visit, &body.code).await?;
    Ok(NoContent)
}

async fn turn_off_second_factor(visit: Visit, Json(body): Json<Code>) -> Result<Deleted> {
    second_factor::turn_off(&visit, &body.code).await.map(Deleted)
}

#[derive(serde::Serialize, JsonSchema)]
struct RecoveryCodes {
    recovery_codes: Vec<String>,
}

async fn renew_recovery_codes(visit: Visit, Json(body): Json<Code>) -> Result<Json<RecoveryCodes>> {
    Ok(Json(RecoveryCodes { recovery_codes: second_factor::renew_recovery_codes(&visit, &body.code).await? }))
}

async fn list_devices(actor: Actor, Query(paging): Query<Paging>) -> Result<Json<Page<Device>>> {
    devices::list(&actor, &paging).await.map(Json)
}

async fn end_device(visit: Visit, Path(id): Path<Uuid>) -> Result<Deleted> {
    devices::end(&visit, id).await.map(Deleted)
}
