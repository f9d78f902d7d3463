//! The Events tab: a month, or an agenda from a day on.

mod dialogs;
mod feed;
mod month;

use chrono::{Datelike, Months};
use tablo_model::event::{Event, first_of_month, month_grid};
use tablo_model::tablo::Tab;

use super::OpenTablo;
use super::import::Import;
use super::trash::Trash;
use crate::chunks::Chunk;
use crate::prelude::*;

const DIALOGS: &[&str] = &["event", "new-event", "edit-event", "delete-event", "calendar"];

#[server(endpoint = "ui/events/list", input = Json)]
async fn list_events(
    tablo: Uuid,
    from: NaiveDate,
    to: Option<NaiveDate>,
    cursor: Option<String>,
) -> Result<Page<Event>, Failure> {
    let paging = tablo_model::page::Paging::new(if to.is_some() { 500 } else { 50 }, cursor);
    let page =
        tablo_server::events::list(&actor()?, tablo, &tablo_server::events::Period { from: Some(from), to }, &paging)
            .await?;
    Ok(page.map(|event| Event { description: String::new(), ..event }))
}

pub fn prefetch(open: OpenTablo) {
    let (from, to) = month_grid(today());
    open.recent.prefetch(ListEvents { tablo: open.id, from, to: Some(to), cursor: None });
}

pub fn events(open: OpenTablo) -> AnyView {
    let (t, place, tablo, date) = (words(), place(), open.id, chosen_date());
    let is_agenda = move || place.parameter("view").as_deref() == Some("agenda");
    let body = move |is_agenda: bool| {
        let cursor = move || place.parameter("cursor");
        if is_agenda {
            return load_about(
                &[Topic::Events],
                move || ListEvents { tablo, from: date.get(), to: None, cursor: cursor() },
                move |events| view! { <Agenda open events /> },
            );
        }
        let call = move || {
            let (from, to) = month_grid(date.get());
            ListEvents { tablo, from, to: Some(to), cursor: cursor() }
        };
        load_about(&[Topic::Events], call, move |events| view! { <month::Month open date events /> })
    };
    let heading = move || if is_agenda() { t.from_date(t.date(date.get())) } else { t.month_and_year(date.get()) };
    view! {
        <div class="toolbar">
            <h2 class="grow">{heading}</h2>
            <DateSteps
                earlier=move || first_of_month(date.get()) - Months::new(1)
                later=move || first_of_month(date.get()) + Months::new(1)
            />
            <Segments
                label=t.show()
                name="view"
                options=vec![("month", t.month()), ("agenda", t.agenda())]
                default="month"
            />
            <Opens name="calendar" icon=Glyph::Calendar label=t.add_to_calendar() />
            {open
                .may_edit()
                .then(|| {
                    view! {
                        <Trash tablo />
                        <Import tablo tab=Tab::Events />
                        <Opens name="new-event" class="button primary" icon=Glyph::Plus label=t.new_event() />
                    }
                })}
        </div>
        {keyed(is_agenda, body)}
        {Chunk::EventDialogs.preload_soon().dialogs(DIALOGS)}
    }
    .into_any()
}

pub fn event_dialogs(open: OpenTablo) -> AnyView {
    (view! { <dialogs::EventDialogs open date=chosen_date() /> }, feed::feed_dialog(open.id)).into_any()
}

fn chosen_date() -> Memo<NaiveDate> {
    let (place, today) = (place(), today());
    Memo::new(move |_| place.date("date").unwrap_or(today))
}

#[component]
fn Agenda(open: OpenTablo, events: RwSignal<Page<Event>>) -> impl IntoView {
    let (t, place) = (words(), place());
    let advice = if open.may_edit() { t.no_events_advice() } else { t.team_will_add() };
    let row = move |event: Event| {
        let (id, occurrence) = (event.id, event.occurrence);
        view! { <EventRow event href=move || at_occurrence(place.opening("event", Some(id)), occurrence) /> }
    };
    view! {
        {when(
            move || events.read().items.is_empty(),
            move || view! { <Empty icon=Glyph::Calendar title=t.no_events() advice /> },
        )}
        <ul class="rows boxed">{each(move || events.get().items, |event| (event.id, event.occurrence), row)}</ul>
        <Pager next=move || events.read().next.clone() />
    }
}

#[component]
pub fn EventRow(event: Event, #[prop(into)] href: Signal<String>) -> impl IntoView {
    let (t, day) = (words(), event.first_day());
    let is_same_page = href.get().starts_with(&format!("{}?", place().path()));
    let about = if event.location.is_empty() {
        t.schedule(&event)
    } else {
        format!("{} · {}", t.schedule(&event), event.location)
    };
    view! {
        <li class="row">
            <span class="day-tile" aria-hidden="true">
                <small>{t.short_month(day)}</small>
                {day.day()}
            </span>
            <a class="grow" href=href data-noscroll=is_same_page>
                <span class="strong">{event.title}</span>
                <small>{about}</small>
            </a>
            {internal_badge(event.internal)}
        </li>
    }
}

/// A link to an event, for one occurrence if it repeats.
pub fn at_occurrence(link: LocalPath, occurrence: Option<NaiveDate>) -> String {
    link.with("on", occurrence.map(|day| day.to_string()).as_deref()).to_string()
}
