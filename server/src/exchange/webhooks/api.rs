use schemars::JsonSchema;
use serde::Deserialize;
use tablo_model::Refusal;
use tablo_model::page::{Page, Paging};
use tablo_model::refusal::Problem;
use tablo_model::webhook::{Delivery, NewWebhook, Webhook, WebhookChange};
use uuid::Uuid;

use super::deliveries;
use crate::http::{Created, Deleted, Json, Path, Query, Routes};
use crate::platform::error::require;
use crate::{Admin, Result};

pub fn routes(routes: Routes) -> Routes {
    routes
        .get("/api/v1/organization/webhooks", list)
        .post("/api/v1/organization/webhooks", create)
        .get("/api/v1/organization/webhooks/{webhook}", get)
        .patch("/api/v1/organization/webhooks/{webhook}", update)
        .delete("/api/v1/organization/webhooks/{webhook}", delete)
        .post("/api/v1/organization/webhooks/{webhook}/test", test)
        .get("/api/v1/organization/webhooks/{webhook}/deliveries", list_deliveries)
        .post("/api/v1/organization/webhooks/{webhook}/deliveries/{delivery}/resend", resend)
}

async fn list(admin: Admin) -> Result<Json<Page<Webhook>>> {
    Ok(Json(Page { items: super::list(&admin).await?, next: None }))
}

async fn create(admin: Admin, Json(input): Json<NewWebhook>) -> Result<Created<Webhook>> {
    super::create(&admin, input).await.map(Created)
}

async fn get(admin: Admin, Path(id): Path<Uuid>) -> Result<Json<Webhook>> {
    super::get(&admin, id).await.map(Json)
}

/// A program may send back what it has read, so the URL is taken as long as it is the same.
#[derive(Deserialize, JsonSchema)]
struct WebhookUpdate {
    #[schemars(skip)]
    url: Option<String>,
    #[serde(flatten)]
    change: WebhookChange,
}

async fn update(admin: Admin, Path(id): Path<Uuid>, Json(input): Json<WebhookUpdate>) -> Result<Json<Webhook>> {
    if let Some(url) = input.url {
        require(url == super::get(&admin, id).await?.url, Refusal::invalid("url", Problem::CannotChange))?;
    }
    super::update(&admin, id, input.change).await.map(Json)
}

async fn delete(admin: Admin, Path(id): Path<Uuid>) -> Result<Deleted> {
    super::delete(&admin, id).await.map(Deleted)
}

async fn test(admin: Admin, Path(id): Path<Uuid>) -> Result<Json<Delivery>> {
    deliveries::test(&admin, id).await.map(Json)
}

async fn list_deliveries(
    admin: Admin,
    Path(id): Path<Uuid>,
    Query(paging): Query<Paging>,
) -> Result<Json<Page<Delivery>>> {
    deliveries::list(&admin, id, &paging).await.map(Json)
}

async fn resend(admin: Admin, Path((webhook, id)): Path<(Uuid, Uuid)>) -> Result<Json<Delivery>> {
    deliveries::send_again(&admin, webhook, id).await.map(Json)
}
