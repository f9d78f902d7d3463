//! Uploading to the Files tab, by picker or drop.

use leptos::ev::{self, DragEvent};
use leptos::html;

use super::OpenTablo;
use crate::prelude::*;
use crate::tablo::internal_tick::{Adding, InternalTick};
use crate::tablo::transfers::Upload;

#[component]
pub fn DropZone(open: OpenTablo, folder: Option<Uuid>, limit: u64) -> impl IntoView {
    let (t, screen, transfers) = (words(), screen(), open.transfers);
    let action = screen
        .url_of(&format!("/api/v1/tablo-files/{}/upload", open.id))
        .with("folder_id", folder.map(|id| id.to_string()).as_deref());
    let (form, picker, is_over) = (NodeRef::<html::Form>::new(), NodeRef::<html::Input>::new(), RwSignal::new(false));
    let start = move |files: Vec<DroppedFile>| {
        let Some(form) = form.try_get_untracked().flatten() else { return };
        let internal = field_value(&form, "internal") == "true";
        let url = LocalPath::from(form.get_attribute("action").unwrap_or_default())
            .with("internal", internal.then_some("true"));
        let paths: Vec<_> = files.iter().map(|dropped| format!("{}/{}", dropped.folder, dropped.file.name())).collect();
        let uploads = files.into_iter().zip(&paths).map(|(DroppedFile { folder, file }, path)| {
            let url = if folder.is_empty() { url.clone() } else { url.with("path", Some(&folder)) };
            // Files that are chosen together are never versions of each other.
            let has_namesake = paths.iter().filter(|other| *other == path).count() > 1;
            let url = if has_namesake { url.with("keep_both", Some("true")) } else { url };
            let id = random_id();
            Upload { id, url: once(&url, id), file, limit_bytes: limit }
        });
        transfers.start(uploads.collect());
    };
    let take_picked = move || {
        if let Some(picker) = picker.get_untracked() {
            start(files_in(picker.files()).into_iter().map(DroppedFile::from).collect());
            picker.set_value("");
        }
    };
    // The whole window takes a drop, because a file that misses the zone would replace the page.
    Effect::new(move || {
        // Hydrating hides the button that would have sent files picked before it.
        untrack(take_picked);
        let over = window_event_listener(ev::dragover, move |event: DragEvent| {
            event.prevent_default();
            is_over.set(event.data_transfer().as_ref().is_some_and(holds_files) && find("dialog").is_none());
        });
        let leave = window_event_listener(ev::dragleave, move |_| is_over.set(false));
        let drop = window_event_listener(ev::drop, move |event: DragEvent| {
            event.prevent_default();
            is_over.set(false);
            if let Some(transfer) = event.data_transfer().filter(holds_files).filter(|_| find("dialog").is_none()) {
                with_dropped_files(&transfer, screen, Box::new(start));
            }
        });
        on_cleanup(move || [over, leave, drop].into_iter().for_each(WindowListenerHandle::remove));
    });
    view! {
        <form
            inert=is_read_only()
            class="drop-zone"
            class:over=is_over
            node_ref=form
            method="post"
            enctype="multipart/form-data"
            action=once(&action, boot().form_key).to_string()
        >
            {open.may_edit().then(|| view! { <InternalTick tablo=open.id of=Adding::Files /> })}
            <label class="picker">
                <span class="button primary once-hydrated">
                    <Icon of=Glyph::Upload />
                    {t.upload_files()}
                </span>
                <input
                    type="file"
                    name="file"
                    multiple
                    required
                    node_ref=picker
                    aria-label=t.upload_files()
                    on:change=move |_| take_picked()
                />
            </label>
            <button class="button primary until-hydrated">{t.upload()}</button>
            <p class="drop-hint">{t.drop_hint(t.size(limit))}</p>
        </form>
    }
}
