//! All of a tablo that the actor can see, as a zip that is sent while it is written.

use std::collections::{HashMap, HashSet};
use std::io::Write;
use std::pin::pin;

use anyhow::Context;
use axum::body::Body;
use futures_util::{TryStreamExt, stream};
use serde::Serialize;
use tablo_formats::text;
use tablo_model::Refusal;
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::{Detail, Thing};
use tablo_model::file::{FileScope, Folder, trail};
use tablo_model::page::{Page, Paging};
use tokio::sync::mpsc;
use unicode_segmentation::UnicodeSegmentation;
use uuid::Uuid;
use zip::write::{SimpleFileOptions, StreamWriter, ZipWriter};

use crate::exchange::calendar;
use crate::exchange::replies::originals;
use crate::feedback::{approvals, comments, messages, requests, status_updates};
use crate::files::download::Version;
use crate::http::Download;
use crate::planning::{etapes, events, tasks};
use crate::platform::paging::walk;
use crate::platform::shared_buffer::SharedBuffer;
use crate::tenancy::tablos::{self, Workspace};
use crate::{Actor, Error, Result, files};

const PIECE: usize = 64 << 10;
/// Beyond this an entry needs the Zip64 form. It leaves room for content that grows when compressed.
const LARGE: i64 = 3 << 30;

pub async fn download(actor: Actor, tablo: Uuid) -> Result<Download> {
    let mut workspace = Workspace::to_read(&actor, tablo).await?;
    workspace.audit(AuditAction::Downloaded, None, Detail::Thing(Thing::WholeTablo)).await?;
    let (name, actor) = (format!("{}.zip", workspace.name()), tablos::view_as::actor_for_download(&actor, &workspace));
    workspace.commit().await?;

    let (pieces, mut receiver) = mpsc::channel(4);
    tokio::spawn(async move {
        // An error breaks the connection, so that half an archive is never taken for a whole one.
        if let Err(error) = Archive::new(&actor, pieces.clone()).write(&actor, tablo).await
            && !pieces.is_closed()
        {
            let _ = pieces.send(Err(error.into_refusal().into())).await;
        }
    });
    Ok(Download::named(
        &name,
        "application/zip",
        Body::from_stream(stream::poll_fn(move |context| receiver.poll_recv(context))),
    ))
}

struct Archive {
    actor: Actor,
    zip: ZipWriter<StreamWriter<SharedBuffer>>,
    options: SimpleFileOptions,
    buffer: SharedBuffer,
    pieces: mpsc::Sender<Result<Vec<u8>>>,
    /// Without case, because Windows and macOS would unpack `A` over `a`.
    taken: HashSet<String>,
}

impl Archive {
    fn new(actor: &Actor, pieces: mpsc::Sender<Result<Vec<u8>>>) -> Self {
        let (buffer, now) = (SharedBuffer::default(), actor.now().naive_local().try_into().unwrap_or_default());
        let options = SimpleFileOptions::default().compression_level(Some(1)).last_modified_time(now);
        Self {
            actor: actor.clone(),
            zip: ZipWriter::new_stream(buffer.clone()),
            options,
            buffer,
            pieces,
            taken: HashSet::new(),
        }
    }

    async fn write(mut self, actor: &Actor, tablo: Uuid) -> Result<()> {
        self.start("tablo.json", false)?;
        self.put(&serde_json::to_vec_pretty(&tablos::get(actor, tablo).await?)?).await?;
        self.start("calendar.ics", false)?;
        self.put(super::in_turn(actor, calendar::ics::write(actor, tablo)).await?.as_bytes()).await?;
        self.start("tasks.csv", false)?;
        let mut rows = pin!(super::tasks::csv(actor.clone(), tablo).await?);
        while let Some(bytes) = rows.try_next().await? {
            self.put(&bytes).await?;
        }
        self.list("etapes.json", |page| async move { etapes::list(actor, tablo, &page).await }).await?;
        self.list("tasks.json", |page| async move { tasks::list(actor, tablo, &Default::default(), &page).await })
            .await?;
        self.list("events.json", |page| async move { events::list(actor, tablo, &Default::default(), &page).await })
            .await?;
        self.list("messages.json", |page| async move { messages::list(actor, tablo, &page).await }).await?;
        self.list("comments.json", |page| async move { comments::list(actor, tablo, None, &page).await }).await?;
        self.list("mails.json", |page| async move { originals::list(actor, tablo, &page).await }).await?;
        self.list(
            "approvals.json",
            |page| async move { approvals::list(actor, tablo, &Default::default(), &page).await },
        )
        .await?;
        self.list("requests.json", |page| async move { requests::list(actor, tablo, None, &page).await }).await?;
        self.list("status-updates.json", |page| async move { status_updates::list(actor, tablo, &page).await }).await?;
        self.list("files.json", |page| async move { files::list(actor, tablo, FileScope::All, &page).await }).await?;
        self.files(actor, tablo).await?;
        self.zip.finish().context("cannot end the archive")?;
        pass_on(&self.buffer, &self.pieces, 0).await
    }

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

