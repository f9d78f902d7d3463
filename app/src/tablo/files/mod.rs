//! The Files tab: one folder at a time, or the trash.

mod dialogs;
mod filters;
mod folders;
mod selection;
mod uploads;

pub use dialogs::file_dialogs;
use leptos::context::Provider;
use tablo_model::file::{Directory, File, FileFilter, FileScope, Format, host_of};

use super::OpenTablo;
use super::approvals::approval_badge;
use super::file_links::{download_url, preview_url};
use super::selection::{SelectBox, Selection};
use super::trash::DeletedRow;
use crate::chunks::Chunk;
use crate::prelude::*;

#[server(endpoint = "ui/files/list", input = Json)]
async fn list_files(
    tablo: Uuid,
    scope: FileScope,
    filter: FileFilter,
    cursor: Option<String>,
) -> Result<Directory, Failure> {
    Ok(tablo_server::files::directory(&actor()?, tablo, scope, &filter, cursor).await?)
}

#[server(endpoint = "ui/files/restore")]
async fn restore_file(tablo: Uuid, id: Uuid) -> Result<Done, Failure> {
    let t = words();
    Ok(Done::notice(t.restored(tablo_server::files::restore(&staff()?, tablo, id).await?.name)))
}

pub fn prefetch(open: OpenTablo) {
    let (scope, filter) = (FileScope::In(None), FileFilter::default());
    open.recent.prefetch(ListFiles { tablo: open.id, scope, filter, cursor: None });
}

pub fn files(open: OpenTablo) -> AnyView {
    let (place, tablo) = (place(), open.id);
    let scope = move || {
        if place.parameter("trash").is_some() { FileScope::Trash } else { FileScope::In(place.parsed("folder")) }
    };
    keyed(scope, move |scope| {
        load_about(
            &[Topic::Files],
            move || ListFiles { tablo, scope, filter: filters::from_url(place), cursor: place.parameter("cursor") },
            move |data| match scope {
                FileScope::In(folder) => view! { <FolderView open folder data /> }.into_any(),
                _ => crate::HAS_STAFF_VIEWS.then(|| view! { <Trash open data /> }).into_any(),
            },
        )
    })
}

#[component]
fn FolderView(open: OpenTablo, folder: Option<Uuid>, data: RwSignal<Directory>) -> impl IntoView {
    let (t, place, tablo) = (words(), place(), open.id);
    let subfolders = move || {
        let Directory { folders, listed_folders, .. } = &*data.read();
        folders.iter().filter(|folder| listed_folders.contains(&folder.id)).cloned().collect::<Vec<_>>()
    };
    let is_empty = move || subfolders().is_empty() && data.read().files.items.is_empty();
    let empty = move || {
        let (title, advice) = match (filters::from_url(place) != FileFilter::default(), open.may_edit()) {
            (true, _) => (t.nothing_found(), t.nothing_found_advice()),
            (false, true) => (t.no_files(), t.no_files_advice()),
            (false, false) => (t.no_files(), t.no_files_reader_advice()),
        };
        view! { <Empty icon=Glyph::Folder title advice /> }
    };
    let selection = Selection::among(move || data.read().files.items.iter().map(|file| file.id).collect());
    let for_staff = open.may_edit().then(|| {
        selection::listen_for_drags(tablo, data, selection);
        view! {
            <selection::SelectionBar tablo data selection />
            <folders::FolderDialogs tablo parent=folder data />
        }
    });
    let is_grid = move || place.parameter("view").as_deref() == Some("grid");
    let rows = (
        each(subfolders, |folder| folder.id, move |folder| view! { <folders::FolderRow open folder /> }),
        each(move || data.get().files.items, |file| file.id, move |file| view! { <FileRow open file selection /> }),
    );
    view! {
        <Toolbar open folder limit=data.read().upload_limit />
        {folder.map(|folder| view! { <folders::Trail folder data /> })}
        {open.may.contribute.then(|| open.transfers.rows())}
        {when(is_empty, move || empty)}
        <ul class=move || if is_grid() { "rows file-grid" } else { "rows boxed" }>{rows}</ul>
        <Pager next=move || data.read().files.next.clone() />
        {for_staff}
        <Provider value=data>
            {Chunk::FileDialogs.dialogs(&["new-link", "ask", "edit-file", "delete-version", "take-back"])}
        </Provider>
    }
}

