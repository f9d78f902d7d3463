//! One file: its preview and versions, and the dialog that renames or moves it.

use tablo_model::file::{Directory, FileDetail, FileVersion};
use tablo_model::item::ItemKind;

use super::folders::FolderChoice;
use super::{OpenTablo, download_url, preview_url};
use crate::prelude::*;
use crate::tablo::approvals::ApprovalsOf;
use crate::tablo::comments::Comments;

#[server(endpoint = "ui/files/get", input = Json)]
async fn get_file(
    tablo: Uuid,
    id: Uuid,
    cursor: Option<String>,
    comment_cursor: Option<String>,
) -> Result<FileDetail, Failure> {
    Ok(tablo_server::files::get(&actor()?, tablo, id, &tablo_model::page::Paging::new(20, cursor), comment_cursor)
        .await?)
}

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
    tablo_server::files::update(&staff()?, tablo, id, change).await?;
    Ok(Done::default())
}

#[server(endpoint = "ui/files/delete")]
async fn delete_file(tablo: Uuid, id: Uuid) -> Result<Done, Failure> {
    let t = words();
    tablo_server::files::delete(&staff()?, tablo, id).await?;
    Ok(Done::notice(t.moved_to_trash()))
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

#[component]
pub fn FileDialogs(open: OpenTablo, data: RwSignal<Directory>) -> impl IntoView {
    let (t, place, tablo) = (words(), place(), open.id);
    let call =
        move |id| GetFile { tablo, id, cursor: place.parameter("more"), comment_cursor: place.parameter("comments") };
    let edit = move |detail: RwSignal<FileDetail>| {
        let file = detail.get().file;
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
    let delete_version = move |detail: RwSignal<FileDetail>| {
        let (file, number) = (detail.get().file, place.parsed::<i32>("version").unwrap_or_default());
        view! {
            <Confirm
                title=t.delete_version_question(file.name, number)
                consequence=t.cannot_be_undone()
                to=DeleteVersion::PATH
                with=hidden![tablo, id = file.id, number]
                back=place.opening("file", Some(file.id))
            />
        }
    };
    let take_back = move |detail: RwSignal<FileDetail>| {
        let file = detail.get().file;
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
    view! {
        {item_dialog("file", call, move |detail| view! { <Detail open detail /> })}
        {item_dialog("take-back", call, take_back)}
        {open
            .may_edit()
            .then(|| (item_dialog("edit-file", call, edit), item_dialog("delete-version", call, delete_version)))}
    }
}

#[component]
fn Detail(open: OpenTablo, detail: RwSignal<FileDetail>) -> impl IntoView {
    let (t, tablo, id) = (words(), open.id, detail.read().file.id);
    let feedback = Memo::new(move |_| detail.read().feedback.clone());
    let is_hidden = Memo::new(move |_| detail.read().file.internal);
    let shared_version = Memo::new(move |_| (!is_hidden.get()).then(|| detail.read().file.version));
    let preview = move || {
        let file = &detail.read().file;
        preview_url(tablo, file).map(|url| view! { <img class="preview" src=url alt=t.preview_of(&file.name) /> })
    };
    let place = place();
    let has_several = move || detail.read().versions.items.len() > 1 || place.parameter("more").is_some();
    let version = move |version: FileVersion| {
        let delete = move || {
            let href = place.opening("delete-version", Some(id)).with("version", Some(&version.version.to_string()));
            let label = t.delete_version(version.version);
            view! {
                <a class="icon-button" href=href.to_string() aria-label=label data-noscroll>
                    <Icon of=Glyph::Trash />
                </a>
            }
        };
        let name = t.version_number(version.version);
        let about = format!(
            "{} · {} · {}",
            t.size(version.size.cast_unsigned()),
            t.name_of(version.uploaded_by.as_ref()),
            t.moment(version.uploaded_at)
        );
        let href = format!("{}?version={}", download_url(tablo, id), version.version);
        view! {
            <li class="row">
                <span class="grow">
                    <span class="strong">{name.clone()}</span>
                    <small>{about}</small>
                    {version.internal.then(|| view! { <span class="badge warning">{t.hidden_from_clients()}</span> })}
                </span>
                <a class="icon-button" href=href rel="external" aria-label=t.download_named(&name)>
                    <Icon of=Glyph::Download />
                </a>
                {open.may_edit().then(|| when(has_several, delete))}
            </li>
        }
    };
    let take_back = move || {
        view! {
            <div class="aside">
                <Opens name="take-back" id class="button destructive" label=t.take_back() />
            </div>
        }
    };
    let staff_buttons = move || {
        view! {
            <div class="aside">
                <Action
                    to=DeleteFile::PATH
                    with=hidden![tablo, id]
                    label=t.delete()
                    class="button destructive"
                    closes=true
                />
            </div>
            <Opens name="edit-file" id label=t.rename_or_move() />
        }
    };
    view! {
        <Dialog title=move || detail.read().file.name.clone() wide=true>
            {move || internal_badge(detail.read().file.internal)}
            {preview}
            <ul class="rows">{each(move || detail.get().versions.items, |version| version.version, version)}</ul>
            <Pager name="more" next=move || detail.read().versions.next.clone() />
            <div class="buttons">
                {open.may_edit().then(staff_buttons)}
                {when(move || open.may.contribute && detail.read().may_take_back, take_back)}
                <a class="button primary" href=download_url(tablo, id) rel="external">
                    <Icon of=Glyph::Download />
                    {t.download()}
                </a>
            </div>
            <ApprovalsOf open kind=ItemKind::File id feedback shared_version />
            <Comments open on=("file_id", id) feedback is_hidden />
        </Dialog>
    }
}
