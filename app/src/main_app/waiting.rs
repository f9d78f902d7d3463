//! Across tablos: the approvals that clients have yet to give, and the requests that the team has yet to answer.

use tablo_model::overview::Waiting;

use crate::prelude::*;
use crate::tablo::{ApprovalRow, RequestRow, Within};

#[server(endpoint = "ui/waiting", input = Json)]
async fn get_waiting(approval_cursor: Option<String>, request_cursor: Option<String>) -> Result<Waiting, Failure> {
    use tablo_model::page::Paging;
    use tablo_server::{approvals, requests};
    let staff = staff()?;
    Ok(Waiting {
        approvals: approvals::waiting(&staff, &Paging::new(50, approval_cursor))
            .await?
            .map(|one| approvals::summary(&staff, one)),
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
        let (approvals_title, requests_title) = (t.waiting_on_clients(), t.requests_to_answer());
        view! {
            <Section title=approvals_title>
                {rows_or(approvals, |approval| approval.id, approval, t.no_waiting_approvals())}
                <Pager name="approvals" next=move || data.read().approvals.next.clone() />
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
                    request_cursor: place.parameter("requests"),
                },
                lists,
            )}
        </div>
    }
}
