//! The tablos that were shared with a client, and what waits for them in any.

use tablo_model::approval::Approval;
use tablo_model::tablo::{Shelf, Tab, Tablo};
use tablo_model::task::AssignedTask;

use crate::prelude::*;
use crate::tablo::{ApprovalRow, ListTablos, TabloCards, ToDoRow, Within};

#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct WaitingForMe {
    approvals: Page<Approval>,
    to_dos: Page<AssignedTask>,
}

#[server(endpoint = "ui/waiting-for-me", input = Json)]
async fn get_waiting_for_me(
    approval_cursor: Option<String>,
    to_do_cursor: Option<String>,
) -> Result<WaitingForMe, Failure> {
    use tablo_server::{approvals, tasks};
    let (actor, paging) = (actor()?, |cursor| tablo_model::page::Paging::new(20, cursor));
    Ok(WaitingForMe {
        approvals: approvals::waiting(&actor, &paging(approval_cursor))
            .await?
            .map(|one| approvals::summary(&actor, one)),
        to_dos: tasks::to_dos::waiting(&actor, &paging(to_do_cursor)).await?,
    })
}

#[component]
pub fn Home() -> impl IntoView {
    let (t, place, viewer) = (words(), place(), boot().viewer.as_ref().map(|me| me.id).unwrap_or_default());
    let waiting = move |data: RwSignal<WaitingForMe>| {
        let approval = move |approval| view! { <ApprovalRow approval within=Within::Organization viewer /> };
        let to_do = |AssignedTask { tablo_id, tablo_name, task, .. }| {
            view! { <ToDoRow tablo=tablo_id task is_own=true tablo_name /> }
        };
        let section = move || {
            view! {
                <Section title=t.waiting_for_you() class="panel calling">
                    <ul class="rows">
                        {each(move || data.get().approvals.items, |approval| approval.id, approval)}
                        {each(move || data.get().to_dos.items, |to_do| to_do.task.id, to_do)}
                    </ul>
                    <Pager name="approvals" label=t.more_approvals() next=move || data.read().approvals.next.clone() />
                    <Pager name="to-dos" label=t.more_to_dos() next=move || data.read().to_dos.next.clone() />
                </Section>
            }
        };
        let is_paged = move || place.parameter("approvals").or(place.parameter("to-dos")).is_some();
        when(
            move || !data.read().approvals.items.is_empty() || !data.read().to_dos.items.is_empty() || is_paged(),
            section,
        )
    };
    let what_waits = move || GetWaitingForMe {
        approval_cursor: place.parameter("approvals"),
        to_do_cursor: place.parameter("to-dos"),
    };
    let list = move |tablos: RwSignal<Page<Tablo>>| {
        if let ([only], None) = (&tablos.read().items[..], place.parameter("cursor")) {
            return forward(
                LocalPath::from(Tab::Overview.path(only.id)).with("tenant", place.parameter("tenant").as_deref()),
            );
        }
        view! {
            <PageTitle text=t.your_projects().to_owned() />
            <div class="page">
                <div class="page-head">
                    <h1>{t.your_projects()}</h1>
                </div>
                {load(what_waits, waiting)}
                {when(
                    move || tablos.read().items.is_empty(),
                    move || {
                        view! { <Empty icon=Glyph::Grid title=t.nothing_shared() advice=t.nothing_shared_advice() /> }
                    },
                )}
                <TabloCards tablos />
            </div>
        }
        .into_any()
    };
    load(move || ListTablos { shelf: None::<Shelf>, limit: 60, cursor: place.parameter("cursor") }, list)
}
