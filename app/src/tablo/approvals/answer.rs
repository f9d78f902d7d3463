//! The buttons that answer an approval.

use tablo_model::approval::{Approval, Verdict};

use super::unsent;
use crate::prelude::*;

/// An approval is for good, so it takes a second button. After it comes the next question that waits.
#[server(endpoint = "ui/approvals/decide")]
async fn decide(
    tablo: Uuid,
    id: Uuid,
    state: Option<Verdict>,
    comment: String,
    signed_name: Option<String>,
    #[server(default)] confirmed: bool,
) -> Result<Done, Failure> {
    use tablo_model::item::ItemKind;
    use tablo_server::approvals;
    let (t, actor, missing) =
        (words(), actor()?, |field| Refusal::invalid(field, tablo_model::refusal::Problem::Required));
    let state = match state {
        _ if confirmed => Verdict::Approved,
        Some(Verdict::Approved) => return Err(missing("confirmed").into()),
        state => state.ok_or(missing("state"))?,
    };
    let decision = tablo_model::approval::Decision { state, comment, signed_name };
    let answered = approvals::decide(&actor, tablo, id, decision).await?;
    let thanks = match state {
        Verdict::Approved => t.approval_thanks(),
        Verdict::ChangesRequested => t.changes_sent(),
        Verdict::Declined => t.declining_sent(),
    };
    Ok(match approvals::next_after(&actor, &answered).await? {
        Some(next) => Done {
            notice: Some(format!("{thanks} {}", t.next_question(next.name))),
            ..Done::go(ItemKind::Approval.path(tablo, next.id))
        },
        None => Done::notice(thanks),
    })
}

#[component]
pub fn Answer(approval: Approval) -> impl IntoView {
    let (t, Approval { tablo_id: tablo, id, needs_signature, .. }) = (words(), &approval);
    let (with, is_sign_off, agreement) = (hidden![tablo, id], *needs_signature, t.agreement_of(&approval));
    // A comment with an approval is often an objection.
    let has_comment = RwSignal::new(false);
    let question = Signal::derive(move || match (is_sign_off, has_comment.get()) {
        (true, true) => format!("{} {agreement}", t.approve_with_comment_question()),
        (true, false) => agreement.clone(),
        (false, true) => t.approve_with_comment_question().to_owned(),
        (false, false) => t.approve_question().to_owned(),
    });
    let on_click = move |event| has_comment.set(unsent::take_along(&event));
    let button = |label: &'static str, class, verdict: Verdict| {
        view! { <Submit label class sends=("state", verdict.as_str()) /> }
    };
    let (hint, changes, approve, answer) = match is_sign_off {
        true => (t.sign_off_hint(), t.ask_for_changes_briefly(), t.sign_off(), t.sign_and_approve()),
        false => (t.decision_hint(), t.ask_for_changes(), t.approve(), t.yes_approve()),
    };
    let field = is_sign_off.then(|| ("signed_name", t.your_full_name()));
    view! {
        <Form to=Decide::PATH with class="decision">
            <TextArea name="comment" label=t.your_comment() hint rows=2 />
            <div class="answers" class:three=is_sign_off on:click=on_click>
                <Confirmation name="confirmed" question answer nostrip:field=field />
                {is_sign_off.then(|| button(t.decline(), "button", Verdict::Declined))}
                {button(changes, "button", Verdict::ChangesRequested)}
                {button(approve, "button primary", Verdict::Approved)}
            </div>
        </Form>
    }
}
