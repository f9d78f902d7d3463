//! The tablos that were shared with a client, and what waits for them in any.

use tablo_model::approval::Approval;
use tablo_model::tablo::{Shelf, Tab, Tablo};

use crate::prelude::*;
use crate::tablo::{ApprovalRow, ListTablos, TabloCards, Within};

#[server(endpoint = "ui/approvals/waiting", input = Json)]
async fn waiting_approvals() -> Result<Vec<Approval>, Failure> {
    let actor = actor()?;
    let page = tablo_server::approvals::waiting(&actor, &tablo_model::page::Paging::new(20, None)).await?;
    Ok(page.map(|approval| tablo_server::approvals::summary(&actor, approval)).items)
}

#[component]
pub fn Home() -> impl IntoView {
    let (t, place, viewer) = (words(), place(), boot().viewer.as_ref().map(|me| me.id).unwrap_or_default());
    let waiting = move |approvals: RwSignal<Vec<Approval>>| {
        let row = move |approval| view! { <ApprovalRow approval within=Within::Organization viewer /> };
        let section = move || {
            view! {
                <Section title=t.waiting_for_you() class="panel calling">
                    <ul class="rows">{each(move || approvals.get(), |approval| approval.id, row)}</ul>
                </Section>
            }
        };
        when(move || !approvals.read().is_empty(), section)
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
                {load(|| WaitingApprovals {}, waiting)}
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
