//! Where the tablo stands, what is new and what is waiting.

use tablo_model::item::ItemKind;
use tablo_model::overview::{Activity, Deed, Overview};
use tablo_model::tablo::Tab;

use super::approvals::{ApprovalDialogs, ApprovalRow, Within};
use super::events::{EventRow, at_occurrence};
use super::files::FileRow;
use super::requests::{RequestDialogs, RequestRow};
use super::status_updates::{LatestUpdate, StatusUpdateDialogs};
use super::{OpenTablo, TaskRow, ToDoRow};
use crate::chunks::Chunk;
use crate::prelude::*;

const DIALOGS: &[&str] =
    &["approvals", "waiting", "new-request", "request", "requests", "status_update", "post-update", "delete-update"];

#[server(endpoint = "ui/overview", input = Json)]
async fn get_overview(tablo: Uuid, cursor: Option<String>) -> Result<Overview, Failure> {
    Ok(tablo_server::overview::get(&actor()?, tablo, cursor).await?)
}

pub fn prefetch(open: OpenTablo) {
    open.recent.prefetch(GetOverview { tablo: open.id, cursor: None });
}

pub fn overview(open: OpenTablo) -> AnyView {
    let (t, place, tablo) = (words(), place(), open.id);
    let view = move |data: RwSignal<Overview>| {
        let task = move |task: tablo_model::task::Task| {
            let href = ItemKind::Task.path(tablo, task.id);
            view! { <TaskRow tablo task href may_edit=open.may_edit() /> }
        };
        let event = move |event: tablo_model::event::Event| {
            let href = at_occurrence(ItemKind::Event.path(tablo, event.id).into(), event.occurrence);
            view! { <EventRow event href /> }
        };
        let file = move |file: tablo_model::file::File| {
            let href = ItemKind::File.path(tablo, file.id);
            view! { <FileRow tablo file href /> }
        };
        let approval = move |approval| view! { <ApprovalRow approval within=Within::Tablo viewer=open.viewer /> };
        let to_do = move |task| view! { <ToDoRow tablo task is_own=open.may.contribute && !open.may_edit() /> };
        let more = move |is_cut: fn(&Overview) -> bool, href: String, label: &'static str| {
            when(
                move || is_cut(&data.read()),
                move || {
                    view! {
                        <a class="link" href=href.clone()>
                            {label}
                        </a>
                    }
                },
            )
        };
        let tasks_by_date = move || format!("{}?view=list&sort=due_date", Tab::Tasks.path(tablo));
        let waiting = move || {
            let whose = if open.may_edit() { "group=assignee".to_owned() } else { format!("assignee={}", open.viewer) };
            let is_mine = data.read().waiting.items.iter().any(|approval| approval.waits_for(open.viewer))
                || data.read().to_dos.items.iter().any(|task| task.assignee_id == Some(open.viewer));
            let (approvals, to_dos) =
                (move || data.read().waiting.items.clone(), move || data.read().to_dos.items.clone());
            view! {
                <Section
                    title=if is_mine { t.waiting_for_you() } else { t.waiting_on_clients() }
                    class=if is_mine { "panel calling" } else { "panel" }
                >
                    <ul class="rows">
                        {each(approvals, |approval| approval.id, approval)} {each(to_dos, |task| task.id, to_do)}
                    </ul>
                    {more(
                        |data| data.waiting.is_cut,
                        format!("{}?open=waiting", Tab::Overview.path(tablo)),
                        t.more_approvals(),
                    )}
                    {more(|data| data.to_dos.is_cut, format!("{}&{whose}", tasks_by_date()), t.more_to_dos())}
                </Section>
            }
        };
        let answered = move || {
            view! {
                <Section title=t.approvals()>
                    <ul class="rows">{each(move || data.read().answered.clone(), |approval| approval.id, approval)}</ul>
                    <Opens name="approvals" class="link" label=t.all_approvals() />
                </Section>
            }
        };
        let has_requests = move || !data.read().requests.is_empty();
        let requests = move || {
            let may_ask = move || open.may.contribute && !open.may_edit() && open.tablo.read().accepts_requests;
            let if_empty = if open.may_edit() { t.no_requests() } else { t.no_requests_advice() };
            let (title, row) = (t.requests(), |request| view! { <RequestRow request /> });
            view! {
                <Section title>
                    {rows_or(move || data.read().requests.clone(), |request| request.id, row, if_empty)}
                    <div class="panel-foot">
                        {when(
                            may_ask,
                            move || view! { <Opens name="new-request" icon=Glyph::Plus label=t.new_request() /> },
                        )}
                        {when(
                            has_requests,
                            move || view! { <Opens name="requests" class="link" label=t.all_requests() /> },
                        )}
                    </div>
                </Section>
            }
        };
        let due = move |has_to_dos: bool| {
            let if_empty = if has_to_dos { t.nothing_else_due() } else { t.nothing_due() };
            rows_or(move || data.read().due.items.clone(), |task| task.id, task, if_empty)
        };
        let (due_title, files_title) = (t.due_and_late(), t.recent_files());
        let (events_title, activity_title) = (t.next_events(), t.activity());
        let events = move || data.read().events.items.clone();
        let entries = move || data.read().activity.items.clone();
        let entry = move |entry| activity_row(tablo, entry);
        view! {
            <LatestUpdate latest=Memo::new(move |_| data.read().status_update.clone()) />
            {when(move || !data.read().waiting.items.is_empty() || !data.read().to_dos.items.is_empty(), waiting)}
            <ProgressSummary open data />
            <div class="overview">
                <div class="stack">
                    <Section title=due_title>
                        {keyed(move || !data.read().to_dos.items.is_empty(), due)}
                        {more(|data| data.due.is_cut, tasks_by_date(), t.more_tasks())}
                    </Section>
                    {when(move || has_requests() || open.tablo.read().accepts_requests, requests)}
                    <Section title=files_title>
                        {rows_or(move || data.read().files.items.clone(), |file| file.id, file, t.no_recent_files())}
                        {more(|data| data.files.is_cut, Tab::Files.path(tablo), t.more_files())}
                    </Section>
                </div>
                <div class="stack">
                    <Section title=events_title>
                        {rows_or(events, |event| (event.id, event.occurrence), event, t.no_next_events())}
                        {more(|data| data.events.is_cut, Tab::Events.path(tablo), t.more_events())}
                    </Section>
                    {when(move || !data.read().answered.is_empty(), answered)}
                    <Section title=activity_title>
                        {rows_or(entries, |entry| entry.id, entry, t.no_activity())}
                        <Pager name="activity" next=move || data.read().activity.next.clone() />
                    </Section>
                </div>
            </div>
            {Chunk::OverviewDialogs.preload_soon().dialogs(DIALOGS)}
        }
    };
    load_about(
        &[Topic::Tasks, Topic::Files, Topic::Events],
        move || GetOverview { tablo, cursor: place.parameter("activity") },
        view,
    )
}

