//! Asking for an approval, answering and withdrawing.

use tablo_model::approval::{Approval, ApprovalState, Decision, NewApproval, Verdict};
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::Detail;
use tablo_model::item::ItemKind;
use tablo_model::notice::NoticeKind;
use tablo_model::refusal::{Conflict, Problem};
use tablo_model::{Refusal, validate};
use uuid::Uuid;

use crate::changes::notifications;
use crate::platform::error::require;
use crate::tenancy::tablos::{Workspace, access};
use crate::{Actor, Result, Staff};

/// Asks about the item as it is now. A client who has yet to answer the same question is reminded.
/// A new note replaces the question.
pub async fn ask(staff: &Staff, tablo: Uuid, input: NewApproval) -> Result<Vec<Approval>> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let note = validate::paragraphs("note", input.note.trim(), validate::MESSAGE_LIMIT)?;
    let is_askable = matches!(input.kind, ItemKind::File | ItemKind::Task | ItemKind::Etape);
    require(is_askable, Refusal::invalid("kind", Problem::Unknown))?;
    let subject = sqlx::query!(
        r#"select title as "title!", description as "description!", version as "version!", internal as "internal!",
            sha256
        from (
            select title, description, version, internal, null as sha256 from tasks
            where $3 = 'task' and (tablo_id, id) = ($1, $2)
            union all
            select title, description, version, internal, null from etapes
            where $3 = 'etape' and (tablo_id, id) = ($1, $2)
            union all
            select name, '', asked.version, internal or asked.version = any (hidden_versions), sha256
            from files join file_versions asked on (asked.tablo_id, file_id) = ($1, $2)
                and asked.version = case shared_version when $4 then $4 else files.version end
            where $3 = 'file' and (files.tablo_id, id) = ($1, $2) and deleted_at is null) subject"#,
        tablo,
        input.subject_id,
        input.kind.as_str(),
        input.version,
    )
    .fetch_optional(&mut *workspace.tx)
    .await?
    .ok_or(Refusal::invalid("subject_id", Problem::Unknown))?;
    require(!subject.internal, Refusal::invalid("subject_id", Problem::HiddenFromClients))?;
    require(input.version.is_none_or(|meant| meant == subject.version), Refusal::Conflict(Conflict::NewerVersion))?;

    let mut approvers = access::people(&mut workspace).await?;
    approvers.retain(|person| person.is_client && input.approver_ids.contains(&person.id));
    let is_client_here = |id: &Uuid| approvers.iter().any(|person| person.id == *id);
    require(input.approver_ids.iter().all(is_client_here), Refusal::invalid("approver_ids", Problem::Unknown))?;
    require(!approvers.is_empty(), Refusal::invalid("approver_ids", Problem::Required))?;

    let mut approvals = Vec::new();
    for approver in approvers {
        sqlx::query!(
            "update approvals set state = 'withdrawn'
             where (tablo_id, subject_id, approver_id, state) = ($1, $2, $3, 'waiting') and note <> $4 and $4 <> ''",
            tablo,
            input.subject_id,
            approver.id,
            note,
        )
        .execute(&mut *workspace.tx)
        .await?;
        let id = sqlx::query_scalar!(
            r#"with asked as (
                   insert into approvals (organization_id, tablo_id, id, kind, subject_id, title, description,
                       version, sha256, note, asked_by, asked_at, approver_id)
                   values (actor_organization(), $1, $2, $3, $4, $5, $6, $7, $8, $9, actor_account(), $10, $11)
                   on conflict do nothing returning id)
               select id as "id!" from asked
               union all select id from approvals
               where (tablo_id, subject_id, approver_id, state) = ($1, $4, $11, 'waiting')"#,
            tablo,
            Uuid::now_v7(),
            input.kind.as_str(),
            input.subject_id,
            subject.title,
            subject.description,
            subject.version,
            subject.sha256,
            note,
            staff.backend.now(),
            approver.id,
        )
        .fetch_one(&mut *workspace.tx)
        .await?;
        notifications::send(&mut workspace, &[approver.id], NoticeKind::ApprovalAsked, id).await?;
        approvals.push(read_one(&mut workspace, id).await?);
    }
    workspace.commit().await?;
    Ok(approvals)
}

