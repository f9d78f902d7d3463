//! One approval, with exactly what was asked and the buttons that answer; and the record of them all.

use tablo_model::approval::{Approval, ApprovalDetail, ApprovalState, Verdict};
use tablo_model::item::ItemKind;

use super::{ApprovalRow, OpenTablo, Within, state_badge};
use crate::prelude::*;
use crate::tablo::files::download_url;
use crate::tablo::remind::Remind;

#[server(endpoint = "ui/approvals/get", input = Json)]
async fn get_approval(tablo: Uuid, id: Uuid) -> Result<ApprovalDetail, Failure> {
    Ok(tablo_server::approvals::get(&actor()?, tablo, id).await?)
}

#[server(endpoint = "ui/approvals/list", input = Json)]
async fn list_approvals(tablo: Uuid, cursor: Option<String>) -> Result<Page<Approval>, Failure> {
    let (actor, paging) = (actor()?, tablo_model::page::Paging::new(30, cursor));
    let page = tablo_server::approvals::list(&actor, tablo, &Default::default(), &paging).await?;
    Ok(page.map(|approval| tablo_server::approvals::summary(&actor, approval)))
}

/// An approval is for good, and a comment with it is often an objection, so that takes a second button.
#[server(endpoint = "ui/approvals/decide")]
async fn decide(
    tablo: Uuid,
    id: Uuid,
    state: Option<Verdict>,
    comment: String,
    #[server(default)] confirmed: bool,
) -> Result<Done, Failure> {
    let (t, actor, missing) =
        (words(), actor()?, |field| Refusal::invalid(field, tablo_model::refusal::Problem::Required));
    let state = match state {
        _ if confirmed => Verdict::Approved,
        Some(Verdict::Approved) if !comment.trim().is_empty() => return Err(missing("confirmed").into()),
        state => state.ok_or(missing("state"))?,
    };
    tablo_server::approvals::decide(&actor, tablo, id, tablo_model::approval::Decision { state, comment }).await?;
    Ok(Done::notice(if state == Verdict::Approved { t.approval_thanks() } else { t.changes_sent() }))
}

#[server(endpoint = "ui/approvals/withdraw")]
async fn withdraw_approval(tablo: Uuid, id: Uuid) -> Result<Done, Failure> {
    tablo_server::approvals::withdraw(&staff()?, tablo, id).await?;
    Ok(Done::default())
}

#[component]
pub fn ApprovalDialogs(open: OpenTablo) -> impl IntoView {
    let (t, place, tablo) = (words(), place(), open.id);
    let record = move |page: RwSignal<Page<Approval>>| {
        let row = move |approval| view! { <ApprovalRow approval within=Within::Tablo viewer=open.viewer /> };
        view! {
            <Dialog title=t.approvals().to_owned() wide=true>
                <ul class="rows">{each(move || page.get().items, |approval| approval.id, row)}</ul>
                <Pager name="more" next=move || page.read().next.clone() />
            </Dialog>
        }
    };
    (
        item_dialog("approval", move |id| GetApproval { tablo, id }, move |detail| view! { <Detail open detail /> }),
        item_dialog("approvals", move |_| ListApprovals { tablo, cursor: place.parameter("more") }, record),
    )
}

#[component]
fn Detail(open: OpenTablo, detail: RwSignal<ApprovalDetail>) -> impl IntoView {
    let (t, tablo, id) = (words(), open.id, detail.read().approval.id);
    let answer = move || {
        view! {
            <Form to=Decide::PATH with=hidden![tablo, id] class="decision">
                <TextArea name="comment" label=t.your_comment() hint=t.decision_hint() rows=2 />
                <div class="answers">
                    <Confirmation
                        name="confirmed"
                        question=t.approve_with_comment_question()
                        answer=t.approve_with_comment()
                    />
                    <Submit
                        label=t.ask_for_changes()
                        class="button"
                        sends=("state", Verdict::ChangesRequested.as_str())
                    />
                    <Submit label=t.approve() sends=("state", Verdict::Approved.as_str()) />
                </div>
            </Form>
        }
    };
    let withdraw = move || {
        view! {
            <div class="buttons">
                <Action to=WithdrawApproval::PATH with=hidden![tablo, id] label=t.withdraw() class="button" />
                <Remind tablo id />
            </div>
        }
    };
    view! {
        <Dialog title=detail.read().approval.title.clone() wide=true>
            {move || subject(detail.get())}
            {open.may.contribute.then(|| when(move || detail.read().approval.waits_for(open.viewer), answer))}
            {move || record(detail.get().approval)}
            {open.may_edit().then(|| when(move || detail.read().approval.state == ApprovalState::Waiting, withdraw))}
        </Dialog>
    }
}

fn subject(ApprovalDetail { approval, description_html, has_preview, has_file }: ApprovalDetail) -> impl IntoView {
    let t = words();
    let (file, version) = (download_url(approval.tablo_id, approval.subject_id), approval.version);
    let item = (approval.is_current || has_file).then(|| {
        let label = if approval.kind == ItemKind::Etape { t.open_etape() } else { t.see_comments() };
        view! {
            <a class="button" href=approval.kind.path(approval.tablo_id, approval.subject_id)>
                {label}
            </a>
        }
    });
    let download = has_file.then(|| {
        view! {
            <a class="button" href=format!("{file}?version={version}") rel="external">
                <Icon of=Glyph::Download />
                {t.download()}
            </a>
        }
    });
    let is_overtaken = !approval.is_current && approval.state != ApprovalState::Withdrawn;
    view! {
        {is_overtaken
            .then(|| {
                view! {
                    <p class="banner">
                        <Icon of=Glyph::Alert />
                        {t.approval_outdated()}
                    </p>
                }
            })}
        {has_file.then(|| view! { <p class="muted">{t.version_number(version)}</p> })}
        {quote(approval.note)}
        {has_preview
            .then(|| {
                view! {
                    <img
                        class="preview"
                        src=format!("{file}/preview?version={version}")
                        alt=t.preview_of(&approval.title)
                    />
                }
            })}
        <div class="prose" inner_html=description_html></div>
        <div class="choices">{download} {item}</div>
    }
}

fn record(approval: Approval) -> impl IntoView {
    let (t, badge, version) = (words(), state_badge(&approval), approval.version);
    let signed = |person: Option<&_>, at: tablo_model::Moment| {
        format!("{} · {}, {}", t.name_of(person), t.full_date(at.date_naive()), t.time(at))
    };
    let properties = (
        property(t.status(), Some(badge)),
        property(t.kind_name(approval.kind), Some(t.version_number(version))),
        property("SHA-256", approval.sha256.map(|digest| view! { <code class="digest">{digest}</code> })),
        property(t.asked(), Some(signed(approval.asked_by.as_ref(), approval.asked_at))),
        match approval.decided_at {
            Some(at) => property(t.answered(), Some(signed(approval.approver.as_ref(), at))),
            None => property(t.approver(), Some(t.name_of(approval.approver.as_ref()))),
        },
    );
    view! {
        <dl class="properties">{properties}</dl>
        {quote(approval.comment)}
    }
}

fn quote(text: String) -> Option<impl IntoView> {
    (!text.is_empty()).then(|| view! { <blockquote class="quote lines">{text}</blockquote> })
}
