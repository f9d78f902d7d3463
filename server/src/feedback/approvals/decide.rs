//! A client's answer to an approval.

use tablo_model::approval::{Approval, Decision, Verdict};
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::{Detail, SignInMethod};
use tablo_model::item::Named;
use tablo_model::notice::NoticeKind;
use tablo_model::refusal::Problem;
use tablo_model::{Refusal, validate};
use uuid::Uuid;

use super::{read_one, require_waiting};
use crate::changes::notifications;
use crate::platform::error::require;
use crate::platform::mail::Mail;
use crate::tenancy::auth::sign_ins;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result};

/// Only the client who was asked answers, and only once.
pub async fn decide(actor: &Actor, tablo: Uuid, id: Uuid, decision: Decision) -> Result<Approval> {
    let method = sign_ins::method_of(actor).await?;
    let mut workspace = Workspace::to_contribute(actor, tablo).await?;
    let asked = read_one(&mut workspace, id).await?;
    require(asked.approver.as_ref().is_some_and(|approver| approver.id == actor.me.id), Refusal::Forbidden)?;
    require_waiting(&asked)?;
    let comment = validate::paragraphs("comment", decision.comment.trim(), validate::MESSAGE_LIMIT)?;
    let (kind, action) = match decision.state {
        Verdict::Approved => (NoticeKind::Approved, AuditAction::Approved),
        Verdict::ChangesRequested => {
            let is_explained = !comment.is_empty() || has_commented(&mut workspace, &asked).await?;
            require(is_explained, Refusal::invalid("comment", Problem::Required))?;
            (NoticeKind::ChangesRequested, AuditAction::ChangesRequested)
        }
        Verdict::Declined => {
            require(!comment.is_empty(), Refusal::invalid("comment", Problem::NoReason))?;
            (NoticeKind::Declined, AuditAction::Declined)
        }
    };
    if asked.needs_signature && decision.state == Verdict::Approved {
        sign(&mut workspace, id, &decision.signed_name.unwrap_or_default(), method).await?;
    }
    let told = sqlx::query_scalar!(
        r#"with answered as (update notifications set is_read = true, mail_after = null where subject_id = $2)
           update approvals set state = $3, comment = $4, decided_at = $5 where (tablo_id, id) = ($1, $2)
           returning array(select distinct unnest(team_of($1) || asked_by)) as "told!""#,
        tablo,
        id,
        decision.state.as_str(),
        comment,
        actor.backend.now(),
    )
    .fetch_one(&mut *workspace.tx)
    .await?;
    notifications::send(&mut workspace, &told, kind, id).await?;
    if kind.has_receipt() {
        for account in told.into_iter().chain([actor.me.id]) {
            let receipt = Mail::Receipt { organization: actor.me.organization_id, account, tablo, approval: id };
            receipt.enqueue(&mut workspace.tx).await?;
        }
    }
    // The audit log outlives even the tablo.
    let Approval { kind, title, version, sha256, .. } = asked;
    workspace.audit(action, None, Detail::Item { kind, title, version: Some(version), sha256 }).await?;
    let approval = read_one(&mut workspace, id).await?;
    workspace.commit().await?;
    Ok(approval)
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

async fn sign(workspace: &mut Workspace, approval: Uuid, typed: &str, method: Option<SignInMethod>) -> Result<()> {
    let name = validate::line("signed_name", typed)?;
    require(name.contains(char::is_alphabetic), Refusal::invalid("signed_name", Problem::Required))?;
    // Someone who came by code and was invited without a name has only gone by the start of their address.
    sqlx::query!(
        "with named as (
            update accounts set name = $3
            where id = actor_account() and not has_password and name = split_part(email, '@', 1))
        insert into signatures values (actor_organization(), $1, $2, actor_account(), $3, $4, $5, $6)",
        workspace.tablo,
        approval,
        name,
        workspace.actor.me.email,
        method.map(SignInMethod::as_str),
        workspace.actor.address,
    )
    .execute(&mut *workspace.tx)
    .await?;
    Ok(())
}

/// The next question of this tablo that waits for the client. Those that were asked together with this one come first.
pub async fn next_after(actor: &Actor, answered: &Approval) -> Result<Option<Named>> {
    let next = sqlx::query_as!(
        Named,
        "select id, title as name from approvals
        where (tablo_id, approver_id, state) = ($1, actor_account(), 'waiting')
        order by asked_at <> $2, id < $3, id limit 1",
        answered.tablo_id,
        answered.asked_at.to_utc(),
        answered.id,
    );
    Ok(next.fetch_optional(&mut *Workspace::to_read(actor, answered.tablo_id).await?.tx).await?)
}
