use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;
use uuid::Uuid;

use crate::http::{Created, Deleted, Path, Routes, Url};
use crate::{Actor, Result, Visit};

pub fn routes(routes: Routes) -> Routes {
    routes
        .post("/api/v1/tablos/{tablo}/calendar-feed", create)
        .delete("/api/v1/tablos/{tablo}/calendar-feed", revoke)
        .page("/calendar/{feed}", feed)
}

async fn create(actor: Actor, Path(tablo): Path<Uuid>) -> Result<Created<Url>> {
    Ok(Created(Url { url: super::create(&actor, tablo).await? }))
}

async fn revoke(actor: Actor, Path(tablo): Path<Uuid>) -> Result<Deleted> {
    super::revoke(&actor, tablo).await.map(Deleted)
}

async fn feed(visit: Visit, Path(name): Path<String>) -> Result<impl IntoResponse> {
    Ok(([(CONTENT_TYPE, "text/calendar; charset=utf-8")], super::read(&visit, name.trim_end_matches(".ics")).await?))
}
