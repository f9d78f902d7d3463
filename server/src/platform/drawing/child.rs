//! Runs one program on one file, within limits on time and memory.

use std::fs::File;
use std::io::{Seek, Write};
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::process::{ExitStatus, Stdio};
use std::time::Duration;

use anyhow::{Context, anyhow};
use nix::sys::signal::Signal;
use tablo_model::Refusal;
use tablo_model::file::DrawingFault;
use tablo_model::refusal::Problem;
use tokio::io::{AsyncRead, AsyncReadExt};
use tokio::process::{Child, Command};
use tokio::sync::oneshot;
use uuid::Uuid;

use super::sandbox;
use crate::platform::settings::Settings;
use crate::platform::turns::{self, Turns};
use crate::{Error, Result};

/// Of processor time, so that a busy machine does not make a file look too heavy.
const SECONDS: u32 = 20;
const MEMORY_KIB: u32 = 1 << 20;
const OUTPUT_BYTES: u64 = 100 << 20;
/// For a turn, and again for each program.
const PATIENCE: Duration = Duration::from_secs(90);

static CHILDREN: Turns = Turns::new(2, 2);
static BEHIND_READERS: Turns = Turns::new(1, 1);

/// The one file that a child sees, as its standard input.
pub struct Source(pub File);

impl Source {
    pub fn of_bytes(bytes: &[u8]) -> Result<Self> {
        let written = tempfile::tempfile().and_then(|mut file| file.write_all(bytes).map(|()| file));
        Ok(Self(written.context("cannot write a temporary file")?))
    }

    fn at_its_start(&self) -> std::io::Result<File> {
        (&self.0).rewind()?;
        self.0.try_clone()
    }
}

/// The right to run children, one after another.
pub struct Turn<'a> {
    settings: &'a Settings,
    _turns: Vec<turns::Turn>,
}

impl<'a> Turn<'a> {
    /// Organizations take turns. What is drawn for none of them has the nil id.
    pub async fn wait(settings: &'a Settings, organization: Uuid) -> Result<Self> {
        let turn = tokio::time::timeout(PATIENCE, CHILDREN.wait(organization)).await;
        let turn = turn.map_err(|_| Error::Unavailable(anyhow!("too many files wait to be drawn")))??;
        Ok(Self { settings, _turns: vec![turn] })
    }

    /// Thumbnails and jobs share one child, which leaves the other for someone who is reading.
    pub async fn behind_readers(settings: &'a Settings, organization: Uuid) -> Result<Self> {
        let among_its_kind = BEHIND_READERS.wait(organization).await?;
        // Not in the organization's own line, which its readers may have filled.
        let mut turn = Self::wait(settings, Uuid::max()).await?;
        turn._turns.push(among_its_kind);
        Ok(turn)
    }

    /// Returns what the program prints. An error that has a [`fault_of`] would come again, and any other may pass.
    pub(super) async fn run(&self, name: &str, arguments: &[&str], source: &Source) -> Result<Vec<u8>> {
        self.run_with(name, arguments, &[], source).await
    }

    pub(super) async fn run_with(
        &self,
        name: &str,
        arguments: &[&str],
        environment: &[(&str, &str)],
        source: &Source,
    ) -> Result<Vec<u8>> {
        let program = find_program(self.settings, name).ok_or_else(|| refused(DrawingFault::NoProgram))?;
        let limits = format!(
            r#"ulimit -c 0; ulimit -S -t {SECONDS}; ulimit -H -t {}; ulimit -d {MEMORY_KIB}; exec "$@""#,
            SECONDS + 1
        );
        let mut command = Command::new("/bin/sh");
        command.args(["-c", &limits, name]).arg(&program).args(arguments);
        // It gets none of the server's secrets.
        command.env_clear().envs(environment.iter().copied()).current_dir("/");
        command.stdout(Stdio::piped()).stderr(Stdio::piped()).kill_on_drop(true);
        let finished = tokio::time::timeout(PATIENCE, async { finish(start(command, program, source).await?).await });
        let finished = finished.await.context("it did not end in time").flatten();
        let (status, output, complaints) = finished.with_context(|| name.to_owned()).map_err(Error::Unavailable)?;
        match fault_in(status, &String::from_utf8_lossy(&complaints)) {
            Some(fault) => Err(refused(fault)),
            None if !status.success() => Err(Error::Unavailable(anyhow!("{name} ended with {status}"))),
            None if output.len() as u64 == OUTPUT_BYTES => Err(refused(DrawingFault::TooHeavy)),
            None => Ok(output),
        }
    }
}

/// From a thread of its own, because a thread that is confined stays so.
async fn start(mut command: Command, program: PathBuf, source: &Source) -> anyhow::Result<Child> {
    let (input, runtime) = (source.at_its_start()?, tokio::runtime::Handle::current());
    let (sender, started) = oneshot::channel();
    let confine_and_start = move || {
        let _within_the_runtime = runtime.enter();
        sandbox::confine_this_thread(&program, &input)?;
        anyhow::Ok(command.stdin(input).spawn()?)
    };
    std::thread::Builder::new().spawn(move || _ = sender.send(confine_and_start()))?;
    started.await?
}

async fn finish(mut child: Child) -> anyhow::Result<(ExitStatus, Vec<u8>, Vec<u8>)> {
    let (output, complaints) = child.stdout.take().zip(child.stderr.take()).context("it has no pipes")?;
    Ok(tokio::try_join!(child.wait(), start_of(output, OUTPUT_BYTES), start_of(complaints, 1 << 20))?)
}

/// The rest is read too, so that the child is never kept waiting.
async fn start_of(mut pipe: impl AsyncRead + Unpin, limit: u64) -> std::io::Result<Vec<u8>> {
    let mut start = Vec::new();
    (&mut pipe).take(limit).read_to_end(&mut start).await?;
    tokio::io::copy(&mut pipe, &mut tokio::io::sink()).await?;
    Ok(start)
}

/// Poppler goes on without the tables for a script, and without memory, and then draws a page with parts missing.
fn fault_in(status: ExitStatus, complaints: &str) -> Option<DrawingFault> {
    let says = |words: &str| complaints.contains(words);
    match (status.code(), status.signal().and_then(|signal| Signal::try_from(signal).ok())) {
        _ if says("Missing language pack") => Some(DrawingFault::NoProgram),
        _ if says("Out of memory") || says("out of memory") => Some(DrawingFault::TooHeavy),
        (Some(0), _) => None,
        (Some(126 | 127), _) => Some(DrawingFault::NoProgram),
        (Some(_), _) if says("Incorrect password") => Some(DrawingFault::Locked),
        (Some(_), _) => Some(DrawingFault::Damaged),
        // Out of time, of memory or of stack. Any other signal came from outside.
        (_, Some(Signal::SIGXCPU | Signal::SIGABRT | Signal::SIGSEGV | Signal::SIGTRAP)) => {
            Some(DrawingFault::TooHeavy)
        }
        _ => None,
    }
}

pub fn find_program(settings: &Settings, name: &str) -> Option<PathBuf> {
    settings.program_folders.iter().find_map(|folder| folder.join(name).canonicalize().ok())
}

pub fn refused(fault: DrawingFault) -> Error {
    Refusal::invalid("file", Problem::Drawing(fault)).into()
}

pub fn fault_of(error: &Error) -> Option<DrawingFault> {
    match error {
        Error::Refused(Refusal::Invalid { problem: Problem::Drawing(fault), .. }) => Some(*fault),
        _ => None,
    }
}
