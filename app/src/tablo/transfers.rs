//! The uploads that are under way or have failed, each with its progress bar or its Retry.

use leptos::task::spawn_local;
use web_sys::FormData;

use crate::page::sending::send_files;
use crate::prelude::*;

#[derive(Clone, Copy)]
pub struct Transfers {
    list: RwSignal<Vec<Transfer>>,
    failed: StoredValue<Vec<Upload>, LocalStorage>,
    screen: Screen,
    words: Words,
}

pub(super) struct Upload {
    pub id: Uuid,
    pub url: LocalPath,
    pub file: web_sys::File,
    pub limit_bytes: u64,
}

#[derive(Clone, PartialEq)]
struct Transfer {
    id: Uuid,
    name: String,
    percent: u8,
    /// On the time that is left.
    note: String,
    refusal: Option<Refusal>,
}

impl Transfers {
    pub fn new() -> Self {
        Self { list: RwSignal::default(), failed: browser_only(), screen: screen(), words: words() }
    }

    /// One after the other, so that the first is there soonest and pages still load meanwhile.
    pub(super) fn start(self, uploads: Vec<Upload>) {
        let transfer = |upload: &Upload| Transfer {
            id: upload.id,
            name: upload.file.name(),
            percent: 0,
            note: String::new(),
            refusal: None,
        };
        self.list.try_update(|list| list.extend(uploads.iter().map(transfer)));
        spawn_local(async move {
            let _hold = self.screen.hold_page();
            for upload in uploads {
                self.send(upload).await;
            }
        });
    }

    async fn send(self, sent: Upload) {
        let Upload { id, limit_bytes, .. } = sent;
        let report = Box::new(move |percent, note| self.change(id, |it| (it.percent, it.note) = (percent, note)));
        let fields = FormData::new().and_then(|fields| fields.append_with_blob("file", &sent.file).map(|()| fields));
        let outcome = match fields {
            _ if sent.file.size() > limit_bytes as f64 => Err(Refusal::TooLarge { limit_bytes }),
            Ok(fields) => send_files(sent.url.as_str(), fields, self.screen, report).await,
            Err(_) => Err(Refusal::Unavailable),
        };
        match outcome {
            Ok(_) => {
                self.remove(id);
                self.screen.say(self.words.uploaded(sent.file.name()));
                self.screen.refresh();
            }
            Err(refusal) if self.list.is_disposed() => self.screen.complain(&refusal),
            Err(refusal) => {
                self.failed.write_value().push(sent);
                self.change(id, |transfer| transfer.refusal = Some(refusal));
            }
        }
    }

    fn change(self, id: Uuid, change: impl FnOnce(&mut Transfer)) {
        self.list.try_update(|list| list.iter_mut().find(|transfer| transfer.id == id).map(change));
    }

    /// Returns its upload, if that had failed.
    fn remove(self, id: Uuid) -> Vec<Upload> {
        self.list.try_update(|list| list.retain(|transfer| transfer.id != id));
        let take = |failed: &mut Vec<Upload>| failed.extract_if(.., |upload| upload.id == id).collect();
        self.failed.try_update_value(take).unwrap_or_default()
    }

    pub(super) fn rows(self) -> impl IntoView {
        let t = self.words;
        let row = move |Transfer { id, name, percent, note, refusal }| {
            let retry = move || {
                view! {
                    <button class="button small" on:click=move |_| self.start(self.remove(id))>
                        {t.retry()}
                    </button>
                }
            };
            let label = name.clone();
            let state = match refusal {
                Some(refusal) => {
                    let (sentence, way_in) = (t.refusal(&refusal), way_back_in(&refusal));
                    let retry = (!matches!(refusal, Refusal::TooLarge { .. })).then(retry);
                    view! {
                        <span class="error" role="alert">
                            {sentence}
                            {way_in}
                        </span>
                        {retry}
                        <button
                            class="icon-button"
                            aria-label=t.remove_named(label)
                            on:click=move |_| drop(self.remove(id))
                        >
                            <Icon of=Glyph::Close />
                        </button>
                    }
                    .into_any()
                }
                None => view! {
                    <small class="time-left">{note}</small>
                    <progress max="100" value=percent aria-label=label></progress>
                }
                .into_any(),
            };
            view! {
                <li class="row">
                    <span class="grow">{name}</span>
                    {state}
                </li>
            }
        };
        view! { <ul class="rows boxed transfers">{each(move || self.list.get(), |transfer| transfer.id, row)}</ul> }
    }
}