    /// The newest version of each under `files/`, and the others at the same place under `earlier-versions/`.
    async fn files(&mut self, actor: &Actor, tablo: Uuid) -> Result<()> {
        let mut folders = files::folders::list(actor, tablo).await?;
        let by_name: Vec<Folder> = folders.clone();
        folders.sort_by_cached_key(|folder| trail(&by_name, Some(folder.id)).len());
        let mut paths = HashMap::from([(None, String::new())]);
        for folder in folders {
            let path = self.claim(paths.get(&folder.parent_id).map_or("", String::as_str), &folder.name);
            self.zip.add_directory(format!("files/{path}"), self.options).context("cannot add a folder")?;
            paths.insert(Some(folder.id), format!("{path}/"));
        }
        let mut pages = pin!(walk(|page| async move { files::list(actor, tablo, FileScope::All, &page).await }));
        while let Some(files) = pages.try_next().await? {
            for file in files {
                let path = self.claim(paths.get(&file.folder_id).map_or("", String::as_str), &file.name);
                for number in 1..=file.version {
                    let found =
                        Version::find(&mut Workspace::to_read(actor, tablo).await?, file.id, Some(number)).await;
                    let version = match found {
                        // It is deleted, or hidden from this reader.
                        Err(Error::Refused(Refusal::NotFound)) => continue,
                        found => found?,
                    };
                    let folder =
                        if number == file.version { "files".to_owned() } else { format!("earlier-versions/{number}") };
                    self.start(&format!("{folder}/{path}"), version.size > LARGE)?;
                    let mut content = actor.backend.storage.read(version.object(), None).await?;
                    while let Some(bytes) = content.try_next().await? {
                        self.put(&bytes).await?;
                    }
                }
            }
        }
        Ok(())
    }

    /// A path that nothing else has, and that cannot climb out of its folder on any system.
    fn claim(&mut self, folder: &str, name: &str) -> String {
        let name = name.replace(['/', '\\', ':', '*', '?', '"', '<', '>', '|'], "_");
        let name = Some(name.trim_end_matches(['.', ' '])).filter(|name| !name.is_empty()).unwrap_or("_");
        // File systems take 255 bytes. The end is kept, for its extension.
        let mut endings = name.grapheme_indices(true).map(|(start, _)| &name[start..]);
        let name = endings.find(|ending| ending.len() <= 240).unwrap_or("_");
        let guard = if is_a_windows_device(name) { "_" } else { "" };
        let mut paths = (1..).map(|number| format!("{folder}{guard}{}", text::numbered(name, number)));
        paths.find(|path| self.taken.insert(text::without_case_or_accents(path))).unwrap_or_default()
    }

    fn start(&mut self, path: &str, is_large: bool) -> Result<()> {
        Ok(self.zip.start_file(path, self.options.large_file(is_large)).context("cannot add to the archive")?)
    }

    async fn put(&mut self, bytes: &[u8]) -> Result<()> {
        let compressing = async { Ok(self.zip.write_all(bytes).context("cannot add to the archive")?) };
        super::in_turn(&self.actor, compressing).await?;
        pass_on(&self.buffer, &self.pieces, PIECE).await
    }
}

async fn pass_on(buffer: &SharedBuffer, pieces: &mpsc::Sender<Result<Vec<u8>>>, at_least: usize) -> Result<()> {
    let Some(piece) = buffer.take(at_least) else { return Ok(()) };
    Ok(pieces.send(Ok(piece)).await.ok().context("the download was abandoned")?)
}

/// Whatever its extension.
fn is_a_windows_device(name: &str) -> bool {
    let stem = text::fold(name.split('.').next().unwrap_or_default().trim_end());
    let is_port = matches!(stem.as_bytes(), [b'c', b'o', b'm', b'0'..=b'9'] | [b'l', b'p', b't', b'0'..=b'9']);
    is_port || ["con", "prn", "aux", "nul", "conin$", "conout$"].contains(&stem.as_str())
}
