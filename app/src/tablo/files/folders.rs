use tablo_model::file::{Directory, Folder, trail};
use tablo_model::item::ItemKind;

use super::{OpenTablo, download_button};
use crate::prelude::*;
use crate::tablo::trash::DeleteButton;

#[server(endpoint = "ui/folders/save")]
async fn save_folder(
    tablo: Uuid,
    id: Option<Uuid>,
    name: String,
    folder_id: Option<Uuid>,
    #[server(default)] internal: bool,
    #[server(default)] confirmed: i64,
) -> Result<Done, Failure> {
    use tablo_server::files::folders;
    let change = tablo_model::file::EntryChange {
        name: edited("name", name),
        folder_id: edited("folder_id", folder_id),
        internal: edited("internal", internal),
    };
    let (t, staff, shares) = (words(), staff()?, id.is_some() && change.internal == Some(false));
    let folder = match id {
        Some(id) => {
            if shares {
                confirm_showing(folders::count_hidden(&staff, tablo, id, &change).await?, confirmed)?;
            }
            folders::update(&staff, tablo, id, change).await?
        }
        None => folders::create(&staff, tablo, change).await?,
    };
    Ok(super::sharing_outcome(t, shares && folder.internal, folder.marked_internal && !internal))
}

/// In the same view. With no folder, the top level.
fn folder_link(place: Place, id: Option<Uuid>) -> impl Fn() -> String + Send + Sync + 'static {
    move || {
        let page = LocalPath::from(place.path()).with("folder", id.map(|id| id.to_string()).as_deref());
        page.with("view", place.parameter("view").as_deref()).to_string()
    }
}

/// The way down to a folder. The top level has none.
#[component]
pub fn Trail(folder: Uuid, data: RwSignal<Directory>) -> impl IntoView {
    let (t, place) = (words(), place());
    let steps = move || {
        let step = |step: &Folder| {
            let is_current = step.id == folder;
            view! {
                <a
                    href=folder_link(place, Some(step.id))
                    aria-current=is_current.then_some("page")
                    data-folder=(!is_current).then(|| step.id.to_string())
                >
                    {step.name.clone()}
                </a>
                {internal_badge(is_current && step.internal)}
            }
        };
        trail(&data.read().folders, Some(folder)).into_iter().map(step).collect_view()
    };
    view! {
        <nav class="trail" aria-label=t.folder()>
            <a href=folder_link(place, None) data-folder=super::selection::TOP_LEVEL>
                {t.all_files()}
            </a>
            {steps}
        </nav>
    }
}

pub fn zip_of_folder(tablo: Uuid, folder: Option<Uuid>) -> String {
    let zip = LocalPath::from(format!("/api/v1/tablos/{tablo}/files.zip"));
    zip.with("folder_id", folder.map(|id| id.to_string()).as_deref()).to_string()
}

#[component]
pub fn FolderRow(open: OpenTablo, folder: Folder) -> impl IntoView {
    let (t, Folder { id, name, internal, .. }) = (words(), folder);
    let edit = open.may_edit().then(|| {
        view! { <Opens name="edit-folder" id class="icon-button" icon=Glyph::Pencil label=t.edit_named(&name) /> }
    });
    let download = download_button(zip_of_folder(open.id, Some(id)), &name);
    view! {
        <li class="row file" data-folder=id.to_string()>
            <span class="thumbnail folder">
                <Icon of=Glyph::Folder />
            </span>
            <a class="grow strong" href=folder_link(place(), Some(id))>
                {name}
            </a>
            <span class="marks">{internal_badge(internal)}</span>
            {edit}
            {download}
        </li>
    }
}

#[component]
pub fn FolderDialogs(tablo: Uuid, parent: Option<Uuid>, data: RwSignal<Directory>) -> impl IntoView {
    let t = words();
    let find = move |id| data.read().folders.iter().find(|folder| Some(folder.id) == id).cloned();
    let form = move |id: Option<Uuid>, folder: Folder| {
        let delete = move |id| {
            view! {
                <div class="dialog-foot">
                    <DeleteButton tablo kind=ItemKind::Folder id />
                    <small class="grow">{t.delete_folder_consequence()}</small>
                </div>
            }
        };
        view! {
            <Dialog title=if id.is_some() { t.edit_folder() } else { t.new_folder() }.to_owned()>
                <Form to=SaveFolder::PATH edits=id.is_some() with=hidden![tablo, id = text_of(id)]>
                    <Field name="name" label=t.name() value=folder.name autofocus=true />
                    <FolderChoice data value=folder.parent_id except=id />
                    <InternalChoice
                        checked=folder.marked_internal
                        inherited=folder.internal && !folder.marked_internal
                    />
                    <Buttons submit=t.save() />
                    <Confirmation name="confirmed" answer=t.share_them() />
                </Form>
                {id.map(delete)}
            </Dialog>
        }
    };
    view! {
        {dialog(
            "new-folder",
            move |_| form(
                None,
                Folder {
                    parent_id: parent,
                    ..Folder::default()
                },
            ),
        )}
        {dialog("edit-folder", move |id| find(id).map(|folder| form(id, folder)))}
    }
}

#[component]
pub fn FolderChoice(data: RwSignal<Directory>, value: Option<Uuid>, except: Option<Uuid>) -> impl IntoView {
    let t = words();
    let options = folder_options(t, &data.read().folders, except);
    view! { <Select name="folder_id" label=t.in_folder() none=t.all_files() options value=text_of(value) /> }
}

/// Every folder by its whole path, without `except` and what is inside it.
pub fn folder_options(t: Words, folders: &[Folder], except: Option<Uuid>) -> Vec<(String, String)> {
    // They come by name. This puts each below its parent.
    let mut in_order: Vec<_> = folders.iter().collect();
    let place_of = |id: Uuid| folders.iter().position(|folder| folder.id == id);
    in_order.sort_by_cached_key(|folder| {
        trail(folders, Some(folder.id)).iter().map(|step| place_of(step.id)).collect::<Vec<_>>()
    });
    options(in_order.into_iter().filter_map(|folder| {
        let steps = trail(folders, Some(folder.id));
        let path = steps.iter().map(|step| step.name.as_str()).collect::<Vec<_>>().join(" / ");
        let label = if folder.internal { format!("{path} ({})", t.internal()) } else { path };
        steps.iter().all(|step| Some(step.id) != except).then_some((folder.id, label))
    }))
}
