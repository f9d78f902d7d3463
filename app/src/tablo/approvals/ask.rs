//! Asking for an approval: of one item, or of several files.

use tablo_model::approval::{Approval, ApprovalState, Needs};
use tablo_model::comment::Feedback;
use tablo_model::item::{ItemKind, Named};

use super::OpenTablo;
use crate::prelude::*;

/// `ids` has commas between them.
#[server(endpoint = "ui/approvals/ask")]
async fn ask_for_approval(
    tablo: Uuid,
    kind: ItemKind,
    ids: String,
    version: Option<i32>,
    #[server(default)] approver_ids: Vec<Uuid>,
    note: String,
    due_date: Option<NaiveDate>,
    needs: Option<Needs>,
    #[server(default)] needs_signature: bool,
) -> Result<Done, Failure> {
    use tablo_model::approval::NewApproval;
    let (t, staff) = (words(), staff()?);
    let ids = ids.split(',').map(str::parse).collect::<Result<_, _>>().map_err(|_| Refusal::NotFound)?;
    let about = NewApproval::about(kind, ids, approver_ids);
    // Only the form of one item shows whether a sign-off waits, so only that can turn it into a plain approval.
    let needs_signature = (needs_signature || version.is_some()).then_some(needs_signature);
    let input = NewApproval { version, note, due_date, needs, needs_signature, ..about };
    let asked = tablo_server::approvals::ask(&staff, tablo, input).await?;
    Ok(Done::notice(match asked.iter().find(|approval| approval.is_past_included_rounds()) {
        Some(approval) => t.asked_past_rounds(approval.round),
        None => t.approval_asked().to_owned(),
    }))
}

#[server(endpoint = "ui/approvals/approvers", input = Json)]
async fn list_approvers(tablo: Uuid) -> Result<Vec<Named>, Failure> {
    Ok(tablo_server::tablos::view_as::clients(&staff()?, tablo).await?)
}

#[component]
pub fn AskAbout(
    open: OpenTablo,
    kind: ItemKind,
    id: Uuid,
    feedback: Memo<Feedback>,
    shared_version: Memo<Option<i32>>,
) -> impl IntoView {
    let t = words();
    let clients = move || choices(t, &feedback.read().clients);
    // A new approval builds the form afresh, which closes and empties it.
    let question = move || (shared_version.get(), clients(), feedback.read().approvals.first().map(|latest| latest.id));
    let ask = move |(version, clients, _): (Option<i32>, Vec<(String, String)>, _)| {
        let version = version.filter(|_| !clients.is_empty())?;
        let latest = feedback.read().approvals.first().cloned();
        Some(view! {
            <Disclosure label=t.ask_for_approval() class="button">
                <Form to=AskForApproval::PATH with=hidden![tablo = open.id, kind, ids = id] stay=true>
                    <Version of=version />
                    {move || {
                        feedback.with(|feedback| rounds_warning(feedback).filter(|_| feedback.waits_for.is_empty()))
                    }}
                    <Terms clients latest />
                    <div class="buttons">
                        <Submit label=t.send() />
                    </div>
                </Form>
            </Disclosure>
        })
    };
    keyed(question, ask)
}

/// For staff who are about to begin a round.
pub fn rounds_warning(feedback: &Feedback) -> Option<AnyView> {
    let counted = feedback.approvals.iter().filter(|approval| approval.state != ApprovalState::Withdrawn);
    let last = counted.max_by_key(|approval| approval.round)?;
    let included = last.included_rounds.filter(|included| last.round >= *included)?;
    Some(view! { <p class="banner">{words().rounds_used(included)}</p> }.into_any())
}

/// The URL's `ids` names the files.
pub fn ask_about_files(tablo: Uuid) -> AnyView {
    let (t, place) = (words(), place());
    let form = move |clients: RwSignal<Vec<Named>>| {
        let (ids, clients) = (text_of(untrack(|| place.parameter("ids"))), choices(t, &clients.read_untracked()));
        match clients.is_empty() {
            true => view! { <p>{t.no_clients_to_ask()}</p> }.into_any(),
            false => view! {
                <Form to=AskForApproval::PATH with=hidden![tablo, kind = ItemKind::File, ids]>
                    <Terms clients latest=None />
                    <Buttons submit=t.send() />
                </Form>
            }
            .into_any(),
        }
    };
    item_dialog(
        "ask",
        move |_| ListApprovers { tablo },
        move |clients| {
            let title = t.ask_about_files(text_of(untrack(|| place.parameter("ids"))).split(',').count());
            view! { <Dialog title>{form(clients)}</Dialog> }
        },
    )
}

fn choices(t: Words, clients: &[Named]) -> Vec<(String, String)> {
    options(clients.iter().map(|client| (client.id, t.client_name(client))))
}

/// They start as those of the `latest` question.
#[component]
fn Terms(clients: Vec<(String, String)>, latest: Option<Approval>) -> impl IntoView {
    let (t, is_alone) = (words(), clients.len() == 1);
    let (needs, is_sign_off) = latest.map(|latest| (latest.needs, latest.needs_signature)).unwrap_or_default();
    let needs = (!is_alone).then(|| {
        let options = options([(Needs::All, t.needs_all()), (Needs::Any, t.needs_any())]);
        view! { <Select name="needs" label=t.who_must_answer() options value=needs.to_string() /> }
    });
    view! {
        <Ticks name="approver_ids" label=t.who_approves() all=is_alone options=clients />
        {needs}
        <TextArea name="note" label=t.note_for_client() rows=2 />
        <Field name="due_date" kind="date" label=t.answer_by() earliest=today() optional=true />
        <Checkbox
            name="needs_signature"
            label=t.ask_for_sign_off()
            hint=t.ask_for_sign_off_hint()
            checked=is_sign_off
        />
    }
}
