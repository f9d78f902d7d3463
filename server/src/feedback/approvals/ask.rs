//! Asking for an approval, and withdrawing the question.

use chrono::{DateTime, Utc};
use tablo_model::approval::{Approval, Needs, NewApproval, SUBJECT_LIMIT};
use tablo_model::item::ItemKind;
use tablo_model::notice::NoticeKind;
use tablo_model::refusal::{Conflict, Problem};
use tablo_model::{Refusal, validate};
use uuid::Uuid;

use super::{read_one, require_waiting};
use crate::changes::notifications;
use crate::platform::error::require;
use crate::tenancy::tablos::{Workspace, access};
use crate::{Result, Staff};

/// Asks about each item as it is now. A client who has yet to answer the same question is reminded.
/// A new note or new terms replace the question.
pub async fn ask(staff: &Staff, tablo: Uuid, input: NewApproval) -> Result<Vec<Approval>> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let approvals = ask_within(&mut workspace, input).await?;
    workspace.commit().await?;
    Ok(approvals)
}

pub(crate) async fn ask_within(workspace: &mut Workspace, mut input: NewApproval) -> Result<Vec<Approval>> {
    input.note = validate::paragraphs("note", input.note.trim(), validate::MESSAGE_LIMIT)?;
    validate::date_range(("due_date", None), ("due_date", input.due_date))?;
    let is_askable = matches!(input.kind, ItemKind::File | ItemKind::Task | ItemKind::Etape);
    require(is_askable, Refusal::invalid("kind", Problem::Unknown))?;
    let subjects = subjects(workspace, &input).await?;

    let mut approvers = access::people(workspace).await?;
    approvers.retain(|person| person.is_client && input.approver_ids.contains(&person.id));
    let is_client_here = |id: &Uuid| approvers.iter().any(|person| person.id == *id);
    require(input.approver_ids.iter().all(is_client_here), Refusal::invalid("approver_ids", Problem::Unknown))?;
    require(!approvers.is_empty(), Refusal::invalid("approver_ids", Problem::Required))?;

    // Questions that were asked together have the same time, by which a client goes from one to the next.
    let (mut approvals, now) = (Vec::new(), workspace.actor.backend.now());
    for subject in &subjects {
        for approver in &approvers {
            let id = put(workspace, subject, approver.id, &input, now).await?;
            notifications::send(workspace, &[approver.id], NoticeKind::ApprovalAsked, id).await?;
            approvals.push(read_one(workspace, id).await?);
        }
    }
    Ok(approvals)
}

/// An item as it is now, and the round that a question about it belongs to.
struct Subject {
    id: Uuid,
    title: String,
    description: String,
    version: i32,
    internal: bool,
    sha256: Option<String>,
    url: Option<String>,
    round: i32,
}

async fn subjects(workspace: &mut Workspace, input: &NewApproval) -> Result<Vec<Subject>> {
    let field = if input.subject_ids.is_empty() { "subject_id" } else { "subject_ids" };
    let ids: Vec<Uuid> = input.subject_id.iter().chain(&input.subject_ids).copied().collect();
    require(!ids.is_empty(), Refusal::invalid(field, Problem::Required))?;
    require(ids.len() <= SUBJECT_LIMIT, Refusal::invalid(field, Problem::TooMany(SUBJECT_LIMIT)))?;
    let found = sqlx::query_as!(
        Subject,
        r#"select id as "id!", title as "title!", description as "description!", version as "version!",
            internal as "internal!", sha256, url, next_approval_round($1, id, version, $5) as "round!"
        from (
            select id, title, description, version, internal, null as sha256, null as url from tasks
            where $3 = 'task' and tablo_id = $1 and id = any ($2)
            union all
            select id, title, description, version, internal, null, null from etapes
            where $3 = 'etape' and tablo_id = $1 and id = any ($2)
            union all
            select id, name, '', asked.version, internal or asked.version = any (hidden_versions), sha256, url
            from files join file_versions asked on (asked.tablo_id, file_id) = ($1, id)
                and asked.version = case shared_version when $4 then $4 else files.version end
            where $3 = 'file' and files.tablo_id = $1 and id = any ($2) and deleted_at is null) subject
        order by array_position($2, id)"#,
        workspace.tablo,
        &ids,
        input.kind.as_str(),
        input.version,
        &input.approver_ids,
    );
    let found = found.fetch_all(&mut *workspace.tx).await?;
    for id in ids {
        let subject = found.iter().find(|subject| subject.id == id).ok_or(Refusal::invalid(field, Problem::Unknown))?;
        require(!subject.internal, Refusal::invalid(field, Problem::HiddenFromClients))?;
        require(input.version.is_none_or(|meant| meant == subject.version), Refusal::Conflict(Conflict::NewerVersion))?;
    }
    Ok(found)
}

/// Returns the id of the question that now waits for this client.
async fn put(
    workspace: &mut Workspace,
    subject: &Subject,
    approver: Uuid,
    input: &NewApproval,
    now: DateTime<Utc>,
) -> Result<Uuid> {
    let waiting = sqlx::query!(
        r#"select id, note, due_date, needs as "needs: Needs", needs_signature from approvals
           where (tablo_id, subject_id, approver_id, state) = ($1, $2, $3, 'waiting')"#,
        workspace.tablo,
        subject.id,
        approver,
    );
    let waiting = waiting.fetch_optional(&mut *workspace.tx).await?;
    let old = waiting.as_ref().map(|old| (old.note.as_str(), old.due_date, old.needs, old.needs_signature));
    let (note, due_date, needs, needs_signature) = old.unwrap_or_default();
    let terms = (
        if input.note.is_empty() { note } else { &input.note },
        input.due_date.or(due_date),
        input.needs.unwrap_or(needs),
        input.needs_signature.unwrap_or(needs_signature),
    );
    if let Some(waiting) = &waiting {
        if old == Some(terms) {
            return Ok(waiting.id);
        }
        set_withdrawn(workspace, waiting.id).await?;
    }
    let (id, (note, due_date, needs, needs_signature)) = (Uuid::now_v7(), terms);
    sqlx::query!(
        "insert into approvals (organization_id, tablo_id, id, kind, subject_id, title, description, version, sha256,
            note, asked_by, asked_at, approver_id, round, due_date, needs, needs_signature, url)
        values (actor_organization(), $1, $2, $3, $4, $5, $6, $7, $8, $9, actor_account(), $10, $11, $12, $13, $14,
            $15, $16)",
        workspace.tablo,
        id,
        input.kind.as_str(),
        subject.id,
        subject.title,
        subject.description,
        subject.version,
        subject.sha256,
        note,
        now,
        approver,
        subject.round,
        due_date,
        needs.as_str(),
        needs_signature,
        subject.url,
    )
    .execute(&mut *workspace.tx)
    .await?;
    Ok(id)
}

pub async fn withdraw(staff: &Staff, tablo: Uuid, id: Uuid) -> Result<Approval> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    require_waiting(&read_one(&mut workspace, id).await?)?;
    set_withdrawn(&mut workspace, id).await?;
    let approval = read_one(&mut workspace, id).await?;
    workspace.commit().await?;
    Ok(approval)
}

async fn set_withdrawn(workspace: &mut Workspace, id: Uuid) -> Result<()> {
    sqlx::query!("update approvals set state = 'withdrawn' where (tablo_id, id) = ($1, $2)", workspace.tablo, id)
        .execute(&mut *workspace.tx)
        .await?;
    Ok(())
}
