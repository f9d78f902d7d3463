//! Deleted tasks, étapes, events and folders. Row-level security hides them from every statement that does not ask.

pub(crate) mod api;
mod rows;

use chrono::{DateTime, TimeDelta, Utc};
use tablo_model::Refusal;
use tablo_model::audit::AuditAction;
use tablo_model::form::Undo;
use tablo_model::item::{DeletedItem, ItemKind};
use tablo_model::page::{Page, Paging};
use tablo_model::tablo::TRASH_DAYS;
use uuid::Uuid;

use crate::platform::error::require;
use crate::platform::paging::Keyset;
use crate::tenancy::tablos::Workspace;
use crate::work::undo::Steps;
use crate::{Result, Staff};

/// The latest to be deleted come first.
pub async fn list(staff: &Staff, tablo: Uuid, paging: &Paging) -> Result<Page<DeletedItem>> {
    let mut workspace = Workspace::to_read(staff, tablo).await?;
    let keyset = Keyset::new(paging, (DateTime::<Utc>::MAX_UTC, Uuid::max()))?;
    let items = sqlx::query_as!(
        DeletedItem,
        r#"select kind as "kind!: ItemKind", id as "id!", title as "title!", internal as "internal!",
               deleted_at as "deleted_at!"
           from items_in_trash($1) where deleted_at > $2 and (deleted_at, id) < ($3, $4)
           order by deleted_at desc, id desc limit $5"#,
        tablo,
        kept_after(&workspace),
        keyset.after.0,
        keyset.after.1,
        keyset.rows_to_fetch(),
    );
    let page = keyset.page(items.fetch_all(&mut *workspace.tx).await?, |item| (item.deleted_at.to_utc(), item.id));
    Ok(page.map(|item| DeletedItem { deleted_at: staff.local(item.deleted_at), ..item }))
}

pub async fn delete(staff: &Staff, tablo: Uuid, kind: ItemKind, id: Uuid) -> Result<Undo> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    require(put(&mut workspace, kind, &[id]).await? == 1, Refusal::NotFound)?;
    Steps { deleted: vec![(kind, id)], ..Steps::default() }.commit(workspace).await
}

pub async fn restore(staff: &Staff, tablo: Uuid, kind: ItemKind, id: Uuid) -> Result<()> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    require(take_out(&mut workspace, kind, &[id]).await? == 1, Refusal::NotFound)?;
    workspace.commit().await
}

/// Returns how many of them were there to be deleted.
pub(crate) async fn put(workspace: &mut Workspace, kind: ItemKind, ids: &[Uuid]) -> Result<usize> {
    let now = workspace.actor.backend.now();
    set(workspace, kind, ids, Some(now)).await
}

/// Returns how many of them were there to be restored.
pub(crate) async fn take_out(workspace: &mut Workspace, kind: ItemKind, ids: &[Uuid]) -> Result<usize> {
    set(workspace, kind, ids, None).await
}

async fn set(
    workspace: &mut Workspace,
    kind: ItemKind,
    ids: &[Uuid],
    deleted_at: Option<DateTime<Utc>>,
) -> Result<usize> {
    show(workspace, true).await?;
    let (noun, titles) = match kind {
        ItemKind::Task => ("task", rows::set_tasks(workspace, ids, deleted_at).await?),
        ItemKind::Etape => ("étape", rows::set_etapes(workspace, ids, deleted_at).await?),
        ItemKind::Event => ("event", rows::set_events(workspace, ids, deleted_at).await?),
        ItemKind::Folder => ("folder", rows::set_folders(workspace, ids, deleted_at).await?),
        _ => return Err(Refusal::NotFound.into()),
    };
    show(workspace, false).await?;
    let action = if deleted_at.is_some() { AuditAction::Deleted } else { AuditAction::Restored };
    match &titles[..] {
        [] => {}
        [title] => workspace.audit(action, None, &format!("{noun} {title}")).await?,
        several => workspace.audit(action, None, &format!("{} {noun}s", several.len())).await?,
    }
    Ok(titles.len())
}

/// To the transaction's next statements.
pub(crate) async fn show(workspace: &mut Workspace, is_shown: bool) -> Result<()> {
    let state = if is_shown { "open" } else { "" };
    sqlx::query!("select from set_config('tablo.trash', $1, true)", state).execute(&mut *workspace.tx).await?;
    Ok(())
}

fn kept_after(workspace: &Workspace) -> DateTime<Utc> {
    workspace.actor.backend.now() - TimeDelta::days(TRASH_DAYS)
}
