use chrono::Datelike;
use tablo_model::event::{Agenda, CalendarEntry, month_grid};

use super::row::{due_label, link_to};
use super::{EntryList, OpenTablo};
use crate::prelude::*;

const SHOWN_PER_DAY: usize = 3;

#[component]
pub fn Month(open: OpenTablo, date: Memo<NaiveDate>, agenda: RwSignal<Agenda>) -> impl IntoView {
    let t = words();
    let days = move || {
        let (first, last) = month_grid(date.get());
        first.iter_days().take_while(|day| *day <= last).collect::<Vec<_>>()
    };
    let day = move |day: NaiveDate| view! { <Day open day month=date agenda /> };
    let week = move |days: Vec<NaiveDate>| view! { <tr>{days.into_iter().map(day).collect_view()}</tr> };
    let headings = days().into_iter().take(7).map(|day| view! { <th scope="col">{t.weekday(day)}</th> });
    view! {
        <table class="month" aria-label=move || t.month_and_year(date.get())>
            <thead>
                <tr>{headings.collect_view()}</tr>
            </thead>
            <tbody>{each(move || days().chunks(7).map(<[_]>::to_vec).collect(), |days| days[0], week)}</tbody>
        </table>
        // A phone's cells are too narrow for titles, so there the same events follow as a list.
        <div class="month-list">
            <EntryList open agenda />
        </div>
    }
}

#[component]
fn Day(open: OpenTablo, day: NaiveDate, month: Memo<NaiveDate>, agenda: RwSignal<Agenda>) -> impl IntoView {
    let (t, place) = (words(), place());
    let on_this_day = Memo::new(move |_| {
        agenda.read().entries.items.iter().filter(|entry| entry.covers(day)).cloned().collect::<Vec<_>>()
    });
    let on = move |page: LocalPath| page.with("date", Some(&day.to_string())).with("cursor", None).to_string();
    let listed = move || on(place.page().with("view", Some("agenda")));
    let chip = move |entry| chip(open.id, day, entry);
    let first_ones = move || on_this_day.read().iter().take(SHOWN_PER_DAY).cloned().collect();
    let more = move || {
        let hidden = on_this_day.read().len().checked_sub(SHOWN_PER_DAY).filter(|hidden| *hidden > 0)?;
        Some(view! {
            <a class="more" href=listed>
                {t.n_more(hidden)}
            </a>
        })
    };
    let (href, label) = (
        move || if open.may_edit() { on(place.opening("new-event", None)) } else { listed() },
        if open.may_edit() { t.new_event_on(t.date(day)) } else { t.date(day) },
    );
    view! {
        <td
            class:outside=move || month.get().month() != day.month()
            class:busy=move || !on_this_day.read().is_empty()
            data-day=day.to_string()
        >
            <a
                class="day-number"
                href=href
                aria-label=label
                aria-current=(day == today()).then_some("date")
                data-noscroll
            >
                {day.day()}
            </a>
            {each(first_ones, CalendarEntry::key, chip)}
            {more}
        </td>
    }
}

fn chip(tablo: Uuid, day: NaiveDate, entry: CalendarEntry) -> impl IntoView {
    let (t, (href, stays)) = (words(), link_to(tablo, &entry));
    let (class, lead, title, internal) = match entry {
        CalendarEntry::Event(event) => {
            let time = event.starts_at.filter(|_| event.first_day() == day).map(|start| t.time(start));
            (
                "event",
                time.map(|time| view! { <span class="time">{time}</span> }).into_any(),
                event.title,
                event.internal,
            )
        }
        CalendarEntry::Due(due) => {
            let lead = view! {
                <Icon of=kind_glyph(due.kind) />
                <span class="visually-hidden">{due_label(t, due.kind, false)} ": "</span>
            };
            ("due-date", lead.into_any(), due.title, due.internal)
        }
    };
    let lock = internal.then(|| {
        view! {
            <Icon of=Glyph::Lock />
            <span class="visually-hidden">{t.internal()}</span>
        }
    });
    view! {
        <a class=class class:internal=internal href=href title=title.clone() data-noscroll=stays>
            {lock}
            {lead}
            <span class="truncate">{title.clone()}</span>
        </a>
    }
}
