//! The forms that give a file its next version: an upload, a new address, or a draft that is shared.

use tablo_model::approval::ApprovalState;
use tablo_model::file::{FileDetail, Format, is_draft};

use super::Viewer;
use super::about::showing;
use crate::prelude::*;
use crate::tablo::approvals::rounds_warning;
use crate::tablo::file_links::download_url;

#[server(endpoint = "ui/files/change-address")]
async fn change_address(
    tablo: Uuid,
    id: Uuid,
    url: String,
    version: i32,
    #[server(default)] internal: bool,
    #[server(default)] ask_again: bool,
    #[server(default)] note: String,
) -> Result<Done, Failure> {
    let (t, options) = (words(), tablo_model::file::VersionOptions { internal, ask_again, note });
    let file = tablo_server::rounds::change_address(&actor()?, tablo, id, &url, options).await?;
    let is_unchanged = file.version == version && !internal && !ask_again;
    Ok(Done::notice(if is_unchanged { t.address_unchanged() } else { t.saved() }))
}

#[server(endpoint = "ui/files/share-draft")]
async fn share_draft(
    tablo: Uuid,
    id: Uuid,
    number: i32,
    #[server(default)] ask_again: bool,
    #[server(default)] note: String,
) -> Result<Done, Failure> {
    let (t, change) = (words(), tablo_model::file::VersionChange { internal: false, ask_again, note: Some(note) });
    let version = tablo_server::rounds::set_internal(&staff()?, tablo, id, number, change).await?;
    Ok(Done::notice(if version.internal { t.still_hidden_by_file().into() } else { t.version_shared(version.version) }))
}

#[component]
pub fn NextVersion(viewer: Viewer) -> impl IntoView {
    let (t, Viewer { open, id, detail, .. }) = (words(), viewer);
    let then = Callback::new(move |()| viewer.place.replace(untrack(|| showing(viewer, None, None))));
    // While the team works on a draft, the next upload is likely one too.
    let is_drafting = move || {
        let FileDetail { drafts, file, .. } = &*detail.read();
        viewer.shown_draft().is_some() || drafts.first().is_some_and(|draft| draft.uploaded_at >= file.uploaded_at)
    };
    let as_draft = move |checked| {
        view! { <Checkbox name="internal" label=t.keep_as_draft() hint=t.keep_as_draft_hint() checked /> }
    };
    let options = move || {
        open.may_edit().then(|| (view! { <RoundFields viewer note=String::new() /> }, keyed(is_drafting, as_draft)))
    };
    if detail.read_untracked().file.format == Format::Link {
        return view! {
            <Disclosure label=t.change_address() class="button">
                <Form to=ChangeAddress::PATH with=hidden![tablo = open.id, id] stay=true then>
                    {move || view! { <Version of=detail.read().file.version /> }}
                    <Field name="url" kind="url" label=t.new_address() once=true />
                    {options()}
                    <div class="buttons">
                        <Submit label=t.save() />
                    </div>
                </Form>
            </Disclosure>
        }
        .into_any();
    }
    view! {
        <Form to=format!("{}/versions", download_url(open.id, id)) files=true class="form next-version" stay=true then>
            {options()}
            <FilePicker label=t.upload_new_version() icon=Glyph::Upload sends_at_once=true single=true />
        </Form>
    }
    .into_any()
}

/// For a file that clients have been asked about, and for a draft that has a note.
#[component]
fn RoundFields(viewer: Viewer, note: String) -> impl IntoView {
    let (t, detail) = (words(), viewer.detail);
    // A new version ends a question that waits, so that one is asked again too.
    let is_unfinished = move || {
        let feedback = &detail.read().feedback;
        let mut asked = feedback.approvals.iter().filter(|approval| approval.state != ApprovalState::Withdrawn);
        asked.next().map(|_| matches!(feedback.state, Some(ApprovalState::ChangesRequested | ApprovalState::Waiting)))
    };
    let fields = move |checked: Option<bool>| {
        let value = note.clone();
        let note = (checked.is_some() || !value.is_empty())
            .then(|| view! { <TextArea name="note" label=t.what_changed() value rows=2 once=true /> });
        let asking = checked.map(|checked| view! { <Checkbox name="ask_again" label=t.ask_again() checked /> });
        (note, asking, move || rounds_warning(&detail.read().feedback))
    };
    keyed(is_unfinished, fields)
}

/// For staff, above the work: that this is a draft, or that there is one.
#[component]
pub fn DraftBanner(viewer: Viewer) -> impl IntoView {
    let t = words();
    let state = move || (viewer.shown_draft().is_some(), viewer.detail.read().file.draft);
    keyed(state, move |(is_shown, draft)| {
        let draft = draft?;
        let link = (!is_shown).then(|| {
            view! {
                <a href=move || showing(viewer, Some(draft), None).to_string() data-noscroll>
                    {t.open_the_draft()}
                </a>
            }
        });
        let text = if is_shown { t.this_is_a_draft() } else { t.there_is_a_draft() };
        Some(view! {
            <p class="banner">
                <Icon of=Glyph::Lock />
                <span class="grow">{text}</span>
                {link}
            </p>
        })
    })
}

#[component]
pub fn ShareDraftForm(viewer: Viewer) -> impl IntoView {
    let t = words();
    let then = Callback::new(move |()| viewer.place.replace(untrack(|| showing(viewer, None, None))));
    let form = move |number: i32| {
        let note = text_of(viewer.card_of(number).map(|draft| draft.note));
        let overtaken = move || {
            let (draft, file) = (viewer.card_of(number)?, &viewer.detail.read().file);
            (draft.uploaded_at < file.uploaded_at)
                .then(|| view! { <p class="banner">{t.draft_is_older(file.version)}</p> })
        };
        view! {
            <Form to=ShareDraft::PATH with=hidden![tablo = viewer.open.id, id = viewer.id, number] stay=true then>
                {overtaken}
                <RoundFields viewer note />
                <Submit label=t.share_the_draft() />
            </Form>
        }
    };
    keyed(move || viewer.shown_draft(), move |number| number.map(form))
}

impl Viewer {
    pub(super) fn shown_draft(self) -> Option<i32> {
        self.newest(|shown| shown.version).filter(|version| is_draft(*version))
    }
}
