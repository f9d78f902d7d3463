//! Who did what in a tablo.

use tablo_model::overview::Deed;
use uuid::Uuid;

use crate::Result;
use crate::tenancy::tablos::Workspace;

pub async fn record(workspace: &mut Workspace, deed: Deed, subject: Uuid) -> Result<()> {
    let subject_if = |deeds: &[Deed]| deeds.contains(&deed).then_some(subject);
    sqlx::query!(
        "insert into activity (
            organization_id, tablo_id, id, account_id, deed, task_id, etape_id, event_id, file_id, at, version)
        values (actor_organization(), $1, $2, actor_account(), $3, $4, $5, $6, $7, $8,
            (select version from files where (tablo_id, id) = ($1, $7)))",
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
