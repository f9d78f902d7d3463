//! One approval, with exactly what was asked; and the lists of them.

use tablo_model::approval::{Approval, ApprovalDetail, ApprovalState};
use tablo_model::item::ItemKind;

use super::answer::Answer;
use super::{ApprovalRow, OpenTablo, Within, record};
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

#[server(endpoint = "ui/approvals/withdraw")]
async fn withdraw_approval(tablo: Uuid, id: Uuid) -> Result<Done, Failure> {
    tablo_server::approvals::withdraw(&staff()?, tablo, id).await?;
    Ok(Done::default())
}

#[component]
pub fn ApprovalDialogs(open: OpenTablo) -> impl IntoView {
    let (t, place, tablo) = (words(), place(), open.id);
    let rows = move |page: RwSignal<Page<Approval>>| {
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
    (
        item_dialog("approvals", list(None), rows),
        item_dialog("waiting", list(Some(ApprovalState::Waiting)), rows),
        record::record_dialog(tablo),
    )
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
        let approval = approval.get()?.approval;
        let outdated = (!approval.is_current && approval.state != ApprovalState::Withdrawn).then(banner);
        let closed = approval.closed_by.as_ref().map(|person| t.answered_for_you(&person.name));
        let terms: Vec<_> = [t.round_name(&approval), t.due_of(&approval), closed].into_iter().flatten().collect();
        let answer = approval.decided_at.map(|_| super::state_badge(&approval));
        let terms = (answer.is_some() || !terms.is_empty())
            .then(|| view! { <p class="terms">{answer} {terms.join(" · ")}</p> });
        Some(view! { <div class="question">{outdated} {terms} {quote(approval.note)}</div> })
    }
}

#[component]
pub fn AnswerAndRecord(open: OpenTablo, approval: Memo<Option<ApprovalDetail>>) -> impl IntoView {
    let (t, tablo) = (words(), open.id);
    let id_if = move |holds: &dyn Fn(&Approval) -> bool| {
        approval.read().as_ref().map(|detail| &detail.approval).filter(|approval| holds(approval)).map(|it| it.id)
    };
    let answer = move |_| approval.get_untracked().map(|detail| view! { <Answer approval=detail.approval /> });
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
        keyed(to_answer, move |id| id.and_then(answer)),
        move || approval.get().map(|detail| record::summary(detail.approval)),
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
