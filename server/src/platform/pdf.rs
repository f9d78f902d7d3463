//! Starts the child process that draws a page of a PDF. Its own side is the crate `tablo-pdf`.

use std::os::unix::process::ExitStatusExt;
use std::process::{Output, Stdio};
use std::time::Duration;

use anyhow::{Context, anyhow};
use futures_util::TryStreamExt;
use nix::sys::signal::Signal;
use tablo_model::file::PdfFault;
use tokio::io::AsyncWriteExt;
use tokio::process::Command;
use tokio::sync::{Semaphore, SemaphorePermit};

use crate::platform::storage::ObjectId;
use crate::{Backend, Error, Result};

/// Larger files are not opened.
pub const SOURCE_LIMIT: i64 = 250 << 20;
/// Later pages are not shown.
pub const PAGE_LIMIT: i32 = 2000;
/// For a turn, and again for the drawing. The child's own limit is on processor time.
const PATIENCE: Duration = Duration::from_secs(90);

static CHILDREN: Semaphore = Semaphore::const_new(2);

/// The right to run one child.
pub struct Turn(#[expect(dead_code, reason = "it is held until the child has ended")] SemaphorePermit<'static>);

pub struct Drawing {
    pub page_count: i32,
    /// A JPEG. It is empty if there is no such page.
    pub picture: Result<Vec<u8>, PdfFault>,
}

impl Turn {
    pub async fn wait() -> Result<Self> {
        let turn = tokio::time::timeout(PATIENCE, CHILDREN.acquire()).await.ok().and_then(Result::ok);
        turn.map(Self).ok_or_else(|| Error::Unavailable(anyhow!("too many PDF pages wait to be drawn")))
    }

    /// `side` is the picture's shorter one. The outer error may pass; a fault lies in the file, and stays.
    pub async fn draw(
        self,
        backend: &Backend,
        pdf: ObjectId,
        page: i32,
        side: u16,
    ) -> Result<Result<Drawing, PdfFault>> {
        let output = tokio::time::timeout(PATIENCE, run(backend, pdf, page, side)).await;
        let Output { status, stdout, .. } =
            output.map_err(|_| Error::Unavailable(anyhow!("a PDF page was not drawn in time")))??;
        let fault = match (status.code(), status.signal().and_then(|signal| Signal::try_from(signal).ok())) {
            (Some(0), _) => None,
            (Some(_), _) => Some(PdfFault::Damaged),
            // Out of time, of memory or of stack. Any other signal came from outside.
            (_, Some(Signal::SIGXCPU | Signal::SIGABRT | Signal::SIGSEGV)) => Some(PdfFault::TooHeavy),
            _ => return Err(Error::Unavailable(anyhow!("drawing a PDF page ended with {status}"))),
        };
        let mut parts = stdout.splitn(2, |byte| *byte == b'\n');
        let count = serde_json::from_slice::<Result<i32, PdfFault>>(parts.next().unwrap_or_default());
        Ok(match (count, fault) {
            (Ok(count), _) => count.map(|count| Drawing {
                page_count: count.min(PAGE_LIMIT),
                picture: fault.map_or_else(|| Ok(parts.next().unwrap_or_default().to_vec()), Err),
            }),
            // It did not get as far as the file, unless it panicked.
            (Err(_), Some(fault)) if status.code().is_none_or(|code| code == 101) => Err(fault),
            (Err(_), _) => return Err(Error::Unavailable(anyhow!("the PDF program ended with {status}"))),
        })
    }
}

async fn run(backend: &Backend, pdf: ObjectId, page: i32, side: u16) -> Result<Output> {
    let program = backend.settings.pdf_program.as_ref().context("no program is set to draw PDF pages")?;
    let mut content = backend.storage.read(pdf, None).await?;
    let mut child = Command::new(program)
        .args(["draw-page", &page.to_string(), &side.to_string()])
        // It gets none of the server's secrets.
        .env_clear()
        // By default the allocator reserves a gibibyte before the child can set its limit.
        .env("MIMALLOC_ARENA_RESERVE", "32MiB")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .kill_on_drop(true)
        .spawn()
        .map_err(|error| Error::Unavailable(anyhow!("cannot start {}: {error}", program.display())))?;
    let mut input = child.stdin.take().context("the child has no input")?;
    while let Some(bytes) = content.try_next().await? {
        // If it has ended early, its status says why.
        if input.write_all(&bytes).await.is_err() {
            break;
        }
    }
    drop(input);
    Ok(child.wait_with_output().await.context("cannot read the drawn page")?)
}
