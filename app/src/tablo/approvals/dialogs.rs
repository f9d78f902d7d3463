//! One approval, with exactly what was asked and the buttons that answer; and the record of them all.

use tablo_model::approval::{Approval, ApprovalDetail, ApprovalState, Verdict};
use tablo_model::item::ItemKind;

use super::{ApprovalRow, OpenTablo, Within, state_badge, unsent};
use crate::prelude::*;
use crate::tablo::remind::Remind;

#[server(endpoint = "ui/approvals/list", input = Json)]
async fn list_approvals(
    tablo: Uuid,
    subject_id: Option<Uuid>,
    state: Option<ApprovalState>,
    cursor: Option<String>,
) -> Result<Page<Approval>, Failure> {
    let (actor, paging) = (actor()?, tablo_model::page::Paging::new(30, cursor));
    let filter = tablo_server::approvals::ApprovalFilter { subject_id, state };
    let page = tablo_server::approvals::list(&actor, tablo, &filter, &paging).await?;
    Ok(page.map(|approval| tablo_server::approvals::summary(&actor, approval)))
}

/// An approval is for good, so it takes a second button.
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
        Some(Verdict::Approved) => return Err(missing("confirmed").into()),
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
    let list = move |state| {
        move |_| ListApprovals { tablo, subject_id: place.parsed("id"), state, cursor: place.parameter("more") }
    };
    (item_dialog("approvals", list(None), record), item_dialog("waiting", list(Some(ApprovalState::Waiting)), record))
}

/// For an approval that has no file to show.
#[component]
pub fn ApprovalDialog(open: OpenTablo, approval: Memo<Option<ApprovalDetail>>) -> impl IntoView {
    let title = move || text_of(approval.read().as_ref().map(|detail| &detail.approval.title));
    view! {
        <Dialog title wide=true>
            <Question approval />
            {move || approval.get().map(copy_of_the_item)}
            <AnswerAndRecord open approval />
        </Dialog>
    }
}

/// What was asked, for above the thing itself.
#[component]
pub fn Question(approval: Memo<Option<ApprovalDetail>>) -> impl IntoView {
    let t = words();
    let banner = move || {
        view! {
            <p class="banner">
                <Icon of=Glyph::Alert />
                {t.approval_outdated()}
            </p>
        }
    };
    move || {
        let Approval { is_current, state, note, .. } = approval.get()?.approval;
        let outdated = (!is_current && state != ApprovalState::Withdrawn).then(banner);
        Some(view! { <div class="question">{outdated} {quote(note)}</div> })
    }
}

#[component]
pub fn AnswerAndRecord(open: OpenTablo, approval: Memo<Option<ApprovalDetail>>) -> impl IntoView {
    let (t, tablo) = (words(), open.id);
    let id_if = move |holds: &dyn Fn(&Approval) -> bool| {
        approval.read().as_ref().map(|detail| &detail.approval).filter(|approval| holds(approval)).map(|it| it.id)
    };
    let answer = move |id: Uuid| {
        // A comment with an approval is often an objection.
        let has_comment = RwSignal::new(false);
        let question =
            Signal::derive(
                move || if has_comment.get() { t.approve_with_comment_question() } else { t.approve_question() },
            );
        let on_click = move |event| has_comment.set(unsent::take_along(&event));
        view! {
            <Form to=Decide::PATH with=hidden![tablo, id] class="decision">
                <TextArea name="comment" label=t.your_comment() hint=t.decision_hint() rows=2 />
                <div class="answers" on:click=on_click>
                    <Confirmation name="confirmed" question answer=t.yes_approve() />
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
    let withdraw = move |id: Uuid| {
        view! {
            <div class="buttons">
                <Action to=WithdrawApproval::PATH with=hidden![tablo, id] label=t.withdraw() class="button" />
                <Remind tablo id />
            </div>
        }
    };
    let to_answer = move || id_if(&|approval| open.may.contribute && approval.waits_for(open.viewer));
    let to_withdraw = move || id_if(&|approval| approval.state == ApprovalState::Waiting);
    (
        keyed(to_answer, move |id| id.map(answer)),
        move || approval.get().map(|detail| record(detail.approval)),
        open.may_edit().then(|| keyed(to_withdraw, move |id| id.map(withdraw))),
    )
}

fn copy_of_the_item(ApprovalDetail { approval, description_html, .. }: ApprovalDetail) -> impl IntoView {
    let t = words();
    let item = approval.is_current.then(|| {
        let label = if approval.kind == ItemKind::Etape { t.open_etape() } else { t.see_comments() };
        let href = approval.kind.path(approval.tablo_id, approval.subject_id);
        view! {
            <a class="button" href=href>
                {label}
            </a>
        }
    });
    view! {
        {prose(description_html)}
        <div class="choices">{item}</div>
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
        property(t.asked(), Some(signed(approval.asked_by.as_ref(), approval.asked_at))),
        match approval.decided_at {
            Some(at) => property(t.answered(), Some(signed(approval.approver.as_ref(), at))),
            None => property(t.approver(), Some(t.name_of(approval.approver.as_ref()))),
        },
    );
    // Paper cannot unfold anything, so it gets a copy of its own.
    let checksum = approval.sha256.map(|digest| {
        let printed = format!("SHA-256 {digest}");
        view! {
            <Disclosure label=t.checksum() class="link">
                <code class="digest">{digest}</code>
            </Disclosure>
            <code class="digest on-paper">{printed}</code>
        }
    });
    view! {
        <div class="record">
            <dl class="properties">{properties}</dl>
            {quote(approval.comment)}
            {checksum}
        </div>
    }
}

fn quote(text: String) -> Option<impl IntoView> {
    (!text.is_empty()).then(|| view! { <blockquote class="quote lines">{text}</blockquote> })
}
