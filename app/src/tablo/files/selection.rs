//! What is done to several files at once: by the bar of the selected ones, or by dragging them into a folder.

use leptos::ev::{DragEvent, Event};
use tablo_model::file::Directory;
use web_sys::{Element, HtmlSelectElement};

use super::folders::folder_options;
use crate::prelude::*;
use crate::tablo::selection::{ClearSelection, FORM, Selection, SelectionCount};

/// In place of a folder's id.
pub const TOP_LEVEL: &str = "top";
/// On the folder that a drop would go to.
const AIMED_AT: &str = "data-aimed-at";

/// `action` is `share`, `hide`, `delete`, `download` or `ask`. Without one, the files move.
#[server(endpoint = "ui/files/change")]
async fn change_files(
    tablo: Uuid,
    #[server(default)] ids: Vec<Uuid>,
    #[server(default)] action: String,
    #[server(default)] move_to: String,
    page: Option<LocalPath>,
) -> Result<Done, Failure> {
    use tablo_model::approval::SUBJECT_LIMIT;
    use tablo_model::refusal::Problem;
    use tablo_server::files::bulk;
    let (t, staff, count) = (words(), staff()?, ids.len());
    Ok(match action.as_str() {
        "download" => Done::reload_at(zip_url(tablo, &ids)),
        "ask" if count == 0 => return Err(Refusal::invalid("ids", Problem::Required).into()),
        "ask" if count > SUBJECT_LIMIT => return Err(Refusal::invalid("ids", Problem::TooMany(SUBJECT_LIMIT)).into()),
        "ask" => Done::go(page.unwrap_or_default().with("open", Some("ask")).with("ids", Some(&joined(&ids)))),
        "delete" => Done::undoable(t.n_files_deleted(count), bulk::delete(&staff, tablo, &ids).await?),
        "hide" => match bulk::set_internal(&staff, tablo, &ids, true).await?.1 {
            0 => Done::notice(t.n_files_hidden(count)),
            withdrawn => Done::notice(format!("{} {}", t.n_files_hidden(count), t.n_approvals_withdrawn(withdrawn))),
        },
        "share" => {
            match bulk::set_internal(&staff, tablo, &ids, false).await?.0.iter().filter(|it| it.internal).count() {
                0 => Done::notice(t.n_files_shared(count)),
                hidden => Done::notice(t.n_still_hidden_by_folder(hidden)),
            }
        }
        _ => {
            let folder = (move_to != TOP_LEVEL).then(|| move_to.parse()).transpose();
            let folder = folder.map_err(|_| Refusal::invalid("move_to", Problem::Required))?;
            let (files, undo) = bulk::move_to(&staff, tablo, &ids, folder).await?;
            match files.iter().filter(|file| file.internal).count() {
                0 => Done::undoable(t.n_files_moved(count), undo),
                hidden => Done::undoable(format!("{} {}", t.n_files_moved(count), t.n_are_internal(hidden)), undo),
            }
        }
    })
}

fn zip_url(tablo: Uuid, ids: &[Uuid]) -> String {
    format!("/api/v1/tablos/{tablo}/files.zip?ids={}", joined(ids))
}

fn joined(ids: &[Uuid]) -> String {
    ids.iter().map(Uuid::to_string).collect::<Vec<_>>().join(",")
}

fn move_files(screen: Screen, tablo: Uuid, data: RwSignal<Directory>, selection: Selection, ids: &[Uuid], to: String) {
    let named = ids.iter().map(|id| ("ids[]", id.to_string()));
    let sending = screen.send(ChangeFiles::PATH, hidden![tablo, move_to = to].into_iter().chain(named).collect());
    let request = async move { sending.await.inspect(|_| selection.clear()) };
    screen.optimistically(data, |data| data.files.items.retain(|file| !ids.contains(&file.id)), request);
}

#[component]
pub fn SelectionBar(tablo: Uuid, data: RwSignal<Directory>, selection: Selection) -> impl IntoView {
    let (t, screen, place) = (words(), screen(), place());
    let folders =
        move || [options([(TOP_LEVEL, t.all_files())]), folder_options(t, &data.read().folders, None)].concat();
    let menu =
        move |options| view! { <Select name="move_to" label=t.move_to() none=t.move_to() options compact=true /> };
    // Once hydrated, a folder that is chosen is moved to at once.
    let on_change = move |event: Event| {
        let menu = event_target::<HtmlSelectElement>(&event);
        if menu.tag_name() == "SELECT" && !menu.value().is_empty() {
            move_files(screen, tablo, data, selection, &untrack(|| selection.ids()), menu.value());
            menu.set_value("");
        }
    };
    let then = Callback::new(move |()| selection.clear());
    view! {
        <Form to=ChangeFiles::PATH with=hidden![tablo] element_id=FORM class="selection" then on:change=on_change>
            <SelectionCount selection />
            {keyed(folders, menu)}
            <Submit label=t.move_them() class="button until-hydrated" />
            <Submit label=t.download() class="button until-hydrated" sends=("action", "download") />
            <a class="button once-hydrated" href=move || zip_url(tablo, &selection.ids()) rel="external" download>
                {t.download()}
            </a>
            <input type="hidden" name="page" value=move || place.page().to_string() />
            <Submit label=t.ask_for_approval() class="button" sends=("action", "ask") />
            <Submit label=t.show_to_clients() class="button" sends=("action", "share") />
            <Submit label=t.make_internal() class="button" sends=("action", "hide") />
            <Submit label=t.delete() class="button destructive" sends=("action", "delete") />
            <ClearSelection selection />
        </Form>
    }
}

/// Lets a row with `data-file` be dragged onto anything with `data-folder`, anywhere on the page.
pub fn listen_for_drags(tablo: Uuid, data: RwSignal<Directory>, selection: Selection) {
    let (screen, dragged) = (screen(), StoredValue::new(Vec::<Uuid>::new()));
    let around = |event: &DragEvent, part: &str| {
        wasm_bindgen::JsCast::dyn_into::<Element>(event.target()?).ok()?.closest(part).ok()?
    };
    let aim_at = |folder: Option<&Element>| {
        find_all(&format!("[{AIMED_AT}]")).iter().for_each(|last| _ = last.remove_attribute(AIMED_AT));
        folder.into_iter().for_each(|folder| _ = folder.set_attribute(AIMED_AT, ""));
    };
    let target = move |event: &DragEvent| around(event, "[data-folder]").filter(|_| !dragged.read_value().is_empty());
    Effect::new(move || {
        let start = window_event_listener(leptos::ev::dragstart, move |event| {
            let file =
                around(&event, "[data-file]").and_then(|row| row.get_attribute("data-file")?.parse::<Uuid>().ok());
            dragged.set_value(file.map(|id| selection.along_with(id)).unwrap_or_default());
            // Firefox starts no drag without it.
            file.zip(event.data_transfer()).iter().for_each(|(_, it)| _ = it.set_data("application/x-tablo-file", ""));
        });
        let over = window_event_listener(leptos::ev::dragover, move |event| aim_at(target(&event).as_ref()));
        let drop = window_event_listener(leptos::ev::drop, move |event| {
            if let Some(folder) = target(&event).and_then(|folder| folder.get_attribute("data-folder")) {
                move_files(screen, tablo, data, selection, &dragged.get_value(), folder);
            }
            dragged.set_value(Vec::new());
            aim_at(None);
        });
        let end = window_event_listener(leptos::ev::dragend, move |_| {
            dragged.set_value(Vec::new());
            aim_at(None);
        });
        on_cleanup(move || [start, over, drop, end].into_iter().for_each(WindowListenerHandle::remove));
    });
}
