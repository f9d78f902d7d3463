//! A file's versions, and what can be done to it.

use tablo_model::file::{FileVersion, host_of, is_draft};
use tablo_model::tablo::Tab;

use super::Viewer;
use crate::prelude::*;
use crate::tablo::file_links::download_url;

#[server(endpoint = "ui/files/delete")]
async fn delete_file(tablo: Uuid, id: Uuid) -> Result<Done, Failure> {
    let t = words();
    Ok(Done::undoable(t.moved_to_trash(), tablo_server::files::bulk::delete(&staff()?, tablo, &[id]).await?))
}

#[server(endpoint = "ui/files/set-version-internal")]
async fn set_version_internal(tablo: Uuid, id: Uuid, number: i32, internal: bool) -> Result<Done, Failure> {
    let t = words();
    let change = tablo_model::file::VersionChange { internal, ..Default::default() };
    let version = tablo_server::rounds::set_internal(&staff()?, tablo, id, number, change).await?;
    Ok(Done::notice(match (internal, version.internal) {
        (true, _) => t.version_hidden(number),
        (false, true) => t.still_hidden_by_file().to_owned(),
        (false, false) => t.version_shared(number),
    }))
}

#[component]
pub fn About(viewer: Viewer) -> impl IntoView {
    let (t, Viewer { open, id, detail, .. }) = (words(), viewer);
    let new_version = move || view! { <super::next_version::NextVersion viewer /> };
    let take_back = move || {
        let href = dialog_of_files_tab(viewer, "take-back").to_string();
        view! {
            <a class="button destructive" href=href data-noscroll>
                {t.take_back()}
            </a>
        }
    };
    let for_staff = move || {
        let (href, with) = (dialog_of_files_tab(viewer, "edit-file").to_string(), hidden![tablo = open.id, id]);
        view! {
            <a class="button" href=href data-noscroll>
                {t.rename_or_move()}
            </a>
            <Action to=DeleteFile::PATH with label=t.delete() class="button destructive" closes=true />
        }
    };
    let row = move |version| view! { <VersionRow viewer version /> };
    let rows = each(
        move || detail.with(|detail| [&detail.drafts[..], &detail.versions.items].concat()),
        |version| version.version,
        row,
    );
    let new_version = when(move || open.may.contribute && (open.may_edit() || detail.read().is_own), new_version);
    let take_back = when(move || open.may.contribute && detail.read().may_take_back, take_back);
    view! {
        <section class="versions">
            <h3>{t.versions()}</h3>
            <ul class="rows">{rows}</ul>
            <Pager name="more" next=move || detail.read().versions.next.clone() />
            {new_version}
            <div class="choices">{open.may_edit().then(for_staff)} {take_back}</div>
        </section>
    }
}

#[component]
fn VersionRow(viewer: Viewer, version: FileVersion) -> impl IntoView {
    let (t, number) = (words(), version.version);
    let is_shown = move || viewer.shown.read().iter().any(|shown| shown.version == number);
    let compare = move || {
        let href = move || showing(viewer, viewer.newest(|shown| shown.version), Some(number)).to_string();
        let label = if is_draft(number) { t.compare_with_draft(-number) } else { t.compare_with(number) };
        view! {
            <a class="button small" href=href aria-label=label data-noscroll>
                {t.compare()}
            </a>
        }
    };
    let has_several = move || viewer.detail.read().versions.items.len() > 1 || viewer.place.parameter("more").is_some();
    let delete = move || {
        let href = dialog_of_files_tab(viewer, "delete-version").with("version", Some(&number.to_string()));
        let label = if is_draft(number) { t.delete_draft(-number) } else { t.delete_version(number) };
        view! {
            <a class="icon-button" href=href.to_string() aria-label=label data-noscroll>
                <Icon of=Glyph::Trash />
            </a>
        }
    };
    let internal = !version.marked_internal;
    let sharing = move || {
        let (with, label) = (hidden![tablo = viewer.open.id, id = viewer.id, number, internal], t.hide_version(number));
        let (label, icon) = if internal { (label, Glyph::Eye) } else { (t.share_version(number), Glyph::Lock) };
        view! { <Action to=SetVersionInternal::PATH with label icon class="icon-button" /> }
    };
    let size = version.url.as_deref().map_or_else(|| t.size(version.size.cast_unsigned()), |url| host_of(url).into());
    let who = t.name_of(version.uploaded_by.as_ref());
    let about = format!("{size} · {who} · {}", t.moment(version.uploaded_at));
    let hidden = version.internal.then(|| view! { <span class="badge warning">{t.hidden_from_clients()}</span> });
    let (name, href) = (t.version_name(number), move || showing(viewer, Some(number), None).to_string());
    let download = format!("{}?version={number}", download_url(viewer.open.id, viewer.id));
    let controls = move || {
        (
            when(move || !is_draft(number) && has_several(), sharing),
            when(move || is_draft(number) || has_several(), delete),
        )
    };
    view! {
        <li class="row">
            <a class="grow" href=href aria-current=move || is_shown().then_some("true") data-noscroll>
                <span class="strong">{name.clone()}</span>
                <small>{about}</small>
                {hidden}
            </a>
            {when(move || !is_shown(), compare)}
            <a class="icon-button" href=download rel="external" aria-label=t.download_named(&name)>
                <Icon of=Glyph::Download />
            </a>
            {viewer.open.may_edit().then(controls)}
        </li>
    }
}

/// With no version, the newest.
pub fn showing(viewer: Viewer, version: Option<i32>, compare: Option<i32>) -> LocalPath {
    let text = |number: Option<i32>| number.map(|number| number.to_string());
    let here = viewer.place.here().with("pin", None);
    let here =
        if version.is_some() { here } else { here.with("open", Some("file")).with("id", Some(&viewer.id.to_string())) };
    here.with("version", text(version).as_deref()).with("compare", text(compare).as_deref())
}

fn dialog_of_files_tab(viewer: Viewer, name: &str) -> LocalPath {
    let files = Tab::Files.path(viewer.open.id);
    let page = if viewer.place.path() == files { viewer.place.page() } else { files.into() };
    page.with("open", Some(name)).with("id", Some(&viewer.id.to_string()))
}
