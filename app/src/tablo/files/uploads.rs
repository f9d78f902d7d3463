//! Uploading by picker or drop, with a progress bar for each file.

use leptos::ev::{self, DragEvent};
use leptos::html;
use leptos::task::spawn_local;

use super::OpenTablo;
use crate::prelude::*;

#[derive(Clone, Copy)]
pub struct Transfers {
    list: RwSignal<Vec<Transfer>>,
    /// The tick stays from one folder to the next, so that nothing is shared by surprise.
    internal: StoredValue<bool>,
    screen: Screen,
    words: Words,
}

#[derive(Clone, PartialEq)]
struct Transfer {
    id: Uuid,
    name: String,
    percent: u8,
    refusal: Option<Refusal>,
}

impl Transfers {
    pub fn new() -> Self {
        Self { list: RwSignal::default(), internal: StoredValue::default(), screen: screen(), words: words() }
    }

    /// One after the other, so that the first is there soonest and pages still load meanwhile.
    fn start(self, url: String, files: Vec<web_sys::File>, limit_bytes: u64) {
        let queued: Vec<_> = files.into_iter().map(|file| (random_id(), file)).collect();
        self.list.update(|list| {
            list.retain(|transfer| transfer.refusal.is_none());
            list.extend(queued.iter().map(|(id, file)| Transfer {
                id: *id,
                name: file.name(),
                percent: 0,
                refusal: None,
            }));
        });
        spawn_local(async move {
            let _hold = self.screen.hold_page();
            for (id, file) in queued {
                let report = move |share: f64| self.change(id, |transfer| transfer.percent = (share * 100.0) as u8);
                let outcome = if file.size() > limit_bytes as f64 {
                    Err(Refusal::TooLarge { limit_bytes })
                } else {
                    upload(&url, &file, report).await
                };
                match outcome {
                    Ok(()) => {
                        self.list.try_update(|list| list.retain(|transfer| transfer.id != id));
                        self.screen.say(self.words.uploaded(file.name()));
                        self.screen.refresh();
                    }
                    Err(refusal) if self.list.is_disposed() => self.screen.complain(&refusal),
                    Err(refusal) => self.change(id, |transfer| transfer.refusal = Some(refusal)),
                }
            }
        });
    }

    fn change(self, id: Uuid, change: impl FnOnce(&mut Transfer)) {
        self.list.try_update(|list| list.iter_mut().find(|transfer| transfer.id == id).map(change));
    }
}

#[component]
pub fn DropZone(open: OpenTablo, folder: Option<Uuid>, limit: u64) -> impl IntoView {
    let (t, transfers) = (words(), open.transfers);
    let action = LocalPath::from(format!("/api/v1/tablo-files/{}/upload", open.id))
        .with("folder_id", folder.map(|id| id.to_string()).as_deref());
    let (form, picker, is_over) = (NodeRef::<html::Form>::new(), NodeRef::<html::Input>::new(), RwSignal::new(false));
    let start = move |files| {
        if let Some(form) = form.get_untracked() {
            let internal = field_value(&form, "internal") == "true";
            let url = LocalPath::from(form.get_attribute("action").unwrap_or_default())
                .with("internal", internal.then_some("true"));
            transfers.start(url.to_string(), files, limit);
        }
    };
    let take_picked = move || {
        if let Some(picker) = picker.get_untracked() {
            start(files_in(picker.files()));
            picker.set_value("");
        }
    };
    // The whole window takes a drop, because a file that misses the zone would replace the page.
    Effect::new(move || {
        // Hydrating hides the button that would have sent files picked before it.
        untrack(take_picked);
        let over = window_event_listener(ev::dragover, move |event: DragEvent| {
            event.prevent_default();
            is_over.set(true);
        });
        let leave = window_event_listener(ev::dragleave, move |_| is_over.set(false));
        let drop = window_event_listener(ev::drop, move |event: DragEvent| {
            event.prevent_default();
            is_over.set(false);
            start(files_in(event.data_transfer().and_then(|transfer| transfer.files())));
        });
        on_cleanup(move || [over, leave, drop].into_iter().for_each(WindowListenerHandle::remove));
    });
    let remember_tick = move |event| transfers.internal.set_value(event_target_checked(&event));
    let row = move |transfer: Transfer| {
        let state = match transfer.refusal {
            Some(refusal) => view! {
                <span class="error" role="alert">
                    {t.refusal(&refusal)}
                    {way_back_in(&refusal)}
                </span>
            }
            .into_any(),
            None => view! { <progress max="100" value=transfer.percent aria-label=transfer.name.clone()></progress> }
                .into_any(),
        };
        view! {
            <li class="row">
                <span class="grow">{transfer.name}</span>
                {state}
            </li>
        }
    };
    view! {
        <form
            inert=is_read_only()
            class="drop-zone"
            class:over=is_over
            node_ref=form
            method="post"
            enctype="multipart/form-data"
            action=action.to_string()
        >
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
            <span class="muted grow once-hydrated">{t.drop_hint(t.size(limit))}</span>
            {open
                .may_edit()
                .then(|| {
                    view! {
                        <Checkbox
                            name="internal"
                            label=t.internal()
                            checked=transfers.internal.get_value()
                            on:change=remember_tick
                        />
                    }
                })}
        </form>
        <ul class="rows boxed transfers">{each(move || transfers.list.get(), |transfer| transfer.id, row)}</ul>
    }
}
