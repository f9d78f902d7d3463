//! An event or a due date in a list.

use chrono::Datelike;
use tablo_model::event::CalendarEntry;
use tablo_model::item::ItemKind;
use tablo_model::tablo::Tab;

use crate::prelude::*;

#[component]
pub fn EntryRow(tablo: Uuid, entry: CalendarEntry) -> impl IntoView {
    let (t, day, (href, stays)) = (words(), entry.first_day(), link_to(tablo, &entry));
    let is_late = matches!(&entry, CalendarEntry::Due(due) if due.kind == ItemKind::Task && day < today());
    let (title, about, internal) = match entry {
        CalendarEntry::Event(event) => {
            let place = if event.location.is_empty() { String::new() } else { format!(" · {}", event.location) };
            let about = t.schedule(&event) + &place;
            (event.title, about, event.internal)
        }
        CalendarEntry::Due(due) => (due.title, due_label(t, due.kind, is_late).to_owned(), due.internal),
    };
    view! {
        <li class="row entry-row">
            <span class="day-tile">
                <small>{t.short_month(day)}</small>
                {day.day()}
            </span>
            <a class="grow" href=href data-noscroll=stays>
                <span class="strong">{title}</span>
                <small class:late=is_late>{about}</small>
            </a>
            {internal_badge(internal)}
        </li>
    }
}

pub fn due_label(t: Words, kind: ItemKind, is_late: bool) -> &'static str {
    match kind {
        ItemKind::Etape => t.etape_ends(),
        _ if is_late => t.task_is_late(),
        _ => t.task_is_due(),
    }
}

/// And whether it opens over the page that is shown.
pub fn link_to(tablo: Uuid, entry: &CalendarEntry) -> (Signal<String>, bool) {
    let (place, (id, occurrence)) = (place(), entry.key());
    let kind = if let CalendarEntry::Due(due) = entry { due.kind } else { ItemKind::Event };
    let stays = kind == ItemKind::Event && untrack(|| place.path()) == Tab::Events.path(tablo);
    let page = move || if stays { place.opening("event", Some(id)) } else { kind.path(tablo, id).into() };
    (Signal::derive(move || at_occurrence(page(), occurrence)), stays)
}

/// A link to an event, for one occurrence if it repeats.
pub fn at_occurrence(link: LocalPath, occurrence: Option<NaiveDate>) -> String {
    link.with("on", occurrence.map(|day| day.to_string()).as_deref()).to_string()
}