/// On the item, since being asked about it.
async fn has_commented(workspace: &mut Workspace, asked: &Approval) -> Result<bool> {
    let found = sqlx::query_scalar!(
        r#"select exists (
               select from comments
               where (tablo_id, subject_id, author_id) = ($1, $2, actor_account()) and created_at >= $3) as "found!""#,
        workspace.tablo,
        asked.subject_id,
        asked.asked_at.to_utc(),
    );
    Ok(found.fetch_one(&mut *workspace.tx).await?)
}

/// Only the client who was asked answers, and only once.
pub async fn decide(actor: &Actor, tablo: Uuid, id: Uuid, decision: Decision) -> Result<Approval> {
    let mut workspace = Workspace::to_contribute(actor, tablo).await?;
    let asked = read_one(&mut workspace, id).await?;
    require(asked.approver.as_ref().is_some_and(|approver| approver.id == actor.me.id), Refusal::Forbidden)?;
    require_waiting(&asked)?;
    let comment = validate::paragraphs("comment", decision.comment.trim(), validate::MESSAGE_LIMIT)?;
    let (kind, action) = match decision.state {
        Verdict::Approved => (NoticeKind::Approved, AuditAction::Approved),
        Verdict::ChangesRequested => (NoticeKind::ChangesRequested, AuditAction::ChangesRequested),
    };
    let is_explained =
        decision.state == Verdict::Approved || !comment.is_empty() || has_commented(&mut workspace, &asked).await?;
    require(is_explained, Refusal::invalid("comment", Problem::Required))?;
    let told = sqlx::query_scalar!(
        r#"with answered as (update notifications set is_read = true, mail_after = null where subject_id = $2)
           update approvals set state = $3, comment = $4, decided_at = $5 where (tablo_id, id) = ($1, $2)
           returning team_of($1) || asked_by as "told!""#,
        tablo,
        id,
        decision.state.as_str(),
        comment,
        actor.backend.now(),
    )
    .fetch_one(&mut *workspace.tx)
    .await?;
    notifications::send(&mut workspace, &told, kind, id).await?;
    // The audit log outlives even the tablo.
    let Approval { kind, title, version, sha256, .. } = asked;
    workspace.audit(action, None, Detail::Item { kind, title, version: Some(version), sha256 }).await?;
    let approval = read_one(&mut workspace, id).await?;
    workspace.commit().await?;
    Ok(approval)
}

pub async fn withdraw(staff: &Staff, tablo: Uuid, id: Uuid) -> Result<Approval> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    require_waiting(&read_one(&mut workspace, id).await?)?;
    sqlx::query!("update approvals set state = 'withdrawn' where (tablo_id, id) = ($1, $2)", tablo, id)
        .execute(&mut *workspace.tx)
        .await?;
    let approval = read_one(&mut workspace, id).await?;
    workspace.commit().await?;
    Ok(approval)
}

fn require_waiting(approval: &Approval) -> Result<()> {
    require(approval.state != ApprovalState::Superseded, Refusal::Conflict(Conflict::NewerVersion))?;
    require(approval.state == ApprovalState::Waiting, Refusal::Conflict(Conflict::Settled))
}

async fn read_one(workspace: &mut Workspace, id: Uuid) -> Result<Approval> {
    let approval = sqlx::query_scalar!(
        r#"select approval as "approval!: Approval" from approval_cards where (tablo_id, id) = ($1, $2)"#,
        workspace.tablo,
        id,
    );
    Ok(super::seen_by(&workspace.actor, approval.fetch_one(&mut *workspace.tx).await?))
}
