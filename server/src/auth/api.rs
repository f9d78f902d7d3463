use axum::http::StatusCode;
use serde::Deserialize;
use tablo_model::account::Me;
use tablo_model::link::LocalPath;

use super::{reset, sign_ins};
use crate::web::{Json, Routes};
use crate::{Result, Visit};

pub fn routes(routes: Routes) -> Routes {
    routes
        .post("/api/v1/auth/login", log_in)
        .post("/api/v1/auth/logout", log_out)
        .post("/api/v1/auth/forgot-password", forgot_password)
        .post("/api/v1/auth/reset-password", reset_password)
}

#[derive(Deserialize)]
struct Credentials {
    email: String,
    password: String,
    tenant: Option<String>,
}

async fn log_in(visit: Visit, Json(body): Json<Credentials>) -> Result<Json<Me>> {
    Ok(Json(super::log_in(&visit, &body.email, &body.password, body.tenant.as_deref()).await?.me))
}

async fn log_out(visit: Visit) -> Result<StatusCode> {
    sign_ins::end(&visit).await?;
    Ok(StatusCode::NO_CONTENT)
}

#[derive(Deserialize)]
struct MailRequest {
    email: String,
    tenant: Option<String>,
    callback_url: Option<LocalPath>,
}

async fn forgot_password(visit: Visit, Json(body): Json<MailRequest>) -> Result<StatusCode> {
    reset::request(&visit, &body.email, body.tenant.as_deref(), body.callback_url.unwrap_or_default()).await?;
    Ok(StatusCode::ACCEPTED)
}

#[derive(Deserialize)]
struct NewPassword {
    token: String,
    password: String,
}

async fn reset_password(visit: Visit, Json(body): Json<NewPassword>) -> Result<Json<Me>> {
    Ok(Json(reset::complete(&visit, &body.token, &body.password).await?.0.me))
}
