//! Tablos themselves: creating, changing, deleting and restoring them.

pub mod access;
pub(crate) mod api;
mod read;
pub mod view_as;
mod workspace;

use chrono::TimeDelta;
pub(crate) use read::read_one;
pub use read::{get, list, surroundings};
use sqlx::PgConnection;
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::{Detail, Thing};
use tablo_model::color::Color;
use tablo_model::tablo::{TRASH_DAYS, Tablo, TabloChange};
use tablo_model::validate;
use uuid::Uuid;
pub use workspace::in_organization_of;
pub(crate) use workspace::{Workspace, effective_actor, require_version};

use crate::{Result, Staff};

pub async fn create(staff: &Staff, input: TabloChange) -> Result<Tablo> {
    let mut tx = staff.begin().await?;
    let tablo = insert(&mut tx, staff, input).await?;
    tx.commit().await?;
    Ok(tablo)
}

pub(crate) async fn insert(tx: &mut PgConnection, staff: &Staff, input: TabloChange) -> Result<Tablo> {
    staff.require_team()?;
    let name = validate::line("name", &input.name.unwrap_or_default())?;
    let color = input.color.as_deref().map(Color::parse).transpose()?.unwrap_or_default();
    let description = validate::description(&input.description.unwrap_or_default())?;
    let id = Uuid::new_v4();
    sqlx::query!(
        "insert into tablos (
            organization_id, id, name, color, description, created_by, created_at, accepts_requests, is_template,
            included_rounds)
        values (actor_organization(), $1, $2, $3, $4, actor_account(), $5, $6, $7, $8)",
        id,
        name,
        i32::from(color),
        description,
        staff.backend.now(),
        input.accepts_requests.unwrap_or(false),
        input.is_template.unwrap_or(false),
        validate::included_rounds(input.included_rounds.flatten())?,
    )
    .execute(&mut *tx)
    .await?;
    read_one(tx, staff, id).await
}

pub async fn update(staff: &Staff, id: Uuid, change: TabloChange) -> Result<Tablo> {
    let mut workspace = Workspace::to_manage(staff, id).await?;
    let name = change.name.map(|name| validate::line("name", &name)).transpose()?;
    let color = change.color.as_deref().map(Color::parse).transpose()?;
    let description = change.description.as_deref().map(validate::description).transpose()?;
    let current = read_one(&mut workspace.tx, &workspace.actor, id).await?;
    require_version(change.version, current.version, &[&current.name, &current.description])?;
    sqlx::query!(
        "update tablos
        set name = coalesce($2, name), color = coalesce($3, color), description = coalesce($4, description),
            archived = coalesce($5, archived), accepts_requests = coalesce($6, accepts_requests),
            is_template = coalesce($7, is_template), included_rounds = $8,
            version = version + ((name, description) <> (coalesce($2, name), coalesce($4, description)))::integer
        where id = $1",
        id,
        name,
        color.map(i32::from),
        description,
        change.archived,
        change.accepts_requests,
        change.is_template,
        validate::included_rounds(change.included_rounds.unwrap_or(current.included_rounds))?,
    )
    .execute(&mut *workspace.tx)
    .await?;
    let tablo = read_one(&mut workspace.tx, &workspace.actor, id).await?;
    if tablo.name != current.name {
        workspace.audit(AuditAction::SettingsChanged, None, Detail::Renamed(tablo.name.clone())).await?;
    }
    if tablo.archived != current.archived {
        workspace
            .audit(
                AuditAction::SettingsChanged,
                None,
                Detail::Thing(if tablo.archived { Thing::Archived } else { Thing::Unarchived }),
            )
            .await?;
    }
    workspace.commit().await?;
    Ok(tablo)
}

/// Moves the tablo to the trash. The cleanup job purges it from there.
pub async fn delete(staff: &Staff, id: Uuid) -> Result<()> {
    let mut workspace = Workspace::to_manage(staff, id).await?;
    workspace.audit(AuditAction::Deleted, None, Detail::Thing(Thing::Tablo)).await?;
    sqlx::query!("update tablos set deleted_at = $2 where id = $1", id, staff.backend.now())
        .execute(&mut *workspace.tx)
        .await?;
    workspace.commit().await
}

pub async fn restore(staff: &Staff, id: Uuid) -> Result<Tablo> {
    let mut workspace = Workspace::to_restore(staff, id).await?;
    workspace.audit(AuditAction::Restored, None, Detail::Thing(Thing::Tablo)).await?;
    let trashed_after = staff.backend.now() - TimeDelta::days(TRASH_DAYS);
    sqlx::query!(
        "update tablos set deleted_at = null where id = $1 and deleted_at > $2 returning id",
        id,
        trashed_after
    )
    .fetch_one(&mut *workspace.tx)
    .await?;
    let tablo = read_one(&mut workspace.tx, &workspace.actor, id).await?;
    workspace.commit().await?;
    Ok(tablo)
}
