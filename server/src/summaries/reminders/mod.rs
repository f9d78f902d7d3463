//! Reminding a client of an approval or a to-do that waits for them.

pub(crate) mod automatic;

use axum::response::NoContent;
use chrono::TimeDelta;
use tablo_model::Refusal;
use tablo_model::notice::NoticeKind;
use tablo_model::refusal::Conflict;
use uuid::Uuid;

use crate::changes::notifications;
use crate::http::{Path, Routes};
use crate::platform::error::require;
use crate::tenancy::tablos::Workspace;
use crate::{Result, Staff};

const PAUSE: TimeDelta = TimeDelta::days(1);

pub(crate) fn routes(routes: Routes) -> Routes {
    routes
        .post("/api/v1/tablo-data/{tablo}/approvals/{approval}/remind", remind)
        .post("/api/v1/tablo-data/{tablo}/tasks/{task}/remind", remind)
}

async fn remind(staff: Staff, Path((tablo, id)): Path<(Uuid, Uuid)>) -> Result<NoContent> {
    send(&staff, tablo, id).await.map(|()| NoContent)
}

/// The Remind button, which works once a day. The subject is an approval or a task.
pub async fn send(staff: &Staff, tablo: Uuid, subject: Uuid) -> Result<()> {
    let (mut workspace, now) = (Workspace::to_edit(staff, tablo).await?, staff.backend.now());
    let waits_for = sqlx::query_scalar!(
        "select case when state = 'waiting' then approver_id end from approvals where (tablo_id, id) = ($1, $2)
        union all
        select (select assignee_id from open_to_dos where (tablo_id, id) = ($1, $2))
        from tasks where (tablo_id, id) = ($1, $2)",
        tablo,
        subject,
    );
    let client = waits_for.fetch_one(&mut *workspace.tx).await?.ok_or(Refusal::Conflict(Conflict::WaitsForNoClient))?;
    let recorded = sqlx::query!(
        "insert into reminders (organization_id, tablo_id, subject_id, account_id, at, is_automatic)
        select actor_organization(), $1, $2, $3, $4, false
        where not exists (
            select from reminders
            where (tablo_id, subject_id, account_id) = ($1, $2, $3) and not is_automatic and at > $5)",
        tablo,
        subject,
        client,
        now,
        now - PAUSE,
    );
    let is_recorded = recorded.execute(&mut *workspace.tx).await?.rows_affected() > 0;
    require(is_recorded, Refusal::Conflict(Conflict::AlreadyReminded))?;
    notifications::send(&mut workspace, &[client], NoticeKind::Reminder, subject).await?;
    workspace.commit().await
}
