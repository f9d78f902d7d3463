//! The dashboard: active, archived and deleted tablos.

use tablo_model::color::Color;
use tablo_model::tablo::{Shelf, Tablo};

use crate::prelude::*;
use crate::tablo::{ListTablos, TabloCards};

#[server(endpoint = "ui/tablos/create")]
async fn create_tablo(name: String, color: Option<String>) -> Result<Done, Failure> {
    let input = tablo_model::tablo::TabloChange { name: Some(name), color, ..Default::default() };
    let tablo = tablo_server::tablos::create(&staff()?, input).await?;
    Ok(Done::go(tablo_model::tablo::Tab::Overview.path(tablo.id)))
}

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
    let shelves = vec![("active", t.shelf_active()), ("archived", t.shelf_archived()), ("trash", t.trash())];
    let shelf_view = move |shelf: Shelf| {
        let call = move || ListTablos { shelf: Some(shelf), limit: 60, cursor: place.parameter("cursor") };
        load(call, move |tablos| view! { <ShelfView shelf tablos may_create /> })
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
        {may_create.then(|| dialog("new-tablo", |_| NewTablo()))}
    }
}

#[component]
fn ShelfView(shelf: Shelf, tablos: RwSignal<Page<Tablo>>, may_create: bool) -> impl IntoView {
    let t = words();
    let (icon, title, advice) = match shelf {
        Shelf::Active if may_create => (Glyph::Grid, t.no_tablos(), t.no_tablos_advice()),
        Shelf::Active => (Glyph::Grid, t.nothing_shared(), t.nothing_shared_advice()),
        Shelf::Archived => (Glyph::Archive, t.no_archived(), t.no_archived_advice()),
        Shelf::Trash => (Glyph::Trash, t.trash_empty(), t.trash_advice()),
    };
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
    let list = match shelf {
        Shelf::Trash => view! {
            <ul class="rows boxed">{each(move || tablos.get().items, |tablo| tablo.id, deleted)}</ul>
            <Pager next=move || tablos.read().next.clone() />
        }
        .into_any(),
        _ => view! { <TabloCards tablos /> }.into_any(),
    };
    view! {
        {when(move || tablos.read().items.is_empty(), move || view! { <Empty icon title advice /> })}
        {list}
    }
}

#[component]
fn NewTablo() -> impl IntoView {
    let t = words();
    view! {
        <Dialog title=t.new_tablo().to_owned()>
            <Form to=CreateTablo::PATH>
                <Field name="name" label=t.name() autofocus=true />
                <ColorChoice value=Color::default() />
                <Buttons submit=t.create_tablo() />
            </Form>
        </Dialog>
    }
}