#[component]
fn Toolbar(open: OpenTablo, folder: Option<Uuid>, limit: u64) -> impl IntoView {
    let (t, tablo, facets) = (words(), open.id, filters::facets(open));
    let new_folder = move || view! { <Opens name="new-folder" class="option" icon=Glyph::Plus label=t.new_folder() /> };
    let new_link = move || view! { <Opens name="new-link" class="option" icon=Glyph::Link label=t.add_a_link() /> };
    let trash = move || {
        view! {
            <a class="option" href=format!("{}?trash=1", untrack(|| place().path()))>
                <Icon of=Glyph::Trash />
                {t.trash()}
            </a>
        }
    };
    let label = if folder.is_some() { t.download_folder() } else { t.download_all_files() };
    let views = vec![("list", t.list()), ("grid", t.grid())];
    view! {
        <div class="toolbar of-files">
            <SearchField label=t.find_a_file() />
            <FilterMenu facets />
            <Segments label=t.show() name="view" options=views default="list" />
            <MoreMenu>
                {open.may_edit().then(new_folder)} {open.may.contribute.then(new_link)}
                {download_option(folders::zip_of_folder(tablo, folder), label)}
                {download_option(format!("/api/v1/tablos/{tablo}/export.zip"), t.download_everything())}
                {open.may_edit().then(trash)}
            </MoreMenu>
            {open.may.contribute.then(|| view! { <uploads::DropZone open folder limit /> })}
        </div>
        <FilterChips facets />
    }
}

#[component]
fn FileRow(open: OpenTablo, file: File, selection: Selection) -> impl IntoView {
    let (t, place, tablo, id) = (words(), place(), open.id, file.id);
    let preview = (file.is_image || file.format == Format::Pdf).then(|| preview_url(tablo, id, file.version));
    let about = [
        (file.version > 1).then(|| t.version_number(file.version)),
        Some(t.day(file.uploaded_at.date_naive())),
        Some(t.name_of(file.uploaded_by.as_ref())),
        Some(file.url.as_deref().map_or_else(|| t.size(file.size.cast_unsigned()), |url| host_of(url).to_owned())),
        file.draft.filter(|_| open.may_edit()).map(|_| t.has_a_draft().to_owned()),
    ];
    let about = about.into_iter().flatten().collect::<Vec<_>>().join(" · ");
    let select = open.may_edit().then(|| view! { <SelectBox selection id title=file.name.clone() /> });
    let marks = (file.approval.map(|state| approval_badge(state, false)), internal_badge(file.internal));
    let download = file.url.is_none().then(|| download_button(download_url(tablo, id), &file.name));
    let glyph = if file.url.is_some() { Glyph::Link } else { Glyph::File };
    // With `src` set before `loading`, a browser may fetch every picture at once.
    view! {
        <li class="row file" data-file=id.to_string() draggable=open.may_edit().then_some("true")>
            {select}
            <span class="thumbnail">
                <Icon of=glyph />
                {preview.map(|url| view! { <img loading="lazy" src=url alt="" draggable="false" /> })}
            </span>
            <a class="grow" href=move || place.opening("file", Some(id)).to_string() draggable="false" data-noscroll>
                <span class="strong">{file.name}</span>
                <small>{about}</small>
            </a>
            <span class="marks">{marks}</span>
            {download}
        </li>
    }
}

fn download_button(href: String, name: &str) -> AnyView {
    let t = words();
    view! {
        <a class="icon-button" href=href rel="external" aria-label=t.download_named(name) title=t.download()>
            <Icon of=Glyph::Download />
        </a>
    }
    .into_any()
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
        <nav class="trail" aria-label=t.folder()>
            <a href=place().path()>{t.all_files()}</a>
            <span aria-current="page">{t.trash()}</span>
        </nav>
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
