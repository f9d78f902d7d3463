//! Reading approvals. Triggers keep each in step with the item that it is about.

pub(crate) mod api;
mod ask;
mod decide;

pub(crate) use ask::ask_within;
pub use ask::{ask, withdraw};
pub use decide::{decide, next_after};
use tablo_model::Refusal;
use tablo_model::approval::{Approval, ApprovalDetail, ApprovalState};
use tablo_model::page::{Page, Paging};
use tablo_model::refusal::Conflict;
use uuid::Uuid;

use crate::platform::error::require;
use crate::platform::markdown;
use crate::platform::paging::Keyset;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result, files};

#[derive(Default, serde::Deserialize, schemars::JsonSchema)]
pub struct ApprovalFilter {
    pub subject_id: Option<Uuid>,
    pub state: Option<ApprovalState>,
}

/// Newest first.
pub async fn list(actor: &Actor, tablo: Uuid, filter: &ApprovalFilter, paging: &Paging) -> Result<Page<Approval>> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let keyset = Keyset::new(paging, Uuid::max())?.whole_if_printed(actor);
    let approvals = sqlx::query_scalar!(
        r#"select approval as "approval!: Approval" from approval_cards
           where tablo_id = $1 and ($2::uuid is null or subject_id = $2) and ($3::text is null or state = $3)
               and id < $4
           order by id desc limit $5"#,
        tablo,
        filter.subject_id,
        filter.state.map(ApprovalState::as_str),
        keyset.after,
        keyset.rows_to_fetch(),
    )
    .fetch_all(&mut *workspace.tx)
    .await?;
    Ok(keyset.page(approvals, |approval| approval.id).map(|approval| seen_by(actor, approval)))
}

/// Across the active tablos, longest waiting first. A client gets those that wait for them, and staff all.
pub async fn waiting(actor: &Actor, paging: &Paging) -> Result<Page<Approval>> {
    Ok(unsettled(actor, Some(paging), None).await?.waiting)
}

pub struct Unsettled {
    pub waiting: Page<Approval>,
    pub changes_requested: Page<Approval>,
}

/// Across the active tablos, oldest first. A list with no paging is left empty.
pub async fn unsettled(actor: &Actor, waiting: Option<&Paging>, changes: Option<&Paging>) -> Result<Unsettled> {
    let keyset = |paging: Option<&Paging>| paging.map(|paging| Keyset::new(paging, Uuid::nil())).transpose();
    let (waiting, changes) = (keyset(waiting)?, keyset(changes)?);
    let found = sqlx::query!(
        r#"select array(
               select approval from approval_cards
               where state = 'waiting' and (approver_id = actor_account() or actor_is_staff()) and id > $1
                   and (select true from active_tablos where id = tablo_id)
               order by id limit $2) as "waiting!: Vec<Approval>",
           array(
               select (select approval from approval_cards where (tablo_id, id) = (asked.tablo_id, asked.id))
               from approvals_to_act_on asked where id > $3 and (select true from active_tablos where id = tablo_id)
               order by id limit $4) as "changes!: Vec<Approval>""#,
        waiting.as_ref().map(|keyset| keyset.after),
        waiting.as_ref().map_or(0, Keyset::rows_to_fetch),
        changes.as_ref().map(|keyset| keyset.after),
        changes.as_ref().map_or(0, Keyset::rows_to_fetch),
    )
    .fetch_one(&mut *actor.begin_reading().await?)
    .await?;
    let page = |keyset: Option<Keyset<Uuid>>, approvals: Vec<Approval>| {
        let page = keyset.map(|keyset| keyset.page(approvals, |approval| approval.id));
        page.unwrap_or_default().map(|approval| seen_by(actor, approval))
    };
    Ok(Unsettled { waiting: page(waiting, found.waiting), changes_requested: page(changes, found.changes) })
}

pub async fn get(actor: &Actor, tablo: Uuid, id: Uuid) -> Result<ApprovalDetail> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let found = sqlx::query!(
        r#"select approval as "approval!: Approval", content_type as "content_type?", size as "size?"
           from approval_cards
           left join file_versions on (file_versions.tablo_id, file_id, version) = ($1, subject_id, (approval).version)
               and exists (select from files where (tablo_id, id) = ($1, file_id) and deleted_at is null)
           where (approval_cards.tablo_id, id) = ($1, $2)"#,
        tablo,
        id,
    )
    .fetch_one(&mut *workspace.tx)
    .await?;
    let file = found.content_type.zip(found.size);
    Ok(ApprovalDetail {
        description_html: markdown::to_html(&found.approval.description),
        has_file: file.is_some(),
        has_preview: file.is_some_and(|(content_type, size)| files::has_preview(&content_type, size)),
        approval: seen_by(actor, found.approval),
    })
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
    Ok(seen_by(&workspace.actor, approval.fetch_one(&mut *workspace.tx).await?))
}

pub(crate) fn seen_by(actor: &Actor, approval: Approval) -> Approval {
    let decided_at = approval.decided_at.map(|instant| actor.local(instant));
    Approval { asked_at: actor.local(approval.asked_at), decided_at, ..approval }
}

/// For a list on a screen, without the long texts.
pub fn summary(actor: &Actor, approval: Approval) -> Approval {
    Approval { description: String::new(), note: String::new(), ..seen_by(actor, approval) }
}
