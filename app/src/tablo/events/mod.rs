//! The Events tab: a month, or an agenda from a day on.

mod dialogs;
mod feed;
mod month;
mod row;

use chrono::Months;
pub use row::{EntryRow, at_occurrence};
use tablo_model::event::{Agenda, CalendarEntry, EntryKind, first_of_month, month_grid};
use tablo_model::tablo::Tab;

use super::OpenTablo;
use super::import::{ImportDialogs, import_option};
use super::trash::{TrashDialog, trash_option};
use crate::chunks::Chunk;
use crate::prelude::*;

const DIALOGS: &[&str] = &["event", "new-event", "edit-event", "delete-event", "calendar"];

#[server(endpoint = "ui/events/list", input = Json)]
async fn list_events(
    tablo: Uuid,
    from: NaiveDate,
    to: Option<NaiveDate>,
    q: Option<String>,
    only: Option<EntryKind>,
    cursor: Option<String>,
) -> Result<Agenda, Failure> {
    let period = tablo_server::events::Period { from: Some(from), to, q };
    Ok(tablo_server::agenda::page(&actor()?, tablo, &period, only, cursor).await?)
}

pub fn prefetch(open: OpenTablo) {
    let (from, to) = month_grid(today());
    open.recent.prefetch(ListEvents { tablo: open.id, from, to: Some(to), q: None, only: None, cursor: None });
}

pub fn events(open: OpenTablo) -> AnyView {
    let (t, place, tablo, date) = (words(), place(), open.id, chosen_date());
    let is_agenda = move || place.parameter("view").as_deref() == Some("agenda");
    let body = move |is_agenda: bool| {
        let call = move || {
            let (first, last) = month_grid(date.get());
            let (from, to) = if is_agenda { (date.get(), None) } else { (first, Some(last)) };
            let (q, only) = (place.parameter("q"), place.parsed("only"));
            ListEvents { tablo, from, to, q, only, cursor: place.parameter("cursor") }
        };
        load_about(&[Topic::Events, Topic::Tasks], call, move |agenda| match is_agenda {
            true => view! { <EntryList open agenda /> }.into_any(),
            false => view! { <month::Month open date agenda /> }.into_any(),
        })
    };
    let heading = move || if is_agenda() { t.from_date(t.date(date.get())) } else { t.month_and_year(date.get()) };
    let for_staff = open.may_edit().then(|| {
        view! {
            <Opens name="new-event" class="button primary" icon=Glyph::Plus label=t.new_event() />
            <TrashDialog tablo />
            <ImportDialogs tablo tab=Tab::Events />
        }
    });
    let facets = Signal::derive(move || {
        let kinds = options([(EntryKind::Events, t.events()), (EntryKind::DueDates, t.due_dates())]);
        vec![Facet::at(place, "only", t.show(), kinds)]
    });
    let views = vec![("month", t.month()), ("agenda", t.agenda())];
    view! {
        <div class="toolbar of-events">
            <h2 class="grow">{heading}</h2>
            <DateSteps
                earlier=move || first_of_month(date.get()) - Months::new(1)
                later=move || first_of_month(date.get()) + Months::new(1)
            />
            <SearchField label=t.filter_by_title() />
            <FilterMenu facets />
            <Segments label=t.show() name="view" options=views default="month" />
            <MoreMenu>
                <Opens name="calendar" class="option" icon=Glyph::Calendar label=t.add_to_calendar() />
                {open.may_edit().then(|| (import_option(t.import_events()), trash_option()))}
            </MoreMenu>
            {for_staff}
        </div>
        <FilterChips facets />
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
fn EntryList(open: OpenTablo, agenda: RwSignal<Agenda>) -> impl IntoView {
    let (t, tablo) = (words(), open.id);
    let advice = if open.may_edit() { t.no_events_advice() } else { t.team_will_add() };
    let (entries, row) = (move || agenda.get().entries.items, move |entry| view! { <EntryRow tablo entry /> });
    view! {
        {when(
            move || agenda.read().entries.items.is_empty(),
            move || view! { <Empty icon=Glyph::Calendar title=t.no_events() advice /> },
        )}
        <ul class="rows boxed">{each(entries, CalendarEntry::key, row)}</ul>
        {when(move || agenda.read().has_more_due, move || more_due(tablo))}
        <Pager next=move || agenda.read().entries.next.clone() />
    }
}

/// Leads to all the tasks, by their due dates.
pub fn more_due(tablo: Uuid) -> AnyView {
    view! {
        <a class="link more-due" href=format!("{}?view=list&sort=due_date", Tab::Tasks.path(tablo))>
            {words().more_tasks()}
        </a>
    }
    .into_any()
}
