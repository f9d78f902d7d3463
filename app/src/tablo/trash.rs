//! Deleting a task, an étape, an event or a folder, and the dialog that brings it back.

use tablo_model::item::{DeletedItem, ItemKind};
use tablo_model::tablo::purge_day;

use crate::prelude::*;

#[server(endpoint = "ui/trash/list", input = Json)]
async fn list_trash(tablo: Uuid, cursor: Option<String>) -> Result<Page<DeletedItem>, Failure> {
    Ok(tablo_server::trash::list(&staff()?, tablo, &tablo_model::page::Paging::new(50, cursor)).await?)
}

#[server(endpoint = "ui/trash/delete")]
async fn delete_item(tablo: Uuid, kind: ItemKind, id: Uuid) -> Result<Done, Failure> {
    let t = words();
    Ok(Done::undoable(t.deleted(), tablo_server::trash::delete(&staff()?, tablo, kind, id).await?))
}

#[server(endpoint = "ui/trash/restore")]
async fn restore_item(tablo: Uuid, kind: ItemKind, id: Uuid) -> Result<Done, Failure> {
    let t = words();
    tablo_server::trash::restore(&staff()?, tablo, kind, id).await?;
    Ok(Done::notice(t.item_restored()))
}

/// It asks nothing, because it can be undone.
#[component]
pub fn DeleteButton(
    tablo: Uuid,
    kind: ItemKind,
    id: Uuid,
    #[prop(default = "button destructive")] class: &'static str,
) -> impl IntoView {
    let (with, label) = (hidden![tablo, kind, id], words().delete());
    view! { <Action to=DeleteItem::PATH with label class closes=true /> }
}

#[component]
pub fn DeletedRow(tablo: Uuid, item: DeletedItem) -> impl IntoView {
    let t = words();
    let about = format!("{} · {}", t.kind_name(item.kind), t.restorable_until(t.date(purge_day(item.deleted_at))));
    let with = hidden![tablo, kind = item.kind, id = item.id];
    view! {
        <li class="row file">
            <span class="thumbnail">
                <Icon of=kind_glyph(item.kind) />
            </span>
            <span class="grow">
                <span class="strong">{item.title}</span>
                <small>{about}</small>
                {internal_badge(item.internal)}
            </span>
            <Action to=RestoreItem::PATH with label=t.restore() />
        </li>
    }
}

/// For a tab's menu. The tab needs a [`TrashDialog`] too.
pub fn trash_option() -> AnyView {
    view! { <Opens name="trash" class="option" icon=Glyph::Trash label=words().trash() /> }.into_any()
}

#[component]
pub fn TrashDialog(tablo: Uuid) -> impl IntoView {
    let (t, place) = (words(), place());
    let row = move |item| view! { <DeletedRow tablo item /> };
    let list = move |page: RwSignal<Page<DeletedItem>>| {
        let rows = move || rows_or(move || page.get().items, |item| item.id, row, t.work_trash_advice());
        view! {
            <Dialog title=t.trash().to_owned() wide=true>
                {rows()}
                <Pager name="more" next=move || page.read().next.clone() />
            </Dialog>
        }
    };
    item_dialog("trash", move |_| ListTrash { tablo, cursor: place.parameter("more") }, list)
}
