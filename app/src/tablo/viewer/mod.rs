//! The viewer: a file in the whole window, with what is said about it at its side. Its state is in the URL.

mod about;
mod drawing;
mod next_version;
mod page_text;
mod pages;
mod pin_fields;
mod pin_filter;
mod pin_list;
mod pins;
mod stage;
mod tools;
mod zoom;

use leptos::ev::FocusEvent;
use leptos::html;
use tablo_model::approval::ApprovalDetail;
use tablo_model::comment::{Feedback, Pin};
use tablo_model::file::{FileDetail, FileVersion, PINS_SHOWN, ShownVersion, ViewerQuery, Viewing};
use tablo_model::item::ItemKind;

use super::OpenTablo;
use super::approvals::{self, ApprovalsOf, unsent};
use super::comments::Comments;
use crate::prelude::*;

#[server(endpoint = "ui/viewer", input = Json)]
pub async fn open_viewer(tablo: Uuid, id: Uuid, query: ViewerQuery) -> Result<Viewing, Failure> {
    Ok(tablo_server::viewer::open(&actor()?, tablo, id, query).await?)
}

/// What the parts of the viewer share.
#[derive(Clone, Copy)]
struct Viewer {
    open: OpenTablo,
    id: Uuid,
    detail: Memo<FileDetail>,
    /// That of `detail`, as far as it passes the filter of pins.
    feedback: Memo<Feedback>,
    shown: Memo<Vec<ShownVersion>>,
    viewing: RwSignal<Viewing>,
    place: Place,
    may_pin: bool,
    is_hydrated: Signal<bool>,
    /// Where the comment that is being written will go.
    draft: RwSignal<Option<Pin>>,
}

impl Viewer {
    fn page(self) -> i32 {
        self.place.parsed("page").unwrap_or(1).clamp(1, self.page_count().unwrap_or(i32::MAX - 1).max(1))
    }

    /// Of the longer version, once all are known.
    fn page_count(self) -> Option<i32> {
        let shown = self.shown.read();
        let paged = shown.iter().filter(|shown| shown.format == tablo_model::file::Format::Pdf);
        paged.map(|shown| shown.page_count.or(shown.fault.map(|_| 1))).try_fold(1, |most, count| Some(most.max(count?)))
    }

    fn zoom(self) -> f64 {
        self.place.parsed("zoom").filter(|zoom| *zoom >= 1.0).map_or(1.0, |zoom: f64| zoom.min(zoom::MOST))
    }

    /// Of those that are shown.
    fn newest<T>(self, part: impl FnOnce(&ShownVersion) -> T) -> Option<T> {
        self.shown.read().last().map(part)
    }

    fn card_of(self, number: i32) -> Option<FileVersion> {
        let detail = self.detail.read();
        detail.drafts.iter().chain(&detail.versions.items).find(|card| card.version == number).cloned()
    }

    fn link(self, name: &str, value: impl ToString) -> LocalPath {
        self.place.here().with("pin", None).with(name, Some(&value.to_string()))
    }
}

/// It stays open from one file to the next. An approval of something else than a file gets a plain dialog.
pub fn viewer(open: OpenTablo) -> AnyView {
    let (place, tablo) = (place(), open.id);
    // As it closes, the URL has no id any more.
    let id = Memo::new(move |last: Option<&Uuid>| place.parsed("id").or(last.copied()).unwrap_or_default());
    let call = move || {
        let query = ViewerQuery {
            version: place.parsed("version"),
            compare: place.parsed("compare"),
            page: place.parsed("page"),
            version_cursor: place.parameter("more"),
            comment_cursor: place.parameter("comments"),
        };
        OpenViewer { tablo, id: id.get(), query }
    };
    loaded_dialog(call, move |viewing: RwSignal<Viewing>| {
        let approval = Memo::new(move |_| viewing.read().approval.clone());
        let is_a_list = move || place.parameter("list").is_some();
        let view = move || match viewing.read_untracked().file.clone() {
            Some(_) if is_a_list() => view! { <pin_list::PinList tablo viewing /> }.into_any(),
            Some(first) => view! { <FileViewer open viewing first approval /> }.into_any(),
            None => view! { <approvals::ApprovalDialog open approval /> }.into_any(),
        };
        keyed(move || (viewing.read().file.is_some(), is_a_list()), move |_| view())
    })
}

#[component]
fn FileViewer(
    open: OpenTablo,
    viewing: RwSignal<Viewing>,
    first: FileDetail,
    approval: Memo<Option<ApprovalDetail>>,
) -> impl IntoView {
    let (t, place) = (words(), place());
    let detail = Memo::new(move |_| viewing.read().file.clone().unwrap_or_else(|| first.clone()));
    let back = place.parameter("back").map_or_else(|| place.page(), LocalPath::from);
    let step = move |icon: Glyph, label: &'static str, which: fn(&FileDetail) -> Option<Uuid>| {
        let link = move |id| place.opening("file", Some(id)).with("back", place.parameter("back").as_deref());
        tools::step_link(icon, label, Box::new(move || which(&detail.read()).map(link)))
    };
    let steps = move || {
        let previous = step(Glyph::ArrowLeft, t.previous_file(), |detail| detail.neighbours.0);
        let next = step(Glyph::ArrowRight, t.next_file(), |detail| detail.neighbours.1);
        view! { <div class="steps">{previous} {next}</div> }
    };
    let tools = when(move || detail.read().neighbours != (None, None), steps);
    let content = move |_| view! { <OneFile open viewing first=detail.get_untracked() approval /> };
    view! {
        <Dialog title=move || detail.read().file.name.clone() back full=true tools>
            {keyed(move || detail.read().file.id, content)}
        </Dialog>
    }
}

