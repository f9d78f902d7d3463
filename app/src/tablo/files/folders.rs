use tablo_model::file::{Directory, Folder, trail};
use tablo_model::item::ItemKind;

use super::OpenTablo;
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

fn folder_path(id: Uuid) -> String {
    format!("{}?folder={id}", untrack(|| place().path()))
}

#[component]
pub fn Trail(folder: Option<Uuid>, data: RwSignal<Directory>) -> impl IntoView {
    let t = words();
    let steps = move || {
        let step = |step: &Folder| {
            let is_current = Some(step.id) == folder;
            view! {
                <a href=folder_path(step.id) aria-current=is_current.then_some("page")>
                    {step.name.clone()}
                </a>
                {internal_badge(is_current && step.internal)}
            }
        };
        trail(&data.read().folders, folder).into_iter().map(step).collect_view()
    };
    view! {
        <nav class="trail" aria-label=t.folder()>
            <a href=place().path() aria-current=folder.is_none().then_some("page")>
                {t.all_files()}
            </a>
            {steps}
        </nav>
    }
}

#[component]
pub fn FolderRow(open: OpenTablo, folder: Folder) -> impl IntoView {
    let label = words().edit_named(&folder.name);
    view! {
        <li class="row file">
            <span class="thumbnail folder">
                <Icon of=Glyph::Folder />
            </span>
            <a class="grow strong" href=folder_path(folder.id)>
                {folder.name}
            </a>
            {internal_badge(folder.internal)}
            {open
                .may_edit()
                .then(|| {
                    view! { <Opens name="edit-folder" id=folder.id class="icon-button" icon=Glyph::Pencil label /> }
                })}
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

/// Every folder by its whole path, without `except` and what is inside it.
#[component]
pub fn FolderChoice(data: RwSignal<Directory>, value: Option<Uuid>, except: Option<Uuid>) -> impl IntoView {
    let (t, folders) = (words(), data.get().folders);
    // They come by name. This puts each below its parent.
    let mut in_order: Vec<_> = folders.iter().collect();
    let place_of = |id: Uuid| folders.iter().position(|folder| folder.id == id);
    in_order.sort_by_cached_key(|folder| {
        trail(&folders, Some(folder.id)).iter().map(|step| place_of(step.id)).collect::<Vec<_>>()
    });
    let choices = options(in_order.into_iter().filter_map(|folder| {
        let steps = trail(&folders, Some(folder.id));
        let path = steps.iter().map(|step| step.name.as_str()).collect::<Vec<_>>().join(" / ");
        let label = if folder.internal { format!("{path} ({})", t.internal()) } else { path };
        steps.iter().all(|step| Some(step.id) != except).then_some((folder.id, label))
    }));
    view! { <Select name="folder_id" label=t.in_folder() none=t.all_files() options=choices value=text_of(value) /> }
}
