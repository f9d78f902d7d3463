use axum::http::Uri;
use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE};
use axum::response::NoContent;
use tablo_model::account::{Me, ProfileChange};
use tablo_model::form::Done;
use uuid::Uuid;

use crate::http::{Download, Json, Multipart, Path, Routes, Uploaded, forms};
use crate::platform::drawing::pictures;
use crate::{Actor, Result, Visit};

pub fn routes(routes: Routes) -> Routes {
    routes
        .get("/api/v1/user/me", async |actor: Actor| Json(actor.me))
        .patch("/api/v1/user/me", update)
        .post("/api/v1/user/me/avatar", upload_avatar)
        .delete("/api/v1/user/me/avatar", remove_avatar)
        .get("/api/v1/avatars/{avatar}", avatar)
}

async fn update(actor: Actor, Json(change): Json<ProfileChange>) -> Result<Json<Me>> {
    super::update(&actor, change).await.map(Json)
}

async fn upload_avatar(visit: Visit, actor: Actor, uri: Uri, body: Multipart) -> Uploaded<NoContent> {
    let outcome =
        async { super::set_avatar(&actor, Some(body.small_file(pictures::UPLOAD_LIMIT).await?.content)).await }.await;
    forms::answer_upload(&visit, &uri, "", outcome.map(|()| (Done::default(), NoContent))).await
}

async fn remove_avatar(actor: Actor) -> Result<NoContent> {
    super::set_avatar(&actor, None).await?;
    Ok(NoContent)
}

async fn avatar(actor: Actor, Path(id): Path<Uuid>) -> Result<Download> {
    let headers = [(CONTENT_TYPE, "image/png"), (CACHE_CONTROL, "private, max-age=31536000, immutable")];
    Ok(Download::of((headers, super::avatar(&actor, id).await?)))
}
