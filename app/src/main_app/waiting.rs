//! Across tablos: the approvals and to-dos that wait for clients, and the changes and requests that wait for the team.

use tablo_model::overview::Waiting;
use tablo_model::task::AssignedTask;

use crate::prelude::*;
use crate::tablo::{ApprovalRow, RequestRow, ToDoRow, Within};

#[server(endpoint = "ui/waiting", input = Json)]
async fn get_waiting(
    approval_cursor: Option<String>,
    change_cursor: Option<String>,
    to_do_cursor: Option<String>,
    request_cursor: Option<String>,
) -> Result<Waiting, Failure> {
    use tablo_model::page::Paging;
    use tablo_server::{approvals, requests, tasks};
    let staff = staff()?;
    let (waiting, changes) = (Paging::new(50, approval_cursor), Paging::new(50, change_cursor));
    let unsettled = approvals::unsettled(&staff, Some(&waiting), Some(&changes)).await?;
    Ok(Waiting {
        approvals: unsettled.waiting.map(|one| approvals::summary(&staff, one)),
        changes_requested: unsettled.changes_requested.map(|one| approvals::summary(&staff, one)),
        to_dos: tasks::to_dos::waiting(&staff, &Paging::new(50, to_do_cursor)).await?,
        requests: requests::open(&staff, &Paging::new(50, request_cursor))
            .await?
            .map(|one| requests::summary(&staff, one)),
    })
}

#[component]
pub fn WaitingPage() -> impl IntoView {
    let (t, place) = (words(), place());
    let lists = move |data: RwSignal<Waiting>| {
        let approval = |approval| view! { <ApprovalRow approval within=Within::Organization viewer=Uuid::nil() /> };
        let request = |request| view! { <RequestRow request with_tablo=true /> };
        let approvals = move || data.get().approvals.items;
        let requests = move || data.get().requests.items;
        let to_do = |AssignedTask { tablo_id, tablo_name, task, .. }| {
            view! { <ToDoRow tablo=tablo_id task is_own=false tablo_name /> }
        };
        let to_dos = move || data.get().to_dos.items;
        let (approvals_title, to_dos_title) = (t.waiting_on_clients(), t.clients_to_dos());
        let requests_title = t.requests_to_answer();
        let changes = move || {
            let (title, approvals) = (t.changes_requested(), move || data.get().changes_requested.items);
            view! {
                <Section title>
                    <ul class="rows">{each(approvals, |approval| approval.id, approval)}</ul>
                    <Pager name="changes" next=move || data.read().changes_requested.next.clone() />
                </Section>
            }
        };
        view! {
            {when(move || !data.read().changes_requested.items.is_empty(), changes)}
            <Section title=approvals_title>
                {rows_or(approvals, |approval| approval.id, approval, t.no_waiting_approvals())}
                <Pager name="approvals" next=move || data.read().approvals.next.clone() />
            </Section>
            <Section title=to_dos_title>
                {rows_or(to_dos, |to_do| to_do.task.id, to_do, t.no_open_to_dos())}
                <Pager name="to-dos" next=move || data.read().to_dos.next.clone() />
            </Section>
            <Section title=requests_title>
                {rows_or(requests, |request| request.id, request, t.no_open_requests())}
                <Pager name="requests" next=move || data.read().requests.next.clone() />
            </Section>
        }
    };
    view! {
        <PageTitle text=t.waiting().to_owned() />
        <div class="page">
            <div class="page-head">
                <h1>{t.waiting()}</h1>
            </div>
            {load(
                move || GetWaiting {
                    approval_cursor: place.parameter("approvals"),
                    change_cursor: place.parameter("changes"),
                    to_do_cursor: place.parameter("to-dos"),
                    request_cursor: place.parameter("requests"),
                },
                lists,
            )}
        </div>
    }
}
