//! The home page: active, archived and deleted tablos, and templates.

use tablo_model::tablo::{Shelf, Tablo};

use crate::prelude::*;
use crate::tablo::{ListTablos, TabloCards};

#[server(endpoint = "ui/tablos/restore")]
async fn restore_tablo(tablo: Uuid) -> Result<Done, Failure> {
    let t = words();
    let restored = tablo_server::tablos::restore(&staff()?, tablo).await?;
    Ok(Done::notice(t.restored(restored.name)))
}

#[component]
pub fn Tablos() -> impl IntoView {
    let (t, place) = (words(), place());
    let may_create = boot().viewer.as_ref().is_some_and(|viewer| viewer.role.is_team());
    let shelves = vec![
        ("active", t.shelf_active()),
        ("templates", t.templates()),
        ("archived", t.shelf_archived()),
        ("trash", t.trash()),
    ];
    let shelf_view = move |shelf: Shelf| {
        let (icon, title, advice) = match shelf {
            Shelf::Active => return super::home::active_tablos(may_create),
            Shelf::Templates => (Glyph::Grid, t.no_templates(), t.no_templates_advice()),
            Shelf::Archived => (Glyph::Archive, t.no_archived(), t.no_archived_advice()),
            Shelf::Trash => (Glyph::Trash, t.trash_empty(), t.trash_advice()),
        };
        let call = move || ListTablos { shelf: Some(shelf), limit: 60, cursor: place.parameter("cursor") };
        load(call, move |tablos: RwSignal<Page<Tablo>>| {
            let empty = when(move || tablos.read().items.is_empty(), move || view! { <Empty icon title advice /> });
            (empty, view! { <ShelfView shelf tablos /> })
        })
    };
    view! {
        <PageTitle text=t.tablos().to_owned() />
        <div class="page">
            <div class="page-head">
                <h1>{t.tablos()}</h1>
                <Segments label=t.show() name="shelf" options=shelves default="active" />
                {may_create
                    .then(|| {
                        view! { <Opens name="new-tablo" class="button primary" icon=Glyph::Plus label=t.new_tablo() /> }
                    })}
            </div>
            {keyed(move || place.parsed("shelf").unwrap_or_default(), shelf_view)}
        </div>
        {may_create.then(super::new_tablo::new_tablo_dialog)}
    }
}

#[component]
fn ShelfView(shelf: Shelf, tablos: RwSignal<Page<Tablo>>) -> impl IntoView {
    let t = words();
    let deleted = move |tablo: Tablo| {
        view! {
            <li class="row">
                <span class="dot" style=tint(tablo.color)></span>
                <span class="grow">
                    <span class="strong">{tablo.name}</span>
                    <small>
                        {tablo.deleted_at.map(|at| t.restorable_until(t.date(tablo_model::tablo::purge_day(at))))}
                    </small>
                </span>
                <Action to=RestoreTablo::PATH with=hidden![tablo = tablo.id] label=t.restore() />
            </li>
        }
    };
    match shelf {
        Shelf::Trash => view! {
            <ul class="rows boxed">{each(move || tablos.get().items, |tablo| tablo.id, deleted)}</ul>
            <Pager next=move || tablos.read().next.clone() />
        }
        .into_any(),
        _ => view! { <TabloCards tablos /> }.into_any(),
    }
}
