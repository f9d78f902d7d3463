//! The dialogs that add a link, rename, move and take back a file, and delete a version.

use tablo_model::file::{Directory, File, Viewing};

use super::OpenTablo;
use super::folders::FolderChoice;
use crate::prelude::*;
use crate::tablo::internal_tick::{Adding, InternalTick};
use crate::tablo::viewer::OpenViewer;

#[server(endpoint = "ui/files/save")]
async fn save_file(
    tablo: Uuid,
    id: Uuid,
    name: String,
    folder_id: Option<Uuid>,
    #[server(default)] internal: bool,
) -> Result<Done, Failure> {
    let change = tablo_model::file::EntryChange {
        name: edited("name", name),
        folder_id: edited("folder_id", folder_id),
        internal: edited("internal", internal),
    };
    let (t, shares) = (words(), change.internal == Some(false));
    let file = tablo_server::files::update(&staff()?, tablo, id, change).await?;
    Ok(super::sharing_outcome(t, shares && file.internal, file.marked_internal && !internal))
}

#[server(endpoint = "ui/files/add-link")]
async fn add_link(
    tablo: Uuid,
    name: String,
    url: String,
    folder_id: Option<Uuid>,
    #[server(default)] internal: bool,
) -> Result<Done, Failure> {
    let (t, input) = (words(), tablo_model::file::NewLink { name, url, folder_id, internal });
    Ok(Done::notice(t.added(tablo_server::files::links::create(&actor()?, tablo, input).await?.name)))
}

#[server(endpoint = "ui/files/take-back")]
async fn take_back_upload(tablo: Uuid, id: Uuid) -> Result<Done, Failure> {
    let t = words();
    tablo_server::files::versions::take_back(&actor()?, tablo, id).await?;
    Ok(Done::notice(t.taken_back()))
}

#[server(endpoint = "ui/files/delete-version")]
async fn delete_version(tablo: Uuid, id: Uuid, number: i32) -> Result<Done, Failure> {
    let t = words();
    tablo_server::files::versions::delete(&staff()?, tablo, id, number).await?;
    Ok(Done::notice(t.deleted()))
}

/// Within the Files tab.
pub fn file_dialogs(open: OpenTablo) -> AnyView {
    use_context().map(|data| view! { <FileDialogs open data /> }).into_any()
}

#[component]
fn FileDialogs(open: OpenTablo, data: RwSignal<Directory>) -> impl IntoView {
    let (t, place, tablo) = (words(), place(), open.id);
    let call = move |id| OpenViewer { tablo, id, query: Default::default() };
    let file_of = |viewing: RwSignal<Viewing>| viewing.read().file.as_ref().map(|detail| detail.file.clone());
    let edit = move |file: File| {
        view! {
            <Dialog title=t.rename_or_move().to_owned()>
                <Form to=SaveFile::PATH edits=true with=hidden![tablo, id = file.id]>
                    <Field name="name" label=t.name() value=file.name autofocus=true />
                    <FolderChoice data value=file.folder_id except=None />
                    <InternalChoice checked=file.marked_internal inherited=file.internal && !file.marked_internal />
                    <Buttons submit=t.save() />
                </Form>
            </Dialog>
        }
    };
    let delete_version = move |file: File| {
        let number = place.parsed::<i32>("version").unwrap_or_default();
        let title = match tablo_model::file::is_draft(number) {
            true => t.delete_draft_question(file.name, number.unsigned_abs()),
            false => t.delete_version_question(file.name, number),
        };
        view! {
            <Confirm
                title
                consequence=t.cannot_be_undone()
                to=DeleteVersion::PATH
                with=hidden![tablo, id = file.id, number]
                back=place.opening("file", Some(file.id))
            />
        }
    };
    let take_back = move |file: File| {
        view! {
            <Confirm
                title=t.take_back_question(file.name)
                consequence=t.cannot_be_undone()
                to=TakeBackUpload::PATH
                with=hidden![tablo, id = file.id]
                submit=t.take_back()
            />
        }
    };
    let new_link = move |_| {
        view! {
            <Dialog title=t.add_a_link().to_owned()>
                <Form to=AddLink::PATH with=hidden![tablo, folder_id = text_of(place.parameter("folder"))]>
                    <Field name="url" kind="url" label=t.web_address() hint=t.link_hint() autofocus=true />
                    <Field name="name" label=t.name() />
                    {open.may_edit().then(|| view! { <InternalTick tablo of=Adding::Files /> })}
                    <Buttons submit=t.add() />
                </Form>
            </Dialog>
        }
    };
    let for_staff = move || {
        (
            crate::tablo::approvals::ask_about_files(tablo),
            item_dialog("edit-file", call, move |viewing| file_of(viewing).map(edit)),
            item_dialog("delete-version", call, move |viewing| file_of(viewing).map(delete_version)),
        )
    };
    (
        dialog("new-link", new_link),
        item_dialog("take-back", call, move |viewing| file_of(viewing).map(take_back)),
        open.may_edit().then(for_staff),
    )
}
