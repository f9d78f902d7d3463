//! The Files tab: one folder at a time, or the trash.

mod dialogs;
mod folders;
mod uploads;

use tablo_model::file::{Directory, File, FileScope, Format};

use super::OpenTablo;
use super::approvals::approval_badge;
use super::file_links::{download_url, preview_url};
use super::trash::DeletedRow;
use crate::prelude::*;

#[server(endpoint = "ui/files/list", input = Json)]
async fn list_files(tablo: Uuid, scope: FileScope, cursor: Option<String>) -> Result<Directory, Failure> {
    Ok(tablo_server::files::directory(&actor()?, tablo, scope, cursor).await?)
}

#[server(endpoint = "ui/files/restore")]
async fn restore_file(tablo: Uuid, id: Uuid) -> Result<Done, Failure> {
    let t = words();
    Ok(Done::notice(t.restored(tablo_server::files::restore(&staff()?, tablo, id).await?.name)))
}

pub fn prefetch(open: OpenTablo) {
    open.recent.prefetch(ListFiles { tablo: open.id, scope: FileScope::In(None), cursor: None });
}

pub fn files(open: OpenTablo) -> AnyView {
    let (place, tablo) = (place(), open.id);
    let scope = move || {
        if place.parameter("trash").is_some() { FileScope::Trash } else { FileScope::In(place.parsed("folder")) }
    };
    keyed(scope, move |scope| {
        load_about(
            &[Topic::Files],
            move || ListFiles { tablo, scope, cursor: place.parameter("cursor") },
            move |data| match scope {
                FileScope::In(folder) => view! { <FolderView open folder data /> }.into_any(),
                _ => view! { <Trash open data /> }.into_any(),
            },
        )
    })
}

#[component]
fn FolderView(open: OpenTablo, folder: Option<Uuid>, data: RwSignal<Directory>) -> impl IntoView {
    let (t, place, tablo) = (words(), place(), open.id);
    let subfolders =
        move || data.read().folders.iter().filter(|child| child.parent_id == folder).cloned().collect::<Vec<_>>();
    let is_empty = move || subfolders().is_empty() && data.read().files.items.is_empty();
    let advice = if open.may_edit() { t.no_files_advice() } else { t.no_files_reader_advice() };
    let row = move |file: File| {
        let id = file.id;
        view! { <FileRow tablo file href=move || place.opening("file", Some(id)).to_string() /> }
    };
    view! {
        <div class="toolbar">
            <folders::Trail folder data />
            <a class="button quiet" href=format!("/api/v1/tablos/{tablo}/export.zip") rel="external">
                <Icon of=Glyph::Download />
                {t.download_everything()}
            </a>
            {open
                .may_edit()
                .then(|| {
                    view! {
                        <a class="button quiet" href=move || format!("{}?trash=1", place.path())>
                            <Icon of=Glyph::Trash />
                            {t.trash()}
                        </a>
                        <Opens name="new-folder" icon=Glyph::Plus label=t.new_folder() />
                        <folders::FolderDialogs tablo parent=folder data />
                    }
                })}
        </div>
        {open.may.contribute.then(|| view! { <uploads::DropZone open folder limit=data.read().upload_limit /> })}
        {when(is_empty, move || view! { <Empty icon=Glyph::Folder title=t.no_files() advice /> })}
        <ul class="rows boxed">
            {each(subfolders, |folder| folder.id, move |folder| view! { <folders::FolderRow open folder /> })}
            {each(move || data.get().files.items, |file| file.id, row)}
        </ul>
        <Pager next=move || data.read().files.next.clone() />
        <dialogs::FileDialogs open data />
    }
}

#[component]
pub fn FileRow(tablo: Uuid, file: File, #[prop(into)] href: Signal<String>) -> impl IntoView {
    let t = words();
    let is_same_page = href.get().starts_with(&format!("{}?", place().path()));
    let preview = (file.is_image || file.format == Format::Pdf).then(|| preview_url(tablo, file.id, file.version));
    let about = format!(
        "{} · {} · {}",
        t.size(file.size.cast_unsigned()),
        t.name_of(file.uploaded_by.as_ref()),
        t.day(file.uploaded_at.date_naive())
    );
    // With `src` set before `loading`, a browser may fetch every picture at once.
    view! {
        <li class="row file">
            <span class="thumbnail">
                <Icon of=Glyph::File />
                {preview.map(|url| view! { <img loading="lazy" src=url alt="" /> })}
            </span>
            <a class="grow" href=href data-noscroll=is_same_page>
                <span class="strong">{file.name.clone()}</span>
                <small>{about}</small>
                {file.approval.map(|state| approval_badge(state, false))}
            </a>
            {(file.version > 1).then(|| view! { <span class="badge">{t.version_number(file.version)}</span> })}
            {internal_badge(file.internal)}
            <a
                class="icon-button"
                href=download_url(tablo, file.id)
                rel="external"
                aria-label=t.download_named(&file.name)
                title=t.download()
            >
                <Icon of=Glyph::Download />
            </a>
        </li>
    }
}

#[component]
fn Trash(open: OpenTablo, data: RwSignal<Directory>) -> impl IntoView {
    let (t, tablo) = (words(), open.id);
    let row = move |file: File| {
        let until = file.deleted_at.map(|at| t.restorable_until(t.date(tablo_model::tablo::purge_day(at))));
        view! {
            <li class="row file">
                <span class="thumbnail">
                    <Icon of=Glyph::File />
                </span>
                <span class="grow">
                    <span class="strong">{file.name}</span>
                    <small>{until}</small>
                </span>
                {internal_badge(file.internal)}
                <Action to=RestoreFile::PATH with=hidden![tablo, id = file.id] label=t.restore() />
            </li>
        }
    };
    let folder = move |item| view! { <DeletedRow tablo item /> };
    view! {
        <div class="toolbar">
            <nav class="trail" aria-label=t.folder()>
                <a href=place().path()>{t.all_files()}</a>
                <span aria-current="page">{t.trash()}</span>
            </nav>
        </div>
        {when(
            move || data.read().files.items.is_empty() && data.read().deleted_folders.is_empty(),
            move || view! { <Empty icon=Glyph::Trash title=t.trash_empty() advice=t.trash_advice() /> },
        )}
        <ul class="rows boxed">
            {each(move || data.get().deleted_folders, |folder| folder.id, folder)}
            {each(move || data.get().files.items, |file| file.id, row)}
        </ul>
        <Pager next=move || data.read().files.next.clone() />
    }
}

/// Says so where a file or a folder is internal although its box was not ticked.
#[cfg(feature = "ssr")]
fn sharing_outcome(t: Words, is_hidden_by_folder: bool, has_got_a_mark: bool) -> Done {
    match (is_hidden_by_folder, has_got_a_mark) {
        (true, _) => Done::notice(t.still_hidden_by_folder()),
        (_, true) => Done::notice(t.stays_internal()),
        _ => Done::default(),
    }
}
