//! The Overview tab. It answers three questions: what is needed from me, where do we stand, and what is next.

mod activity;
mod waiting;

use tablo_model::event::CalendarEntry;
use tablo_model::overview::Overview;
use tablo_model::tablo::Tab;

use super::OpenTablo;
use super::approvals::ApprovalDialogs;
use super::events::{EntryRow, more_due};
use super::requests::RequestDialogs;
use super::status_updates::{StatusUpdateDialogs, update_view};
use crate::chunks::Chunk;
use crate::prelude::*;

const DIALOGS: &[&str] = &[
    "activity",
    "approvals",
    "waiting",
    "record",
    "new-request",
    "request",
    "requests",
    "status_update",
    "post-update",
    "delete-update",
];

#[server(endpoint = "ui/overview", input = Json)]
async fn get_overview(tablo: Uuid) -> Result<Overview, Failure> {
    Ok(tablo_server::overview::get(&actor()?, tablo).await?)
}

pub fn prefetch(open: OpenTablo) {
    open.recent.prefetch(GetOverview { tablo: open.id });
}

pub fn overview(open: OpenTablo) -> AnyView {
    let view = move |data: RwSignal<Overview>| {
        view! {
            <div class="overview">
                <div class="first">
                    <waiting::WaitingForYou open data />
                    <WhereWeStand open data />
                </div>
                <div class="second">
                    {when(move || !data.read().next.items.is_empty(), move || view! { <WhatIsNext open data /> })}
                    <TheRest open data />
                </div>
            </div>
            {Chunk::OverviewDialogs.preload_soon().dialogs(DIALOGS)}
        }
    };
    load_about(&[Topic::Tasks, Topic::Files, Topic::Events], move || GetOverview { tablo: open.id }, view)
}

pub fn overview_dialogs(open: OpenTablo) -> AnyView {
    view! {
        <ApprovalDialogs open />
        <RequestDialogs open />
        <StatusUpdateDialogs open />
        {activity::activity_dialog(open.id)}
    }
    .into_any()
}

#[component]
fn WhereWeStand(open: OpenTablo, data: RwSignal<Overview>) -> impl IntoView {
    let t = words();
    let standing = move || {
        let Overview { progress, current_etape, status_update, .. } = &*data.read();
        let is_blank = progress.total == 0 && current_etape.is_none() && status_update.is_none();
        let advice = if open.may_edit() { t.nothing_planned_advice() } else { t.nothing_planned_reader_advice() };
        let etape = current_etape.clone().map(|etape| {
            view! {
                <a class="current-etape" href=Tab::Etapes.path(open.id)>
                    <span class="visually-hidden">{t.current_etape()} " "</span>
                    <span class="figure-value">{etape.title}</span>
                    {internal_badge(etape.internal)}
                    <small>{t.date_range(etape.start_date, etape.due_date)}</small>
                </a>
            }
        });
        (
            is_blank.then(|| view! { <p class="muted">{advice}</p> }),
            etape,
            (progress.total > 0).then(|| view! { <ProgressBar progress=*progress /> }),
            status_update.clone().map(|update| {
                view! { <div class="status-update">{update_view(update, ().into_any())}</div> }
            }),
        )
    };
    let post =
        open.may_edit().then(|| view! { <Opens name="post-update" class="button small" label=t.post_update() /> });
    view! {
        <section class="standing">
            <div class="toolbar">
                <h2 class="grow">{t.where_we_stand()}</h2>
                {post}
            </div>
            {standing}
            <waiting::WaitingOnOthers open data />
        </section>
    }
}

#[component]
fn WhatIsNext(open: OpenTablo, data: RwSignal<Overview>) -> impl IntoView {
    let (tablo, entries) = (open.id, move || data.read().next.items.clone());
    let rows = move || each(entries, CalendarEntry::key, move |entry| view! { <EntryRow tablo entry /> });
    view! {
        <Section title=words().what_is_next() class="next">
            <ul class="rows">{rows()}</ul>
            {when(move || data.read().next.is_cut, move || more_due(tablo))}
        </Section>
    }
}

/// The description, and the ways to all that the page leaves out.
#[component]
fn TheRest(open: OpenTablo, data: RwSignal<Overview>) -> impl IntoView {
    let t = words();
    let description = move || match data.read().description_html.clone() {
        html if html.is_empty() && open.may.manage => {
            view! { <Opens name="settings" class="link" label=t.add_description() /> }.into_any()
        }
        html => prose(html),
    };
    let link = move |is_shown: fn(&Overview) -> bool, name: &'static str, label: &'static str| {
        when(move || is_shown(&data.read()), move || view! { <Opens name class="link" label /> })
    };
    let may_ask = move || open.may.contribute && !open.may_edit() && open.tablo.read().accepts_requests;
    let ask = when(may_ask, move || view! { <Opens name="new-request" icon=Glyph::Plus label=t.new_request() /> });
    let links = vec![
        link(|data| data.has_activity, "activity", t.activity()),
        link(|data| data.status_update.is_some(), "status_update", t.updates()),
        link(|data| data.has_approvals, "approvals", t.approvals()),
        link(|data| data.has_requests, "requests", t.requests()),
    ];
    view! { <div class="the-rest">{description} {ask} <div class="choices">{links}</div></div> }
}
