//! The record of one approval: beside its item, and on a page of its own for printing.

use tablo_model::Moment;
use tablo_model::account::Person;
use tablo_model::approval::{Approval, ApprovalDetail};

use super::state_badge;
use crate::prelude::*;

#[server(endpoint = "ui/approvals/get", input = Json)]
async fn get_approval(tablo: Uuid, id: Uuid) -> Result<ApprovalDetail, Failure> {
    Ok(tablo_server::approvals::get(&actor()?, tablo, id).await?)
}

/// Beside the item.
pub fn summary(approval: Approval) -> impl IntoView {
    let t = words();
    let whole = approval.decided_at.map(|_| {
        view! {
            <a class="link" href=approval.record_path()>
                {t.see_the_record()}
            </a>
        }
    });
    // Paper cannot unfold anything, so it gets a copy of its own.
    let checksum = checksum_of(&approval).map(|digest| {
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
            <dl class="properties">{facts(&approval)}</dl>
            {quote(approval.comment)}
            {approval.url.map(|_| view! { <p class="note">{t.covers_the_address()}</p> })}
            {checksum}
            {whole}
        </div>
    }
}

pub fn record_dialog(tablo: Uuid) -> AnyView {
    let t = words();
    let dialog = move |detail: RwSignal<ApprovalDetail>| {
        view! {
            <Dialog title=t.record_of(&detail.read_untracked().approval.title) wide=true>
                {move || whole_record(detail.get())}
                <div class="buttons">
                    <PrintButton />
                </div>
            </Dialog>
        }
    };
    item_dialog("record", move |id| GetApproval { tablo, id }, dialog)
}

fn whole_record(ApprovalDetail { approval, description_html, .. }: ApprovalDetail) -> impl IntoView {
    let (t, agency) = (words(), boot().viewer.as_ref().map(|me| me.organization_name.clone()));
    let text = |label, value: &Option<String>| property(label, value.clone().filter(|value| !value.is_empty()));
    let rest = vec![
        text(t.email(), &approval.signed_email),
        property(t.signed_in_by(), approval.signed_method.map(|method| t.method_name(method))),
        text(t.signed_from(), &approval.signed_address),
        property(t.time_zone(), Some(format!("UTC{}", approval.decided_at.unwrap_or(approval.asked_at).offset()))),
        property(t.checksum(), checksum_of(&approval).map(|digest| view! { <code class="digest">{digest}</code> })),
    ];
    let agreement = approval.is_signed().then(|| view! { <p class="strong">{t.agreement_of(&approval)}</p> });
    let project = format!("{} · {}", text_of(agency), approval.tablo_name);
    view! {
        <div class="record whole">
            <p class="muted">{project}</p>
            {quote(approval.note.clone())}
            {prose(description_html)}
            {agreement}
            <dl class="properties">{facts(&approval)} {rest}</dl>
            {quote(approval.comment)}
            {approval.url.map(|_| view! { <p class="note">{t.covers_the_address()}</p> })}
        </div>
    }
}

/// That of a link's shortcut would prove nothing.
fn checksum_of(approval: &Approval) -> Option<String> {
    approval.sha256.clone().filter(|_| approval.url.is_none())
}

fn facts(approval: &Approval) -> Vec<Option<AnyView>> {
    let t = words();
    let by = |person: &Option<Person>, at: Moment| {
        format!("{} · {}, {}", t.name_of(person.as_ref()), t.full_date(at.date_naive()), t.time(at))
    };
    let version = [Some(t.version_number(approval.version)), t.round_name(approval)];
    vec![
        property(t.status(), Some(state_badge(approval))),
        property(t.kind_name(approval.kind), Some(version.into_iter().flatten().collect::<Vec<_>>().join(" · "))),
        property(t.asked(), Some(by(&approval.asked_by, approval.asked_at))),
        property(t.due_date(), approval.due_date.map(|date| t.full_date(date))),
        match approval.decided_at {
            Some(at) => property(t.answered(), Some(by(&approval.approver, at))),
            None => property(t.approver(), Some(t.name_of(approval.approver.as_ref()))),
        },
        property(t.web_address(), approval.url.clone()),
        property(t.signed_as(), approval.signed_name.clone()),
    ]
}
