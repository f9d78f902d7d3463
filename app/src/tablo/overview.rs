//! Where the tablo stands, what is new and what is waiting.

use tablo_model::overview::{Activity, Deed, Overview};
use tablo_model::tablo::Tab;

use super::events::EventRow;
use super::files::FileRow;
use super::{OpenTablo, TaskRow, path_to, task_path};
use crate::prelude::*;

#[server(endpoint = "ui/overview", input = Json)]
async fn get_overview(tablo: Uuid, cursor: Option<String>) -> Result<Overview, Failure> {
    Ok(tablo_server::overview::get(&actor()?, tablo, cursor).await?)
}

pub fn overview(open: OpenTablo) -> AnyView {
    let (t, place, tablo) = (words(), place(), open.id);
    let view = move |data: RwSignal<Overview>| {
        let task = move |task: tablo_model::task::Task| {
            let href = task_path(tablo, task.id);
            view! { <TaskRow tablo task href may_edit=open.may.edit /> }
        };
        let event = move |event: tablo_model::event::Event| {
            let href = path_to(Tab::Events, tablo, "event", event.id);
            view! { <EventRow event href /> }
        };
        let file = move |file: tablo_model::file::File| {
            let href = path_to(Tab::Files, tablo, "file", file.id);
            view! { <FileRow tablo file href /> }
        };
        view! {
            <Standing open data />
            <div class="overview">
                <div class="stack">
                    <Section title=t.due_and_late()>
                        {list(move || data.read().due.clone(), |task| task.id, task, t.nothing_due())}
                    </Section>
                    <Section title=t.recent_files()>
                        {list(move || data.read().files.clone(), |file| file.id, file, t.no_recent_files())}
                    </Section>
                </div>
                <div class="stack">
                    <Section title=t.next_events()>
                        {list(move || data.read().events.clone(), |event| event.id, event, t.no_next_events())}
                    </Section>
                    <Section title=t.activity()>
                        {list(move || data.read().activity.items.clone(), |entry| entry.id, move |entry| activity_row(tablo, entry), t.no_activity())}
                        <Pager name="activity" next=move || data.read().activity.next.clone() />
                    </Section>
                </div>
            </div>
        }
    };
    load(move || GetOverview { tablo, cursor: place.parameter("activity") }, view)
}

fn list<T: Clone + PartialEq + Send + Sync + 'static, V: IntoView + 'static>(
    items: impl Fn() -> Vec<T> + Copy + Send + Sync + 'static,
    id: fn(&T) -> Uuid,
    row: impl Fn(T) -> V + Send + Sync + 'static,
    if_empty: &'static str,
) -> AnyView {
    view! {
        {when(move || items().is_empty(), move || view! { <p class="muted">{if_empty}</p> })}
        <ul class="rows">{each(items, id, row)}</ul>
    }
    .into_any()
}

#[component]
fn Standing(open: OpenTablo, data: RwSignal<Overview>) -> impl IntoView {
    let t = words();
    let progress = Memo::new(move |_| open.tablo.read().progress);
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
        _ => open
            .may
            .manage
            .then(|| view! { <p><Opens name="settings" class="link" label=t.add_description() /></p> }.into_any()),
    };
    view! {
        <section class="panel standing" aria-label=t.progress()>
            <div class="figures">
                <a class="figure" href=Tab::Tasks.path(open.id)>
                    <small>{t.progress()}</small>
                    <span class="figure-value">{move || t.percent(progress.get().percent())}</span>
                    {move || view! { <ProgressBar progress=progress.get() /> }}
                </a>
                {etape}
                {unread}
            </div>
            {description}
        </section>
    }
}

fn activity_row(tablo: Uuid, entry: Activity) -> impl IntoView {
    let (t, id) = (words(), entry.subject_id);
    let name = t.name_of(entry.person.as_ref());
    let (sentence, href) = match entry.deed {
        Deed::AddedTask => (t.deed_added_task(name), task_path(tablo, id)),
        Deed::CompletedTask => (t.deed_completed_task(name), task_path(tablo, id)),
        Deed::AddedEtape => (t.deed_added_etape(name), Tab::Etapes.path(tablo)),
        Deed::AddedEvent => (t.deed_added_event(name), path_to(Tab::Events, tablo, "event", id)),
        Deed::UploadedFile => (t.deed_uploaded_file(name), path_to(Tab::Files, tablo, "file", id)),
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
