use axum::Extension;
use axum::http::Uri;
use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE};
use axum::response::NoContent;
use schemars::JsonSchema;
use serde::Deserialize;
use tablo_formats::media_type;
use tablo_model::Refusal;
use tablo_model::form::Done;
use tablo_model::link::LocalPath;
use tablo_model::organization::Domain;
use uuid::Uuid;

use super::{domains, handoff, home_screen, logo, recovery};
use crate::http::{Accepted, Deleted, Download, Json, Multipart, Path, Query, Routes, Uploaded, Url, forms};
use crate::platform::drawing::pictures;
use crate::{Admin, Backend, Result, Staff, Visit};

pub fn routes(routes: Routes) -> Routes {
    routes
        .post("/api/v1/auth/login-links", login_links)
        .get("/api/v1/organization/portal-link", portal_link)
        .get("/api/v1/organization/domain", get_domain)
        .put("/api/v1/organization/domain", claim_domain)
        .delete("/api/v1/organization/domain", async |admin: Admin| domains::remove(&admin).await.map(Deleted))
        .post("/api/v1/organization/domain/check", async |admin: Admin| domains::check(&admin).await.map(Json))
        .post("/api/v1/organization/logo", upload_logo)
        .delete("/api/v1/organization/logo", async |admin: Admin| logo::set(&admin, None).await.map(Deleted))
        .get("/api/v1/logos/{logo}", get_logo)
        .page("/auth/handoff", handoff::arrive)
        .page("/manifest.webmanifest", home_screen::manifest)
        .page("/icon.png", home_screen::icon)
        .page("/tls-allowed", tls_allowed)
}

#[derive(Deserialize, JsonSchema)]
struct Lost {
    email: String,
    callback_url: Option<LocalPath>,
}

async fn login_links(visit: Visit, Json(body): Json<Lost>) -> Result<Accepted> {
    recovery::request(&visit, &body.email, body.callback_url.unwrap_or_default()).await?;
    Ok(Accepted)
}

async fn portal_link(staff: Staff) -> Result<Json<Url>> {
    Ok(Json(Url { url: super::login_link(&staff).await? }))
}

async fn get_domain(admin: Admin) -> Result<Json<Domain>> {
    Ok(Json(domains::get(&admin).await?.ok_or(Refusal::NotFound)?))
}

#[derive(Deserialize, JsonSchema)]
struct Host {
    host: String,
}

async fn claim_domain(admin: Admin, Json(body): Json<Host>) -> Result<Json<Domain>> {
    domains::claim(&admin, &body.host).await.map(Json)
}

async fn upload_logo(visit: Visit, admin: Admin, uri: Uri, body: Multipart) -> Uploaded<NoContent> {
    let outcome = async { logo::set(&admin, Some(body.small_file(pictures::UPLOAD_LIMIT).await?.content)).await }.await;
    forms::answer_upload(&visit, &uri, "", outcome.map(|()| (Done::default(), NoContent))).await
}

async fn get_logo(visit: Visit, Path(id): Path<Uuid>) -> Result<Download> {
    let image = logo::get(&visit.backend, id).await?;
    let content_type = media_type::of(&image).unwrap_or(media_type::UNKNOWN);
    Ok(Download::of(([(CONTENT_TYPE, content_type), (CACHE_CONTROL, "public, max-age=31536000, immutable")], image)))
}

#[derive(Deserialize, JsonSchema)]
struct Question {
    #[serde(default)]
    domain: String,
}

/// Caddy's on-demand TLS asks this before it gets a certificate.
async fn tls_allowed(Extension(backend): Extension<Backend>, Query(question): Query<Question>) -> Result<&'static str> {
    Ok(domains::surface_of(&backend, &question.domain).await?.map(|_| "ok").ok_or(Refusal::NotFound)?)
}
