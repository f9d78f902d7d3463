//! Who did what in a tablo.

use tablo_model::account::Person;
use tablo_model::overview::{Activity, Deed};
use tablo_model::page::{Page, Paging};
use uuid::Uuid;

use crate::Result;
use crate::paging::Keyset;
use crate::tablos::Workspace;

pub async fn record(workspace: &mut Workspace, deed: Deed, subject: Uuid) -> Result<()> {
    let subject_if = |deeds: &[Deed]| deeds.contains(&deed).then_some(subject);
    sqlx::query!(
        "insert into activity (organization_id, tablo_id, id, account_id, deed, task_id, etape_id, event_id, file_id, at)
        values (actor_organization(), $1, $2, actor_account(), $3, $4, $5, $6, $7, $8)",
        workspace.tablo,
        Uuid::new_v4(),
        deed.as_str(),
        subject_if(&[Deed::AddedTask, Deed::CompletedTask]),
        subject_if(&[Deed::AddedEtape]),
        subject_if(&[Deed::AddedEvent]),
        subject_if(&[Deed::UploadedFile]),
        workspace.actor.backend.now(),
    )
    .execute(&mut *workspace.tx)
    .await?;
    Ok(())
}

/// Newest first.
pub async fn list(workspace: &mut Workspace, paging: &Paging) -> Result<Page<Activity>> {
    let keyset = Keyset::new(paging, (chrono::DateTime::<chrono::Utc>::MAX_UTC, Uuid::max()))?;
    let mut entries = sqlx::query_as!(
        Activity,
        r#"select activity.id, person as "person?: Person", deed as "deed: Deed", subject.id as "subject_id!",
            subject.title as "subject!", subject.internal as "internal!", at
        from activity
        left join persons using (organization_id, account_id)
        cross join lateral (
            select id, title, internal from tasks where (tablo_id, id) = ($1, task_id)
            union all select id, title, internal from etapes where (tablo_id, id) = ($1, activity.etape_id)
            union all select id, title, internal from events where (tablo_id, id) = ($1, event_id)
            union all select id, name, internal from files where (tablo_id, id) = ($1, file_id) and deleted_at is null
            limit 1
        ) subject
        where tablo_id = $1 and (at, activity.id) < ($2, $3)
        order by at desc, activity.id desc limit $4"#,
        workspace.tablo,
        keyset.after.0,
        keyset.after.1,
        keyset.rows_to_fetch(),
    )
    .fetch_all(&mut *workspace.tx)
    .await?;
    for entry in &mut entries {
        entry.at = workspace.actor.local(entry.at);
    }
    Ok(keyset.page(entries, |entry| (entry.at.to_utc(), entry.id)))
}
