//! Approvals in lists, and under the item that they are about.

mod dialogs;
pub(super) mod unsent;

pub use dialogs::{AnswerAndRecord, ApprovalDialog, ApprovalDialogs, Question};
use tablo_model::approval::{Approval, ApprovalState};
use tablo_model::comment::Feedback;
use tablo_model::item::ItemKind;
use tablo_model::tablo::Tab;

use super::OpenTablo;
use crate::prelude::*;

#[server(endpoint = "ui/approvals/ask")]
async fn ask_for_approval(
    tablo: Uuid,
    kind: ItemKind,
    id: Uuid,
    version: i32,
    #[server(default)] approver_ids: Vec<Uuid>,
    note: String,
) -> Result<Done, Failure> {
    let (t, input) = (
        words(),
        tablo_model::approval::NewApproval { kind, subject_id: id, approver_ids, note, version: Some(version) },
    );
    tablo_server::approvals::ask(&staff()?, tablo, input).await?;
    Ok(Done::notice(t.approval_asked()))
}

/// What a row says first, which is whatever the list around it does not.
#[derive(Clone, Copy, PartialEq)]
pub enum Within {
    Item,
    Tablo,
    Organization,
}

#[component]
pub fn ApprovalRow(approval: Approval, within: Within, viewer: Uuid) -> impl IntoView {
    let t = words();
    let (approver, is_mine) = (t.name_of(approval.approver.as_ref()), approval.waits_for(viewer));
    let person = if is_mine { t.asked_by(t.name_of(approval.asked_by.as_ref())) } else { approver.clone() };
    let about = [
        (within == Within::Organization).then(|| approval.tablo_name.clone()),
        (within != Within::Item).then_some(person),
        (approval.kind == ItemKind::File).then(|| t.version_number(approval.version)),
        Some(t.day(approval.decided_at.unwrap_or(approval.asked_at).date_naive())),
    ];
    let (href, about) = (
        ItemKind::Approval.path(approval.tablo_id, approval.id),
        about.into_iter().flatten().collect::<Vec<_>>().join(" · "),
    );
    let end = match is_mine {
        true => view! {
            <a class="button primary small" href=href.clone() aria-label=t.review_named(&approval.title)>
                {t.review()}
            </a>
        }
        .into_any(),
        false => state_badge(&approval),
    };
    view! {
        <li class="row">
            <Icon of=kind_glyph(approval.kind) />
            <a class="grow" href=href>
                <span class="strong">{if within == Within::Item { approver } else { approval.title }}</span>
                <small>{about}</small>
            </a>
            {internal_badge(approval.internal)}
            {end}
        </li>
    }
}

fn state_badge(approval: &Approval) -> AnyView {
    approval_badge(approval.state, approval.decided_at.is_some() && !approval.is_current)
}

pub fn approval_badge(state: ApprovalState, is_outdated: bool) -> AnyView {
    let t = words();
    let (class, name) = match state {
        ApprovalState::Waiting => ("badge warning", t.approval_waiting()),
        ApprovalState::Approved if is_outdated => ("badge", t.approved_earlier_version()),
        ApprovalState::Approved => ("badge good", t.approved()),
        ApprovalState::ChangesRequested => (if is_outdated { "badge" } else { "badge bad" }, t.changes_requested()),
        ApprovalState::Withdrawn => ("badge", t.approval_withdrawn()),
        ApprovalState::Superseded => ("badge", t.approval_superseded()),
    };
    view! { <span class=class>{name}</span> }.into_any()
}

/// The approvals of one item, and for staff the form that asks for one.
#[component]
pub fn ApprovalsOf(
    open: OpenTablo,
    kind: ItemKind,
    id: Uuid,
    feedback: Memo<Feedback>,
    /// Absent while the item is internal.
    shared_version: Memo<Option<i32>>,
) -> impl IntoView {
    let t = words();
    let clients = move || options(feedback.read().clients.iter().map(|client| (client.id, t.client_name(client))));
    // A new approval builds the form afresh, which closes and empties it.
    let question = move || (shared_version.get(), clients(), feedback.read().approvals.first().map(|latest| latest.id));
    let ask = move |(version, clients, _): (Option<i32>, Vec<(String, String)>, _)| {
        let version = version.filter(|_| !clients.is_empty())?;
        Some(view! {
            <Disclosure label=t.ask_for_approval() class="button">
                <Form to=AskForApproval::PATH with=hidden![tablo = open.id, kind, id] stay=true>
                    <Version of=version />
                    <Ticks name="approver_ids" label=t.who_approves() all=clients.len() == 1 options=clients />
                    <TextArea name="note" label=t.note_for_client() rows=2 />
                    <div class="buttons">
                        <Submit label=t.send() />
                    </div>
                </Form>
            </Disclosure>
        })
    };
    let earlier = move || {
        view! {
            <a class="link" href=format!("{}?open=approvals&id={id}", Tab::Overview.path(open.id))>
                {t.earlier_approvals()}
            </a>
        }
    };
    let row = move |approval| view! { <ApprovalRow approval within=Within::Item viewer=open.viewer /> };
    view! {
        <section class="approvals">
            {when(move || !feedback.read().approvals.is_empty(), move || view! { <h3>{t.approvals()}</h3> })}
            <ul class="rows">{each(move || feedback.get().approvals, |approval| approval.id, row)}</ul>
            {when(move || feedback.read().has_more_approvals, earlier)} {open.may_edit().then(|| keyed(question, ask))}
        </section>
    }
}