pub fn overview_dialogs(open: OpenTablo) -> AnyView {
    view! {
        <ApprovalDialogs open />
        <RequestDialogs open />
        <StatusUpdateDialogs open />
    }
    .into_any()
}

#[component]
fn ProgressSummary(open: OpenTablo, data: RwSignal<Overview>) -> impl IntoView {
    let t = words();
    let progress = Memo::new(move |_| data.read().progress);
    let etape = move || {
        let etape = data.read().current_etape.clone()?;
        Some(view! {
            <a class="figure" href=Tab::Etapes.path(open.id)>
                <small>{t.current_etape()}</small>
                <span class="figure-value">{etape.title} {internal_badge(etape.internal)}</span>
                <span class="muted">{t.date_range(etape.start_date, etape.due_date)}</span>
            </a>
        })
    };
    let unread = move || {
        let count = open.tablo.read().unread;
        (count > 0).then(|| {
            view! {
                <a class="figure" href=Tab::Discussion.path(open.id)>
                    <small>{t.discussion()}</small>
                    <span class="figure-value">{t.new_messages()} {unread_badge(count)}</span>
                    <span class="muted">{t.read_and_reply()}</span>
                </a>
            }
        })
    };
    let description = move || match data.read().description_html.clone() {
        html if !html.is_empty() => Some(view! { <div class="prose" inner_html=html></div> }.into_any()),
        _ => open.may.manage.then(|| {
            view! {
                <p>
                    <Opens name="settings" class="link" label=t.add_description() />
                </p>
            }
            .into_any()
        }),
    };
    let post = open.may_edit().then(|| view! { <Opens name="post-update" icon=Glyph::Flag label=t.post_update() /> });
    view! {
        <section class="panel progress-summary" aria-label=t.progress()>
            <div class="figures">
                <a class="figure" href=Tab::Tasks.path(open.id)>
                    <small>{t.progress()}</small>
                    <span class="figure-value">{move || t.percent(progress.get().percent())}</span>
                    {move || view! { <ProgressBar progress=progress.get() /> }}
                </a>
                {etape}
                {unread}
                {post}
            </div>
            {description}
        </section>
    }
}

fn activity_row(tablo: Uuid, entry: Activity) -> impl IntoView {
    let (t, id) = (words(), entry.subject_id);
    let name = t.name_of(entry.person.as_ref());
    let (sentence, href) = match entry.deed {
        Deed::AddedTask => (t.deed_added_task(name), ItemKind::Task.path(tablo, id)),
        Deed::CompletedTask => (t.deed_completed_task(name), ItemKind::Task.path(tablo, id)),
        Deed::AddedEtape => (t.deed_added_etape(name), ItemKind::Etape.path(tablo, id)),
        Deed::AddedEvent => (t.deed_added_event(name), ItemKind::Event.path(tablo, id)),
        Deed::UploadedFile => (t.deed_uploaded_file(name), ItemKind::File.path(tablo, id)),
    };
    view! {
        <li class="row activity">
            <Avatar person=entry.person />
            <span class="grow">
                <span>{sentence} " " <a href=href>{entry.subject}</a> " " {internal_badge(entry.internal)}</span>
                <small>{t.moment(entry.at)}</small>
            </span>
        </li>
    }
}
