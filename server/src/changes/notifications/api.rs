use axum::response::NoContent;
use schemars::JsonSchema;
use serde::Deserialize;
use tablo_model::notice::Notice;
use tablo_model::page::{Page, Paging};
use uuid::Uuid;

use super::unsubscribe;
use crate::http::{Json, Path, Query, Routes};
use crate::{Actor, Result, Visit};

pub fn routes(routes: Routes) -> Routes {
    routes
        .get("/api/v1/notifications", list)
        .post("/api/v1/notifications/read", read_all)
        .post("/api/v1/notifications/{notice}/read", read)
        .form(unsubscribe::PATH, one_click)
}

#[derive(Deserialize, JsonSchema)]
struct Filter {
    #[serde(default)]
    unread: bool,
}

async fn list(actor: Actor, Query(filter): Query<Filter>, Query(paging): Query<Paging>) -> Result<Json<Page<Notice>>> {
    super::list(&actor, filter.unread, &paging).await.map(Json)
}

async fn read_all(actor: Actor) -> Result<NoContent> {
    super::mark_read(&actor, None).await.map(|()| NoContent)
}

async fn read(actor: Actor, Path(id): Path<Uuid>) -> Result<NoContent> {
    super::mark_read(&actor, Some(id)).await.map(|()| NoContent)
}

#[derive(Deserialize, JsonSchema)]
struct Link {
    #[serde(default)]
    token: String,
}

/// What a mail program posts to, under RFC 8058. It must not redirect.
async fn one_click(visit: Visit, Query(link): Query<Link>) -> Result<&'static str> {
    unsubscribe::confirm(&visit.backend, &link.token).await.map(|()| "Unsubscribed.\n")
}
