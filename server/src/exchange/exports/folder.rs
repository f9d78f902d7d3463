//! A folder, or some chosen files, as a zip: the newest version of each, under its own name.

use std::pin::pin;

use futures_util::TryStreamExt;
use schemars::JsonSchema;
use serde::Deserialize;
use tablo_model::Refusal;
use tablo_model::audit_detail::Detail;
use tablo_model::file::{File, FileScope, saved_name};
use tablo_model::item::ItemKind;
use tablo_model::refusal::Problem;
use tablo_model::task::BULK_LIMIT;
use uuid::Uuid;

use super::archive::{self, Archive};
use crate::http::Download;
use crate::platform::error::require;
use crate::platform::paging::walk;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result, files};

#[derive(Deserialize, JsonSchema)]
pub struct Wanted {
    /// With all that is below it. By default, the top level.
    folder_id: Option<Uuid>,
    /// In place of a folder: the ids of up to 500 files, with commas between them.
    ids: Option<String>,
}

pub async fn download(actor: Actor, tablo: Uuid, wanted: Wanted) -> Result<Download> {
    let mut workspace = Workspace::to_read(&actor, tablo).await?;
    let mut name = workspace.name().to_owned();
    if let Some(ids) = wanted.ids {
        let files = chosen(&mut workspace, &ids).await?;
        let detail = Detail::Several { kind: ItemKind::File, count: files.len() };
        return archive::send(&actor, workspace, &name, detail, |archive| write_files(archive, files)).await;
    }
    if let Some(id) = wanted.folder_id {
        let folders = files::folders::all(&mut workspace).await?;
        name = folders.into_iter().find(|folder| folder.id == id).ok_or(Refusal::NotFound)?.name;
    }
    let detail = Detail::item(ItemKind::Folder, &name);
    archive::send(&actor, workspace, &name, detail, move |archive| write_folder(archive, wanted.folder_id)).await
}

async fn chosen(workspace: &mut Workspace, ids: &str) -> Result<Vec<File>> {
    let ids: Result<Vec<Uuid>, _> = ids.split(',').map(|id| id.trim().parse()).collect();
    let mut ids = ids.map_err(|_| Refusal::invalid("ids", Problem::Unknown))?;
    require(ids.len() <= BULK_LIMIT, Refusal::invalid("ids", Problem::TooMany(BULK_LIMIT)))?;
    ids.sort_unstable();
    ids.dedup();
    let mut files = Vec::new();
    for id in ids {
        files.push(files::read_one(workspace, id).await?);
    }
    Ok(files)
}

async fn write_files(mut archive: Archive, files: Vec<File>) -> Result<()> {
    for file in files {
        let path = archive.claim("", &saved_name(&file.name, file.format));
        archive.add_version(&path, file.id, file.version).await?;
    }
    archive.finish().await
}

async fn write_folder(mut archive: Archive, top: Option<Uuid>) -> Result<()> {
    let (actor, tablo) = (&archive.actor.clone(), archive.tablo);
    let paths = archive.add_folders("", top).await?;
    let mut pages = pin!(walk(|page| async move { files::list(actor, tablo, FileScope::All, &page).await }));
    while let Some(files) = pages.try_next().await? {
        for file in files {
            let Some(folder) = paths.get(&file.folder_id) else { continue };
            let path = archive.claim(folder, &saved_name(&file.name, file.format));
            archive.add_version(&path, file.id, file.version).await?;
        }
    }
    archive.finish().await
}
