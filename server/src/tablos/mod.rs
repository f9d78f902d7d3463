//! Tablos themselves: listing, creating, changing, deleting and restoring them.

pub mod access;
pub(crate) mod api;
mod workspace;

use chrono::TimeDelta;
use sqlx::PgConnection;
use tablo_model::audit::AuditAction;
use tablo_model::color::Color;
use tablo_model::page::{Page, Paging};
use tablo_model::tablo::{Progress, Shelf, TRASH_DAYS, Tablo, TabloChange, UNREAD_COUNTED};
use tablo_model::{Refusal, validate};
use uuid::Uuid;
pub use workspace::in_organization_of;
pub(crate) use workspace::{Workspace, require_version};

use crate::error::require;
use crate::paging::Keyset;
use crate::{Actor, Result, Staff};

/// By name. With no shelf given, all but the deleted.
pub async fn list(actor: &Actor, shelf: Option<Shelf>, paging: &Paging) -> Result<Page<Tablo>> {
    let keyset = Keyset::new(paging, (String::new(), Uuid::nil()))?;
    let mut tx = actor.begin().await?;
    let rows = sqlx::query!(
        r#"select id, lower(name) as "sort_name!" from tablos
        where (lower(name), id) > ($1, $2) and case $3::text
            when 'trash' then deleted_at > $4
            when 'archived' then deleted_at is null and archived
            when 'active' then deleted_at is null and not archived
            else deleted_at is null end
        order by lower(name), id limit $5"#,
        keyset.after.0,
        keyset.after.1,
        shelf.map(Shelf::as_str),
        actor.backend.now() - TimeDelta::days(TRASH_DAYS),
        keyset.rows_to_fetch(),
    )
    .fetch_all(&mut *tx)
    .await?;
    let ids = keyset.page(rows, |row| (row.sort_name.clone(), row.id)).map(|row| row.id);
    Ok(Page { items: read(&mut tx, actor, &ids.items).await?, next: ids.next })
}

pub async fn get(actor: &Actor, id: Uuid) -> Result<Tablo> {
    let actor = in_organization_of(actor, id).await?;
    let tablo = read_one(&mut *actor.begin().await?, &actor, id).await?;
    require(tablo.deleted_at.is_none(), Refusal::NotFound)?;
    Ok(tablo)
}

pub async fn create(staff: &Staff, input: TabloChange) -> Result<Tablo> {
    staff.require_team()?;
    let name = validate::line("name", &input.name.unwrap_or_default())?;
    let color = input.color.as_deref().map(Color::parse).transpose()?.unwrap_or_default();
    let description = validate::description(&input.description.unwrap_or_default())?;
    let id = Uuid::new_v4();
    let mut tx = staff.begin().await?;
    sqlx::query!(
        "insert into tablos (organization_id, id, name, color, description, created_by, created_at)
        values (actor_organization(), $1, $2, $3, $4, actor_account(), $5)",
        id,
        name,
        i32::from(color),
        description,
        staff.backend.now(),
    )
    .execute(&mut *tx)
    .await?;
    let tablo = read_one(&mut tx, staff, id).await?;
    tx.commit().await?;
    Ok(tablo)
}

pub async fn update(staff: &Staff, id: Uuid, change: TabloChange) -> Result<Tablo> {
    let mut workspace = Workspace::to_manage(staff, id).await?;
    let name = change.name.map(|name| validate::line("name", &name)).transpose()?;
    let color = change.color.as_deref().map(Color::parse).transpose()?;
    let description = change.description.as_deref().map(validate::description).transpose()?;
    let current = read_one(&mut workspace.tx, &workspace.actor, id).await?;
    require_version(change.version, current.version, &[&current.name, &current.description])?;
    sqlx::query!(
        "update tablos set name = coalesce($2, name), color = coalesce($3, color), description = coalesce($4, description),
            archived = coalesce($5, archived),
            version = version + ((name, description) <> (coalesce($2, name), coalesce($4, description)))::integer
        where id = $1",
        id,
        name,
        color.map(i32::from),
        description,
        change.archived,
    )
    .execute(&mut *workspace.tx)
    .await?;
    let tablo = read_one(&mut workspace.tx, &workspace.actor, id).await?;
    if tablo.name != current.name {
        workspace.audit(AuditAction::SettingsChanged, None, &format!("renamed to {}", tablo.name)).await?;
    }
    if tablo.archived != current.archived {
        workspace
            .audit(AuditAction::SettingsChanged, None, if tablo.archived { "archived" } else { "unarchived" })
            .await?;
    }
    workspace.commit().await?;
    Ok(tablo)
}

/// Moves the tablo to the trash. The cleanup job purges it from there.
pub async fn delete(staff: &Staff, id: Uuid) -> Result<()> {
    let mut workspace = Workspace::to_manage(staff, id).await?;
    workspace.audit(AuditAction::Deleted, None, "the tablo").await?;
    sqlx::query!("update tablos set deleted_at = $2 where id = $1", id, staff.backend.now())
        .execute(&mut *workspace.tx)
        .await?;
    workspace.commit().await
}

pub async fn restore(staff: &Staff, id: Uuid) -> Result<Tablo> {
    let mut workspace = Workspace::to_restore(staff, id).await?;
    workspace.audit(AuditAction::Restored, None, "the tablo").await?;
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

async fn read_one(tx: &mut PgConnection, actor: &Actor, id: Uuid) -> Result<Tablo> {
    Ok(read(tx, actor, &[id]).await?.pop().ok_or(Refusal::NotFound)?)
}

async fn read(tx: &mut PgConnection, actor: &Actor, ids: &[Uuid]) -> Result<Vec<Tablo>> {
    let rows = sqlx::query!(
        r#"select id, name, color, description, version, archived, deleted_at,
            id = any ((select actor_managed_tablos())::uuid[]) as "is_admin!",
            (select (coalesce(sum(tasks) filter (where status = 'done'), 0), coalesce(sum(tasks), 0))::progress
                from task_counts where tablo_id = tablos.id) as "progress!: Progress",
            (select count(*) from (
                select from messages
                where tablo_id = tablos.id and not deleted and author_id <> actor_account()
                    -- With `coalesce` outside the subquery, row-level security would keep this off the index.
                    and position > (select coalesce(max(position), 0) from read_marks where tablo_id = tablos.id)
                order by position limit $2) unread) as "unread!"
        from tablos where id = any ($1) order by array_position($1, id)"#,
        ids,
        UNREAD_COUNTED,
    )
    .fetch_all(tx)
    .await?;
    let tablos = rows.into_iter().map(|row| Tablo {
        id: row.id,
        name: row.name,
        color: row.color.into(),
        description: row.description,
        version: row.version,
        archived: row.archived,
        progress: row.progress,
        unread: row.unread,
        may: workspace::abilities(actor.me.role, row.is_admin, row.archived),
        deleted_at: row.deleted_at.map(|instant| actor.local(instant)),
    });
    Ok(tablos.collect())
}
