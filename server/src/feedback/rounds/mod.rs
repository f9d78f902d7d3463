//! A file's next round: a new version, and the same question to the same people.

pub(crate) mod api;

use tablo_model::approval::{Needs, NewApproval};
use tablo_model::file::{File, FileVersion, VersionChange, VersionOptions};
use tablo_model::item::ItemKind;
use tablo_model::validate;
use uuid::Uuid;

use crate::feedback::approvals;
use crate::files::upload::Stored;
use crate::files::{self, links, versions};
use crate::tenancy::tablos::{Workspace, access};
use crate::{Actor, Result, Staff};

pub(crate) async fn add_version(
    actor: &Actor,
    tablo: Uuid,
    id: Uuid,
    stored: Stored,
    options: VersionOptions,
) -> Result<File> {
    let mut workspace = Workspace::to_contribute(actor, tablo).await?;
    let options = VersionOptions { note: checked(&options.note)?, ..options };
    versions::add(&mut workspace, id, stored, &options).await?;
    if options.ask_again && !options.internal {
        ask_again(&mut workspace, id, options.note).await?;
    }
    let file = files::read_one(&mut workspace, id).await?;
    workspace.commit().await?;
    Ok(file)
}

/// The address that a link has already makes no version, but its clients can still be asked again.
pub async fn change_address(actor: &Actor, tablo: Uuid, id: Uuid, url: &str, options: VersionOptions) -> Result<File> {
    let actor = versions::require_may_add(actor, tablo, id).await?;
    add_version(&actor, tablo, id, links::store(&actor, "", url).await?, options).await
}

pub async fn set_internal(
    staff: &Staff,
    tablo: Uuid,
    id: Uuid,
    number: i32,
    change: VersionChange,
) -> Result<FileVersion> {
    let (mut workspace, note) =
        (Workspace::to_edit(staff, tablo).await?, change.note.as_deref().map(checked).transpose()?);
    let version = versions::set_internal(&mut workspace, id, number, change.internal, note.as_deref()).await?;
    if change.ask_again && !version.internal {
        ask_again(&mut workspace, id, version.note.clone()).await?;
    }
    workspace.commit().await?;
    Ok(version)
}

fn checked(note: &str) -> Result<String> {
    Ok(validate::paragraphs("note", note.trim(), validate::MESSAGE_LIMIT)?)
}

/// Those of the last round who still have access, on the same terms. A due date that has passed is dropped.
async fn ask_again(workspace: &mut Workspace, file: Uuid, note: String) -> Result<()> {
    let last_round = sqlx::query!(
        r#"select approver_id, due_date, needs as "needs: Needs", needs_signature, shared_version
           from approvals join files on (files.tablo_id, files.id) = ($1, $2) and not files.internal
           where (approvals.tablo_id, subject_id) = ($1, $2) and (state <> 'withdrawn' or closed_by is not null)
           order by round desc fetch first row with ties"#,
        workspace.tablo,
        file,
    );
    let last_round = last_round.fetch_all(&mut *workspace.tx).await?;
    let mut approvers: Vec<_> = access::people(workspace).await?.iter().map(|person| person.id).collect();
    approvers.retain(|id| last_round.iter().any(|asked| asked.approver_id == *id));
    let Some(first) = last_round.first().filter(|_| !approvers.is_empty()) else { return Ok(()) };
    // Where its questions differed, the stricter terms hold.
    let is_any_enough = last_round.iter().all(|asked| asked.needs == Needs::Any);
    let due_dates = last_round.iter().filter_map(|asked| asked.due_date);
    let input = NewApproval {
        note,
        version: Some(first.shared_version),
        due_date: due_dates.filter(|due| *due >= workspace.actor.today()).min(),
        needs: Some(if is_any_enough { Needs::Any } else { Needs::All }),
        needs_signature: Some(last_round.iter().any(|asked| asked.needs_signature)),
        ..NewApproval::about(ItemKind::File, vec![file], approvers)
    };
    approvals::ask_within(workspace, input).await.map(drop)
}
