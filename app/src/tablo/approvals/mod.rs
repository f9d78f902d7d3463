//! Approvals in lists, and under the item that they are about.

mod answer;
mod ask;
mod dialogs;
mod record;
pub(super) mod unsent;

pub use ask::{ask_about_files, rounds_warning};
pub use dialogs::{AnswerAndRecord, ApprovalDialog, ApprovalDialogs, Question};
use tablo_model::approval::{Approval, ApprovalState, Needs};
use tablo_model::comment::Feedback;
use tablo_model::item::ItemKind;
use tablo_model::tablo::Tab;

use super::OpenTablo;
use crate::prelude::*;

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
    // A phone cuts the line short, so a date to answer by leads.
    let (due, day) = (t.due_of(&approval), t.day(approval.decided_at.unwrap_or(approval.asked_at).date_naive()));
    let day = due.is_none().then_some(day);
    let about = [
        due,
        (within == Within::Organization).then(|| approval.tablo_name.clone()),
        t.round_name(&approval),
        (within != Within::Item).then_some(person),
        (approval.kind == ItemKind::File).then(|| t.version_number(approval.version)),
        day,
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
    let t = words();
    match &approval.closed_by {
        Some(_) => badge("badge", t.answered_by_another()),
        None if approval.is_signed() && approval.is_current => badge("badge good", t.signed_off()),
        None => approval_badge(approval.state, approval.decided_at.is_some() && !approval.is_current),
    }
}

pub fn approval_badge(state: ApprovalState, is_outdated: bool) -> AnyView {
    let t = words();
    let (class, name) = match state {
        ApprovalState::Waiting => ("badge warning", t.approval_waiting()),
        ApprovalState::Approved if is_outdated => ("badge", t.approved_earlier_version()),
        ApprovalState::Approved => ("badge good", t.approved()),
        ApprovalState::ChangesRequested => (if is_outdated { "badge" } else { "badge bad" }, t.changes_requested()),
        ApprovalState::Declined => (if is_outdated { "badge" } else { "badge bad" }, t.approval_declined()),
        ApprovalState::Withdrawn => ("badge", t.approval_withdrawn()),
        ApprovalState::Superseded => ("badge", t.approval_superseded()),
    };
    badge(class, name)
}

fn badge(class: &'static str, name: &'static str) -> AnyView {
    view! { <span class=class>{name}</span> }.into_any()
}

/// The item's one state, and whom it waits for. With one approval, its row says as much.
fn standing(feedback: &Feedback) -> Option<impl IntoView + use<>> {
    let (t, state) = (words(), feedback.state.filter(|_| feedback.approvals.len() > 1)?);
    let mut waiting = feedback.approvals.iter().filter(|approval| approval.state == ApprovalState::Waiting);
    let names: Vec<_> = feedback.waits_for.iter().map(|person| t.name_of(Some(person))).collect();
    let whom = match waiting.all(|approval| approval.needs == Needs::Any) {
        _ if names.is_empty() => None,
        true if names.len() > 1 => Some(t.waits_for_any(names.join(", "))),
        _ => Some(t.waits_for_all(names.join(", "))),
    };
    Some(view! { <p class="standing-approval">{approval_badge(state, false)} <span class="muted">{whom}</span></p> })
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
            {move || standing(&feedback.read())}
            <ul class="rows">{each(move || feedback.get().approvals, |approval| approval.id, row)}</ul>
            {when(move || feedback.read().has_more_approvals, earlier)}
            {open.may_edit().then(|| view! { <ask::AskAbout open kind id feedback shared_version /> })}
        </section>
    }
}
