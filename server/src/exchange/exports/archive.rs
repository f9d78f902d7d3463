//! A zip that is sent while it is written.

use std::collections::{HashMap, HashSet};
use std::io::Write;

use anyhow::Context;
use axum::body::Body;
use futures_util::{TryStreamExt, stream};
use tablo_formats::text;
use tablo_model::Refusal;
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::Detail;
use tablo_model::file::{Folder, trail};
use tokio::sync::mpsc;
use unicode_segmentation::UnicodeSegmentation;
use uuid::Uuid;
use zip::write::{SimpleFileOptions, StreamWriter, ZipWriter};

use crate::files::download::Version;
use crate::http::Download;
use crate::platform::shared_buffer::SharedBuffer;
use crate::tenancy::tablos::{self, Workspace};
use crate::{Actor, Error, Result, files};

const PIECE: usize = 64 << 10;
/// Beyond this an entry needs the Zip64 form. It leaves room for content that grows when compressed.
const LARGE: i64 = 3 << 30;

/// Puts the download on record, and answers with what `write` puts into the archive.
pub async fn send<F: Future<Output = Result<()>> + Send + 'static>(
    actor: &Actor,
    mut workspace: Workspace,
    name: &str,
    detail: Detail,
    write: impl FnOnce(Archive) -> F,
) -> Result<Download> {
    workspace.audit(AuditAction::Downloaded, None, detail).await?;
    let (tablo, actor) = (workspace.tablo, tablos::view_as::actor_for_download(actor, &workspace));
    workspace.commit().await?;

    let (pieces, mut receiver) = mpsc::channel(4);
    let writing = write(Archive::new(actor, tablo, pieces.clone()));
    tokio::spawn(async move {
        // An error breaks the connection, so that half an archive is never taken for a whole one.
        if let Err(error) = writing.await
            && !pieces.is_closed()
        {
            let _ = pieces.send(Err(error.into_refusal().into())).await;
        }
    });
    Ok(Download::named(
        &format!("{name}.zip"),
        "application/zip",
        Body::from_stream(stream::poll_fn(move |context| receiver.poll_recv(context))),
    ))
}

pub struct Archive {
    pub actor: Actor,
    pub tablo: Uuid,
    zip: ZipWriter<StreamWriter<SharedBuffer>>,
    options: SimpleFileOptions,
    buffer: SharedBuffer,
    pieces: mpsc::Sender<Result<Vec<u8>>>,
    /// Without case, because Windows and macOS would unpack `A` over `a`.
    taken: HashSet<String>,
}

impl Archive {
    fn new(actor: Actor, tablo: Uuid, pieces: mpsc::Sender<Result<Vec<u8>>>) -> Self {
        let (buffer, now) = (SharedBuffer::default(), actor.now().naive_local().try_into().unwrap_or_default());
        let options = SimpleFileOptions::default().compression_level(Some(1)).last_modified_time(now);
        Self {
            actor,
            tablo,
            zip: ZipWriter::new_stream(buffer.clone()),
            options,
            buffer,
            pieces,
            taken: HashSet::new(),
        }
    }

    pub async fn finish(self) -> Result<()> {
        self.zip.finish().context("cannot end the archive")?;
        pass_on(&self.buffer, &self.pieces, 0).await
    }

    /// Those below `top`, under `prefix`. Returns the path of each and of `top`, without the prefix.
    pub async fn add_folders(&mut self, prefix: &str, top: Option<Uuid>) -> Result<HashMap<Option<Uuid>, String>> {
        let mut folders = files::folders::list(&self.actor, self.tablo).await?;
        let by_name: Vec<Folder> = folders.clone();
        folders.sort_by_cached_key(|folder| trail(&by_name, Some(folder.id)).len());
        let mut paths = HashMap::from([(top, String::new())]);
        for folder in folders {
            let Some(parent) = paths.get(&folder.parent_id) else { continue };
            let path = self.claim(parent, &folder.name);
            self.zip.add_directory(format!("{prefix}{path}"), self.options).context("cannot add a folder")?;
            paths.insert(Some(folder.id), format!("{path}/"));
        }
        Ok(paths)
    }

    /// Unless it is deleted, or hidden from this reader.
    pub async fn add_version(&mut self, path: &str, file: Uuid, number: i32) -> Result<()> {
        let found = Version::find(&mut Workspace::to_read(&self.actor, self.tablo).await?, file, Some(number)).await;
        let version = match found {
            Err(Error::Refused(Refusal::NotFound)) => return Ok(()),
            found => found?,
        };
        self.start(path, version.size > LARGE)?;
        let mut content = self.actor.backend.storage.read(version.object(), None).await?;
        while let Some(bytes) = content.try_next().await? {
            self.put(&bytes).await?;
        }
        Ok(())
    }

    /// A path that nothing else has, and that cannot climb out of its folder on any system.
    pub fn claim(&mut self, folder: &str, name: &str) -> String {
        let name = name.replace(['/', '\\', ':', '*', '?', '"', '<', '>', '|'], "_");
        let name = Some(name.trim_end_matches(['.', ' '])).filter(|name| !name.is_empty()).unwrap_or("_");
        // File systems take 255 bytes. The end is kept, for its extension.
        let mut endings = name.grapheme_indices(true).map(|(start, _)| &name[start..]);
        let name = endings.find(|ending| ending.len() <= 240).unwrap_or("_");
        let guard = if is_a_windows_device(name) { "_" } else { "" };
        let mut paths = (1..).map(|number| format!("{folder}{guard}{}", text::numbered(name, number)));
        paths.find(|path| self.taken.insert(text::without_case_or_accents(path))).unwrap_or_default()
    }

    pub fn start(&mut self, path: &str, is_large: bool) -> Result<()> {
        Ok(self.zip.start_file(path, self.options.large_file(is_large)).context("cannot add to the archive")?)
    }

    pub async fn put(&mut self, bytes: &[u8]) -> Result<()> {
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