#[component]
fn OneFile(
    open: OpenTablo,
    viewing: RwSignal<Viewing>,
    first: FileDetail,
    approval: Memo<Option<ApprovalDetail>>,
) -> impl IntoView {
    let (t, place, id) = (words(), place(), first.file.id);
    // The answer about the next file arrives just before this view goes.
    let own = move || viewing.with(|viewing| viewing.file.clone().filter(|detail| detail.file.id == id));
    let detail = Memo::new(move |last: Option<&FileDetail>| own().or(last.cloned()).unwrap_or_else(|| first.clone()));
    let shown = Memo::new(move |_| own().map(|_| viewing.read().shown.clone()).unwrap_or_default());
    let (draft, is_hydrated) = (RwSignal::new(None), is_hydrated());
    let may_pin = open.may.contribute && !is_read_only();
    let feedback = Memo::new(move |_| pin_filter::apply(place, detail.read().feedback.clone()));
    let viewer = Viewer { open, id, detail, feedback, shown, viewing, place, may_pin, is_hydrated, draft };
    drawing::keep_with_its_text(viewer);
    refresh_while(move || viewing.read().awaits_text);
    let card = Memo::new(move |_| viewer.newest(|shown| shown.version).and_then(|number| viewer.card_of(number)));
    let is_hidden = Memo::new(move |_| {
        let is_draft = viewer.shown_draft().is_some();
        detail.read().file.internal || is_draft || card.read().as_ref().is_some_and(|card| card.internal)
    });
    // Clients are asked about the newest that they see. Where that is not the very newest, it must be the one shown.
    let shared_version = Memo::new(move |_| {
        let FileDetail { file, versions, .. } = &*detail.read();
        let shared = versions.items.iter().find(|version| !version.internal).map(|version| version.version);
        let shared = shared.filter(|_| viewer.shown_draft().is_none());
        shared.filter(|shared| *shared == file.version || viewer.newest(|shown| shown.version) == Some(*shared))
    });
    // Nobody answers while they look at another version than the one in question.
    let approval = Memo::new(move |_| approval.get().filter(|detail| detail.has_file));
    // Unless the question has said the same.
    let what_changed = move || {
        let asked = text_of(approval.read().as_ref().map(|detail| &detail.approval.note));
        let note = card.get().map(|card| card.note).filter(|note| !note.is_empty() && *note != asked)?;
        Some(view! { <div class="question">{quote(note)}</div> })
    };
    let more_pins = || view! { <p class="banner">{words().more_pins(PINS_SHOWN)}</p> };
    let sent = Callback::new(move |()| {
        draft.set(None);
        // It would hide what was just written.
        let here = untrack(|| place.here());
        if here.parameter("pins").or(here.parameter("author")).is_some() {
            place.replace(here.with("pins", None).with("author", None));
        }
        unsent::send_the_answer();
    });
    let work = move |shown| view! { <stage::Work viewer shown /> };
    let works = each(move || viewer.shown.get(), |shown| shown.version, work);
    // On a phone, all that is beside the work is a sheet. It comes up when something in it takes the focus.
    // It starts open for a client who can still take the file back, because that button is in it.
    let has_just_sent_it = detail.read_untracked().may_take_back;
    let handle = NodeRef::<html::Details>::new();
    let come_up = move |event: FocusEvent| {
        let floating =
            event_target::<web_sys::Element>(&event).closest(".sheet-handle, .answers, .composer:has(.pinning)");
        if let Some(handle) = handle.get_untracked().filter(|_| floating.is_ok_and(|part| part.is_none())) {
            handle.set_open(true);
        }
    };
    let version = Signal::derive(move || viewer.newest(|shown| shown.version).unwrap_or_default());
    let tools = view! { <pin_filter::PinFilter viewer /> }.into_any();
    let count = move || Some(feedback.read().comments.items.len()).filter(|count| *count > 0);
    view! {
        <div class="viewer">
            <div class="stage">
                <approvals::Question approval />
                {what_changed}
                {open.may_edit().then(|| view! { <next_version::DraftBanner viewer /> })}
                <tools::Tools viewer />
                <div class="works">
                    <pages::Thumbnails viewer />
                    {works}
                </div>
            </div>
            <div class="beside" on:focusin=come_up>
                <details class="sheet-handle" open=has_just_sent_it node_ref=handle>
                    <summary>
                        <Icon of=Glyph::Chat />
                        {t.comments()}
                        <span class="muted grow">{count}</span>
                        <Icon of=Glyph::Up />
                    </summary>
                </details>
                {move || internal_badge(is_hidden.get())}
                {open.may_edit().then(|| view! { <next_version::ShareDraftForm viewer /> })}
                {when(move || detail.read().has_more_pins, more_pins)}
                <Comments
                    open
                    on=("file_id", id)
                    feedback
                    is_hidden
                    version
                    tools
                    then=sent
                    on:click=|_| unsent::forget_the_answer()
                >
                    <pin_fields::PinFields viewer />
                </Comments>
                <approvals::AnswerAndRecord open approval />
                <ApprovalsOf open kind=ItemKind::File id feedback shared_version />
                <about::About viewer />
            </div>
        </div>
    }
}
