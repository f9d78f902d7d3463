use tablo_model::Refusal;
use tablo_model::etape::Etape;
use tablo_model::event::Event;
use tablo_model::file::Folder;
use tablo_model::item::{DeletedItem, ItemKind};
use tablo_model::page::{Page, Paging};
use tablo_model::task::Task;
use uuid::Uuid;

use crate::files::folders;
use crate::http::{Deleted, Json, Path, Query, Routes};
use crate::planning::{etapes, events, tasks};
use crate::{Result, Staff};

pub fn routes(routes: Routes) -> Routes {
    routes
        .get("/api/v1/tablo-data/{tablo}/trash", list)
        .post("/api/v1/tablo-data/{tablo}/tasks/{task}/restore", restore_task)
        .post("/api/v1/tablo-data/{tablo}/etapes/{etape}/restore", restore_etape)
        .post("/api/v1/tablo-data/{tablo}/events/{event}/restore", restore_event)
        .delete("/api/v1/tablo-data/{tablo}/folders/{folder}", delete_folder)
        .post("/api/v1/tablo-data/{tablo}/folders/{folder}/restore", restore_folder)
}

async fn list(staff: Staff, Path(tablo): Path<Uuid>, Query(paging): Query<Paging>) -> Result<Json<Page<DeletedItem>>> {
    super::list(&staff, tablo, &paging).await.map(Json)
}

async fn restore_task(staff: Staff, Path((tablo, id)): Path<(Uuid, Uuid)>) -> Result<Json<Task>> {
    super::restore(&staff, tablo, ItemKind::Task, id).await?;
    Ok(Json(tasks::get(&staff, tablo, id).await?))
}

async fn restore_etape(staff: Staff, Path((tablo, id)): Path<(Uuid, Uuid)>) -> Result<Json<Etape>> {
    super::restore(&staff, tablo, ItemKind::Etape, id).await?;
    Ok(Json(etapes::get(&staff, tablo, id).await?))
}

async fn restore_event(staff: Staff, Path((tablo, id)): Path<(Uuid, Uuid)>) -> Result<Json<Event>> {
    super::restore(&staff, tablo, ItemKind::Event, id).await?;
    events::get(&staff, tablo, id).await.map(Json)
}

async fn delete_folder(staff: Staff, Path((tablo, id)): Path<(Uuid, Uuid)>) -> Result<Deleted> {
    super::delete(&staff, tablo, ItemKind::Folder, id).await.map(|_| Deleted(()))
}

async fn restore_folder(staff: Staff, Path((tablo, id)): Path<(Uuid, Uuid)>) -> Result<Json<Folder>> {
    super::restore(&staff, tablo, ItemKind::Folder, id).await?;
    let restored = folders::list(&staff, tablo).await?.into_iter().find(|folder| folder.id == id);
    Ok(Json(restored.ok_or(Refusal::NotFound)?))
}
