//! All of a tablo that the actor can see, as a zip.

use std::pin::pin;

use futures_util::TryStreamExt;
use serde::Serialize;
use tablo_model::audit_detail::{Detail, Thing};
use tablo_model::file::{File, FileScope, FileVersion, saved_name};
use tablo_model::page::{Page, Paging};
use uuid::Uuid;

use super::archive::{self, Archive};
use crate::exchange::calendar;
use crate::exchange::replies::originals;
use crate::feedback::{approvals, comments, messages, requests, status_updates};
use crate::http::Download;
use crate::planning::{etapes, events, tasks};
use crate::platform::paging::walk;
use crate::tenancy::tablos::{self, Workspace};
use crate::{Actor, Result, files};

pub async fn download(actor: Actor, tablo: Uuid) -> Result<Download> {
    let workspace = Workspace::to_read(&actor, tablo).await?;
    let name = workspace.name().to_owned();
    archive::send(&actor, workspace, &name, Detail::Thing(Thing::WholeTablo), write).await
}

async fn write(mut archive: Archive) -> Result<()> {
    let (actor, tablo) = (&archive.actor.clone(), archive.tablo);
    archive.start("tablo.json", false)?;
    archive.put(&serde_json::to_vec_pretty(&tablos::get(actor, tablo).await?)?).await?;
    archive.start("calendar.ics", false)?;
    archive.put(super::in_turn(actor, calendar::ics::write(actor, tablo)).await?.as_bytes()).await?;
    archive.start("tasks.csv", false)?;
    let mut rows = pin!(super::tasks::csv(actor.clone(), tablo).await?);
    while let Some(bytes) = rows.try_next().await? {
        archive.put(&bytes).await?;
    }
    archive.list("etapes.json", |page| async move { etapes::list(actor, tablo, &page).await }).await?;
    archive
        .list("tasks.json", |page| async move { tasks::list(actor, tablo, &Default::default(), &page).await })
        .await?;
    archive
        .list("events.json", |page| async move { events::list(actor, tablo, &Default::default(), &page).await })
        .await?;
    archive.list("messages.json", |page| async move { messages::list(actor, tablo, &page).await }).await?;
    archive.list("comments.json", |page| async move { comments::list(actor, tablo, None, &page).await }).await?;
    archive.list("mails.json", |page| async move { originals::list(actor, tablo, &page).await }).await?;
    archive
        .list("approvals.json", |page| async move { approvals::list(actor, tablo, &Default::default(), &page).await })
        .await?;
    archive.list("requests.json", |page| async move { requests::list(actor, tablo, None, &page).await }).await?;
    archive.list("status-updates.json", |page| async move { status_updates::list(actor, tablo, &page).await }).await?;
    archive.list("files.json", |page| files_with_versions(actor, tablo, page)).await?;
    add_files(&mut archive).await?;
    archive.finish().await
}

#[derive(Serialize)]
struct FileWithVersions {
    #[serde(flatten)]
    file: File,
    versions: Vec<FileVersion>,
}

async fn files_with_versions(actor: &Actor, tablo: Uuid, paging: Paging) -> Result<Page<FileWithVersions>> {
    let page = files::list(actor, tablo, FileScope::All, &paging).await?;
    let ids: Vec<_> = page.items.iter().map(|file| file.id).collect();
    let mut versions = sqlx::query!(
        r#"select file_id as "file!", card as "card!: FileVersion" from version_cards
           where tablo_id = $1 and file_id = any ($2) order by version"#,
        tablo,
        &ids,
    )
    .fetch_all(&mut *Workspace::to_read(actor, tablo).await?.tx)
    .await?;
    Ok(page.map(|file| {
        let own = versions.extract_if(.., |version| version.file == file.id).map(|version| version.card);
        FileWithVersions { versions: own.collect(), file }
    }))
}

impl Archive {
    async fn list<T: Serialize, F: Future<Output = Result<Page<T>>>>(
        &mut self,
        name: &str,
        page: impl Fn(Paging) -> F,
    ) -> Result<()> {
        self.start(name, false)?;
        self.put(b"[").await?;
        let (mut pages, mut separator) = (pin!(walk(page)), "\n");
        while let Some(items) = super::in_turn(&self.actor, pages.try_next()).await? {
            for item in items {
                self.put(format!("{separator}{}", serde_json::to_string(&item)?).as_bytes()).await?;
                separator = ",\n";
            }
        }
        self.put(b"\n]\n").await
    }
}

/// The newest version of each under `files/`, and the others at the same place under `earlier-versions/` and
/// `drafts/`.
async fn add_files(archive: &mut Archive) -> Result<()> {
    let (actor, tablo) = (&archive.actor.clone(), archive.tablo);
    let paths = archive.add_folders("files/", None).await?;
    let mut pages = pin!(walk(|page| async move { files::list(actor, tablo, FileScope::All, &page).await }));
    while let Some(files) = pages.try_next().await? {
        for file in files {
            let path = archive
                .claim(paths.get(&file.folder_id).map_or("", String::as_str), &saved_name(&file.name, file.format));
            for number in (1..=file.version).chain(file.draft.unwrap_or(0)..0) {
                let folder = match number {
                    _ if number == file.version => "files".to_owned(),
                    ..0 => format!("drafts/{}", -number),
                    _ => format!("earlier-versions/{number}"),
                };
                archive.add_version(&format!("{folder}/{path}"), file.id, number).await?;
            }
        }
    }
    Ok(())
}
