//! Listing the trash, and deleting or restoring an item of any kind.

pub(crate) mod api;

use chrono::{DateTime, Utc};
use tablo_model::Refusal;
use tablo_model::form::Undo;
use tablo_model::item::{DeletedItem, ItemKind};
use tablo_model::page::{Page, Paging};
use uuid::Uuid;

use crate::changes::deleted::{Way, kept_after};
use crate::changes::undo_steps::Steps;
use crate::planning::{etapes, events, tasks};
use crate::platform::error::require;
use crate::platform::paging::Keyset;
use crate::tenancy::tablos::Workspace;
use crate::{Result, Staff, files};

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
    let id = if kind == ItemKind::Event { events::trash::whole_of(&mut workspace, id).await? } else { id };
    require(move_many(&mut workspace, kind, &[id], Way::In).await? == 1, Refusal::NotFound)?;
    Steps { deleted: vec![(kind, id)], ..Steps::default() }.commit(workspace).await
}

pub async fn restore(staff: &Staff, tablo: Uuid, kind: ItemKind, id: Uuid) -> Result<()> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    require(move_many(&mut workspace, kind, &[id], Way::Out).await? == 1, Refusal::NotFound)?;
    workspace.commit().await
}

/// Returns how many of them were there to be moved.
pub(crate) async fn move_many(workspace: &mut Workspace, kind: ItemKind, ids: &[Uuid], way: Way) -> Result<usize> {
    match kind {
        ItemKind::Task => tasks::trash::move_many(workspace, ids, way).await,
        ItemKind::Etape => etapes::trash::move_many(workspace, ids, way).await,
        ItemKind::Event => events::trash::move_many(workspace, ids, way).await,
        ItemKind::File => files::trash::move_many(workspace, ids, way).await,
        ItemKind::Folder => files::folder_trash::move_many(workspace, ids, way).await,
        _ => Err(Refusal::NotFound.into()),
    }
}
