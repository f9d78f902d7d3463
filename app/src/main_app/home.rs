//! The active tablos, each with what it needs.

use leptos::ev::SubmitEvent;
use tablo_model::home::{Concern, HomeFilter, HomeSort, TabloSummary};
use tablo_model::tablo::Tab;

use super::new_tablo::Starters;
use crate::prelude::*;
use crate::tablo::health_badge;

#[server(endpoint = "ui/home/summaries", input = Json)]
async fn list_summaries(filter: HomeFilter, cursor: Option<String>) -> Result<Page<TabloSummary>, Failure> {
    Ok(tablo_server::home::list(&staff()?, &filter, &tablo_model::page::Paging::new(60, cursor)).await?)
}

pub fn active_tablos(may_create: bool) -> AnyView {
    let (t, place) = (words(), place());
    let filter = Memo::new(move |_| HomeFilter {
        q: place.parameter("q"),
        only: place.parsed("only"),
        sort: place.parsed("sort").unwrap_or_default(),
    });
    let list = move |page: RwSignal<Page<TabloSummary>>| {
        let is_filtered = move || filter.with(|filter| filter.q.is_some() || filter.only.is_some());
        let is_empty = move || page.read().items.is_empty();
        let empty = move |is_filtered: bool| match (is_filtered, may_create) {
            (true, _) => {
                view! { <Empty icon=Glyph::Grid title=t.no_tablo_matches() advice=t.no_matches_advice() /> }.into_any()
            }
            (_, true) => {
                (view! { <Empty icon=Glyph::Grid title=t.no_tablos() advice=t.no_tablos_advice() /> }, Starters())
                    .into_any()
            }
            _ => view! { <Empty icon=Glyph::Grid title=t.nothing_shared() advice=t.nothing_shared_advice() /> }
                .into_any(),
        };
        // Once shown they stay, so that emptying a filter does not take its field away.
        let has_filters =
            Memo::new(move |had: Option<&bool>| had == Some(&true) || is_filtered() || page.read().items.len() > 1);
        let is_admin = boot().viewer.as_ref().is_some_and(|viewer| viewer.role.runs_organization());
        let may_be_new =
            move || is_admin && !is_filtered() && page.read().items.iter().all(|one| one.clients.is_empty());
        view! {
            {when(may_be_new, super::first_steps::first_steps)}
            {when(move || has_filters.get(), move || view! { <Filters filter /> })}
            {when(is_empty, move || keyed(is_filtered, empty))}
            <ul class="rows boxed">{each(move || page.get().items, |tablo| tablo.id, summary)}</ul>
            <Pager next=move || page.read().next.clone() />
        }
    };
    load(move || ListSummaries { filter: filter.get(), cursor: place.parameter("cursor") }, list)
}

#[component]
fn Filters(filter: Memo<HomeFilter>) -> impl IntoView {
    let (t, place) = (words(), place());
    // The controls start afresh when something else, such as the sidebar's link, changes the URL.
    let outside_changes = Memo::new(move |count: Option<&u32>| {
        filter.track();
        count.map_or(0, |count| count + u32::from(find(".filters:focus-within").is_none()))
    });
    let form = move |_| {
        let HomeFilter { q, only, sort } = filter.get();
        let concerns = options([
            (Concern::NeedsMe, t.needs_me()),
            (Concern::Late, t.has_late_tasks()),
            (Concern::WaitingOnClients, t.waiting_on_clients()),
            (Concern::AtRisk, t.at_risk_or_worse()),
        ]);
        let sorts = options([
            (HomeSort::Attention, t.sort_by_attention()),
            (HomeSort::Name, t.sort_by_name()),
            (HomeSort::NextDate, t.sort_by_next_date()),
            (HomeSort::ClientLooked, t.sort_by_client_visit()),
        ]);
        let (on_input, on_submit) =
            (move |event| place.apply_filters(&event), |event: SubmitEvent| event.prevent_default());
        view! {
            <form
                class="filters"
                method="get"
                role="search"
                aria-label=t.filter()
                on:input=on_input
                on:submit=on_submit
            >
                <Field name="q" kind="search" label=t.tablo_or_client() value=text_of(q) compact=true optional=true />
                <Select
                    name="only"
                    label=t.only()
                    none=t.all_tablos()
                    options=concerns
                    value=text_of(only)
                    compact=true
                />
                <Select name="sort" label=t.sort() options=sorts value=sort.as_str() compact=true />
                <button class="button until-hydrated">{t.filter()}</button>
            </form>
        }
    };
    view! { <div class="toolbar">{keyed(move || outside_changes.get(), form)}</div> }
}

fn summary(tablo: TabloSummary) -> impl IntoView {
    let (t, id) = (words(), tablo.id);
    let looked = tablo
        .client_looked_at
        .map_or(t.client_never_looked().to_owned(), |at| t.client_looked(t.date(at.date_naive())));
    let clients = match &tablo.clients[..] {
        [] => t.no_client_yet().to_owned(),
        names => format!("{} · {looked}", names.join(", ")),
    };
    let next = tablo.next_date.zip(tablo.next_title).map(|(date, title)| format!("{} · {title}", t.day(date)));
    let count = |number: i64, class: &'static str, href: String, label: String| {
        (number > 0).then(|| {
            view! {
                <a class=class href=href>
                    {label}
                </a>
            }
        })
    };
    let counts = (
        count(tablo.mine, "badge mine", "/my-tasks".into(), t.n_mine_due(tablo.mine)),
        count(tablo.waiting_on_team, "badge mine", "/waiting".into(), t.n_for_the_team(tablo.waiting_on_team)),
        count(tablo.unread, "badge mine", Tab::Discussion.path(id), t.n_unread(tablo.unread)),
        count(tablo.late, "badge bad", Tab::Overview.path(id), t.n_late(tablo.late)),
        count(tablo.waiting_on_clients, "badge", Tab::Overview.path(id), t.n_for_the_client(tablo.waiting_on_clients)),
    );
    let initial = tablo_model::text::initial(&tablo.name).to_owned();
    view! {
        <li class="row summary" style=tint(tablo.color)>
            <span class="tile" data-initial=initial aria-hidden="true"></span>
            <div class="who">
                <a class="strong" href=Tab::Overview.path(id)>
                    {tablo.name}
                </a>
                <small>{clients}</small>
            </div>
            <div class="stage-of">
                <span>{tablo.current_etape} " " {tablo.health.map(health_badge)}</span>
                <small class="truncate">{next}</small>
            </div>
            <div class="facts">{counts}</div>
            <ProgressBar progress=tablo.progress />
        </li>
    }
}
