//! The viewer: a file in the whole window, with what is said about it at its side. Its state is in the URL.

mod about;
mod page_text;
mod pins;
mod stage;
mod tools;

use tablo_model::approval::ApprovalDetail;
use tablo_model::comment::Pin;
use tablo_model::file::{FileDetail, PINS_SHOWN, ShownVersion, ViewerQuery, Viewing};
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
    shown: Memo<Vec<ShownVersion>>,
    viewing: RwSignal<Viewing>,
    place: Place,
    may_pin: bool,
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

    fn zoom(self) -> i32 {
        self.place.parsed("zoom").unwrap_or(1).clamp(1, tools::MOST_ZOOM)
    }

    /// Of those that are shown.
    fn newest<T>(self, part: impl FnOnce(&ShownVersion) -> T) -> Option<T> {
        self.shown.read().last().map(part)
    }

    fn link(self, name: &str, value: i32) -> LocalPath {
        self.place.here().with("pin", None).with(name, Some(&value.to_string()))
    }
}

pub fn viewer(open: OpenTablo) -> AnyView {
    (viewer_dialog(open, "file"), viewer_dialog(open, "approval")).into_any()
}

/// An approval of something else than a file gets a plain dialog.
fn viewer_dialog(open: OpenTablo, name: &'static str) -> AnyView {
    let (place, tablo) = (place(), open.id);
    let call = move |id| {
        let query = ViewerQuery {
            version: place.parsed("version"),
            compare: place.parsed("compare"),
            page: place.parsed("page"),
            version_cursor: place.parameter("more"),
            comment_cursor: place.parameter("comments"),
        };
        OpenViewer { tablo, id, query }
    };
    item_dialog(name, call, move |viewing: RwSignal<Viewing>| {
        let approval = Memo::new(move |_| viewing.read().approval.clone());
        let view = move || match viewing.read_untracked().file.clone() {
            Some(first) => view! { <FileViewer open viewing first approval /> }.into_any(),
            None => view! { <approvals::ApprovalDialog open approval /> }.into_any(),
        };
        keyed(move || viewing.read().file.is_some(), move |_| view())
    })
}

#[component]
fn FileViewer(
    open: OpenTablo,
    viewing: RwSignal<Viewing>,
    first: FileDetail,
    approval: Memo<Option<ApprovalDetail>>,
) -> impl IntoView {
    let (place, id) = (place(), first.file.id);
    let detail = Memo::new(move |_| viewing.read().file.clone().unwrap_or_else(|| first.clone()));
    let (shown, draft) = (Memo::new(move |_| viewing.read().shown.clone()), RwSignal::new(None));
    let may_pin = open.may.contribute && !is_read_only();
    let viewer = Viewer { open, id, detail, shown, viewing, place, may_pin, draft };
    refresh_while(move || viewing.read().awaits_text);
    let feedback = Memo::new(move |_| detail.read().feedback.clone());
    let is_hidden = Memo::new(move |_| {
        let (FileDetail { file, versions, .. }, shown) = (&*detail.read(), viewer.newest(|shown| shown.version));
        file.internal || versions.items.iter().any(|version| version.internal && Some(version.version) == shown)
    });
    // Clients are asked about the newest that they see. Where that is not the very newest, it must be the one shown.
    let shared_version = Memo::new(move |_| {
        let FileDetail { file, versions, .. } = &*detail.read();
        let shared = versions.items.iter().find(|version| !version.internal).map(|version| version.version);
        shared.filter(|shared| *shared == file.version || viewer.newest(|shown| shown.version) == Some(*shared))
    });
    // Nobody answers while they look at another version than the one in question.
    let approval = Memo::new(move |_| approval.get().filter(|detail| detail.has_file));
    let back = place.parameter("back").map_or_else(|| place.page(), LocalPath::from);
    let more_pins = || view! { <p class="banner">{words().more_pins(PINS_SHOWN)}</p> };
    let sent = Callback::new(move |()| {
        draft.set(None);
        unsent::send_the_answer();
    });
    let work = move |shown| view! { <stage::Work viewer shown /> };
    let works = each(move || viewer.shown.get(), |shown| shown.version, work);
    view! {
        <Dialog title=move || detail.read().file.name.clone() back full=true>
            <div class="viewer">
                <div class="stage">
                    <approvals::Question approval />
                    <tools::Tools viewer />
                    <div class="works">{works}</div>
                </div>
                <div class="beside">
                    {move || internal_badge(is_hidden.get())} {when(move || detail.read().has_more_pins, more_pins)}
                    <Comments
                        open
                        on=("file_id", id)
                        feedback
                        is_hidden
                        then=sent
                        on:click=|_| unsent::forget_the_answer()
                    >
                        <pins::PinFields viewer />
                    </Comments> <approvals::AnswerAndRecord open approval />
                    <ApprovalsOf open kind=ItemKind::File id feedback shared_version /> <about::About viewer />
                </div>
            </div>
        </Dialog>
    }
}
