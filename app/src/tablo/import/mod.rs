//! Importing tasks or events: choosing a file, then checking how it will be read.

mod choices;
mod outcome;

use std::collections::BTreeMap;

use tablo_model::import::{ImportPreview, LastImport};
use tablo_model::item::ItemKind;
use tablo_model::tablo::Tab;

use crate::prelude::*;

#[server(endpoint = "ui/import/last", input = Json)]
async fn find_last_import(tablo: Uuid, kind: ItemKind) -> Result<Option<LastImport>, Failure> {
    Ok(tablo_server::imports::last(&staff()?, tablo, kind).await?)
}

#[server(endpoint = "ui/import/preview", input = Json)]
async fn preview_import(tablo: Uuid, id: Uuid) -> Result<ImportPreview, Failure> {
    Ok(tablo_server::imports::drafts::preview(&staff()?, tablo, id).await?)
}

/// `fields` has the field of each column by its number, and `values` the choice for each unknown value by its key.
#[server(endpoint = "ui/import/choose")]
async fn choose_import(
    tablo: Uuid,
    id: Uuid,
    #[server(default)] fields: BTreeMap<u8, String>,
    #[server(default)] values: BTreeMap<String, String>,
    #[server(default)] date_order: String,
    #[server(default)] confirm: bool,
) -> Result<Done, Failure> {
    use tablo_model::import::{ImportChoices, OnUnknown, ValueChoices};
    use tablo_server::imports::{Imported, drafts};

    let fields = Some((0..=u8::MAX).map(|column| fields.get(&column)?.parse().ok()).collect());
    let (t, choices) = (words(), ImportChoices { fields, date_order: date_order.parse().ok() });
    let chosen = values.into_iter().filter_map(|(key, choice)| Some((key, choice.parse().ok()?))).collect();
    let values = ValueChoices { on_unknown: OnUnknown::Keep, chosen };
    Ok(match drafts::choose(&staff()?, tablo, id, choices, values, confirm).await? {
        Some(Imported { preview, undo }) => {
            let (tab, notice) = match preview.first_events {
                Some(_) => (Tab::Events, t.imported_events(preview.row_count)),
                None => (Tab::Tasks, t.imported(preview.row_count)),
            };
            Done { undo: Some(undo), ..Done::go(tab.path(tablo)).saying(notice) }
        }
        None if confirm => Done::notice(t.nothing_imported()),
        None => Done::default(),
    })
}

/// For a tab's menu. The tab needs the [`ImportDialogs`] too.
pub fn import_option(label: &'static str) -> AnyView {
    view! { <Opens name="import" class="option" icon=Glyph::Upload label /> }.into_any()
}

#[component]
pub fn ImportDialogs(tablo: Uuid, tab: Tab) -> impl IntoView {
    let t = words();
    let (kind, title, intro) = match tab {
        Tab::Events => (ItemKind::Event, t.import_events(), t.import_events_intro()),
        _ => (ItemKind::Task, t.import_tasks(), t.import_intro()),
    };
    let offer_undo = move |last: RwSignal<Option<LastImport>>| {
        let offer = move |last: LastImport| {
            view! {
                <div class="banner">
                    <span class="grow">{t.last_import(last.count, last.file_name)}</span>
                    {crate::undo::undo_button(last.undo, "button")}
                </div>
            }
        };
        keyed(move || last.get().map(|last| last.undo.id), move |_| last.get().map(offer))
    };
    let choose_file = move |_| {
        view! {
            <Dialog title=title.to_owned()>
                <p>{intro}</p>
                {load(move || FindLastImport { tablo, kind }, offer_undo)}
                <Form to=format!("/api/ui/import/{tablo}/upload") files=true>
                    <FileField label=t.spreadsheet() />
                    <Buttons submit=t.show_preview() />
                </Form>
            </Dialog>
        }
    };
    let call = move |id| PreviewImport { tablo, id };
    view! {
        {dialog("import", choose_file)}
        {item_dialog("map-columns", call, move |preview| view! { <Preview tablo preview /> })}
    }
}

/// What needs attention comes first, and the columns last.
#[component]
fn Preview(tablo: Uuid, preview: RwSignal<ImportPreview>) -> impl IntoView {
    let (t, id) = (words(), place().parsed::<Uuid>("id").unwrap_or_default());
    let title = if preview.read().first_events.is_some() { t.import_events() } else { t.import_tasks() };
    let product = preview.read().product.clone().map(|name| view! { <p class="muted">{t.layout_found(name)}</p> });
    let update = |event: leptos::ev::Event| {
        let _ = event_target::<web_sys::HtmlSelectElement>(&event).form().map(|form| form.request_submit());
    };
    view! {
        <Dialog title=title.to_owned() wide=true>
            <Form to=ChooseImport::PATH with=hidden![tablo, id] stay=true on:change=update>
                {product}
                {move || outcome::errors(&preview.read())}
                {choices::date_order(preview)}
                {choices::unknown_values(preview)}
                {move || outcome::warnings(&preview.read().warnings)}
                {move || outcome::first_items(preview.get())}
                {choices::columns(&preview.read())}
                <div class="buttons">
                    <Submit label=t.update_preview() class="button until-hydrated" />
                    {keyed(
                        move || preview.read().row_count,
                        move |count| view! { <Submit label=t.import_count(count) sends=("confirm", "true") /> },
                    )}
                </div>
            </Form>
        </Dialog>
    }
}
