//! A comment's place on a file, and what becomes of it.

use tablo_model::Refusal;
use tablo_model::comment::Pin;
use tablo_model::file::Format;
use tablo_model::refusal::{Conflict, Problem};
use tablo_model::task::{Task, TaskChange};
use uuid::Uuid;

use super::read_one;
use crate::files::download::Version;
use crate::files::previews;
use crate::planning::tasks;
use crate::platform::error::require;
use crate::platform::markdown;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Error, Result, Staff};

const LONGEST_RECORDING: f64 = 1_000_000.0;
/// Two fractions that make 1 can add up to a little more.
const ROUNDING: f64 = 1e-9;
const TITLE_LENGTH: usize = 100;

/// Refuses a pin that is not on the file.
/// Counting a PDF's pages can take a while, so call it before the tablo is locked.
pub(super) async fn check(actor: &Actor, tablo: Uuid, file: Option<Uuid>, pin: Pin) -> Result<()> {
    let nowhere = || Refusal::invalid("pin", Problem::NotAPlace);
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let file = file.ok_or_else(nowhere)?;
    Version::find(&mut workspace, file, None).await?;
    let version = match Version::find(&mut workspace, file, Some(pin.version)).await {
        Err(Error::Refused(Refusal::NotFound)) => return Err(nowhere().into()),
        found => found?,
    };
    drop(workspace);
    let is_on_it = match version.format() {
        Format::Picture => pin.page == Some(1) && is_on_a_page(pin),
        Format::Pdf => {
            let pages = 1..=previews::page_count(&actor.backend, &version).await?;
            pin.page.is_some_and(|page| pages.contains(&page)) && is_on_a_page(pin)
        }
        Format::Video => is_in_a_recording(pin) && (has_no_spot(pin) || has_a_spot(pin)),
        Format::Audio => is_in_a_recording(pin) && has_no_spot(pin),
        _ => false,
    };
    require(is_on_it, nowhere())
}

fn is_on_a_page(pin: Pin) -> bool {
    has_a_spot(pin) && pin.seconds.is_none() && pin.end_seconds.is_none()
}

fn is_in_a_recording(pin: Pin) -> bool {
    let Some(start) = pin.seconds.filter(|start| (0.0..=LONGEST_RECORDING).contains(start)) else { return false };
    pin.page.is_none() && pin.end_seconds.is_none_or(|end| start < end && end <= LONGEST_RECORDING)
}

fn has_no_spot(pin: Pin) -> bool {
    [pin.x, pin.y, pin.width, pin.height] == [None; 4]
}

/// A point, or an area that lies inside.
fn has_a_spot(pin: Pin) -> bool {
    let fits = |start: Option<f64>, length: Option<f64>| {
        let Some(start) = start.filter(|start| (0.0..=1.0).contains(start)) else { return false };
        length.is_none_or(|length| length > 0.0 && start + length <= 1.0 + ROUNDING)
    };
    fits(pin.x, pin.width) && fits(pin.y, pin.height) && pin.width.is_some() == pin.height.is_some()
}

/// The task takes the comment's words, its file, its attachments and its internal mark, unless others are given.
pub async fn turn_into_task(staff: &Staff, tablo: Uuid, id: Uuid, task: TaskChange) -> Result<Task> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let comment = read_one(&mut workspace, id).await?;
    require(comment.made_task_id.is_none(), Refusal::Conflict(Conflict::AlreadyATask))?;
    let (text, is_plain) = match comment.files.first() {
        Some(file) if comment.body.is_empty() => (&file.name, true),
        _ => (&comment.body, comment.is_plain),
    };
    let first_line = text.lines().next().unwrap_or_default();
    let words = Some(markdown::to_line(first_line)).filter(|words| !is_plain && !words.is_empty());
    let title = tablo_model::text::cut(words.as_deref().unwrap_or(first_line), TITLE_LENGTH).to_owned();
    let description = (title != *text).then(|| if is_plain { markdown::from_plain_text(text) } else { text.clone() });
    let files = comment.file_id.into_iter().chain(comment.files.iter().map(|file| file.id));
    let task = TaskChange {
        title: task.title.or(Some(title)),
        description: task.description.or(description),
        internal: task.internal.or(Some(comment.internal)),
        file_ids: task.file_ids.or_else(|| Some(files.collect())),
        ..task
    };
    let task = tasks::create_within(&mut workspace, task).await?;
    follow_up(&mut workspace, id, None, Some(task.id)).await?;
    workspace.commit().await?;
    Ok(task)
}

pub(super) async fn follow_up(
    workspace: &mut Workspace,
    id: Uuid,
    resolved: Option<bool>,
    task: Option<Uuid>,
) -> Result<()> {
    let changed = sqlx::query_scalar!(
        r#"select follow_up_comment($1, $2, $3, $4) as "done!""#,
        workspace.tablo,
        id,
        resolved,
        task
    );
    require(changed.fetch_one(&mut *workspace.tx).await?, Refusal::Forbidden)
}
