//! The Roadmap tab: a Gantt chart that the server draws as plain HTML, with the undated work beside it.

mod bar;

use chrono::Datelike;
use tablo_model::item::ItemKind;
use tablo_model::roadmap::{Bar, BarKind, Roadmap, Scale, Window};

use super::OpenTablo;
use super::etapes::WhatMovesAlong;
use crate::prelude::*;

#[server(endpoint = "ui/roadmap/get", input = Json)]
async fn get_roadmap(
    tablo: Uuid,
    window: Window,
    cursor: Option<String>,
    undated: Option<String>,
) -> Result<Roadmap, Failure> {
    Ok(tablo_server::roadmap::get(&actor()?, tablo, window, cursor, undated).await?)
}

#[server(endpoint = "ui/roadmap/reschedule")]
async fn reschedule(
    tablo: Uuid,
    id: Uuid,
    kind: BarKind,
    start_date: Option<NaiveDate>,
    due_date: Option<NaiveDate>,
    shift_days: Option<i32>,
    #[server(default)] move_tasks: bool,
    #[server(default)] push_later: bool,
) -> Result<Done, Failure> {
    use tablo_model::{etape::EtapeChange, task::TaskChange};
    use tablo_server::{etapes, tasks};
    let (t, staff) = (words(), staff()?);
    let (start_date, due_date) = (edited("start_date", start_date), edited("due_date", due_date));
    let undo = match kind {
        BarKind::Etape => {
            let change = EtapeChange { start_date, due_date, shift_days, move_tasks, push_later, ..Default::default() };
            etapes::update_undoably(&staff, tablo, id, change).await?.1
        }
        BarKind::Task => {
            tasks::update_undoably(&staff, tablo, id, TaskChange { start_date, due_date, ..Default::default() })
                .await?
                .1
        }
    };
    Ok(Done::undoable(t.dates_changed(), undo))
}

pub fn prefetch(open: OpenTablo) {
    let window = Window::around(today(), Scale::default());
    open.recent.prefetch(GetRoadmap { tablo: open.id, window, cursor: None, undated: None });
}

pub fn roadmap(open: OpenTablo) -> AnyView {
    let (t, place, tablo, today) = (words(), place(), open.id, today());
    let scale = Memo::new(move |_| place.parsed::<Scale>("scale").unwrap_or_default());
    let date = Memo::new(move |_| place.date("date").unwrap_or(today));
    let window = Memo::new(move |_| Window::around(date.get(), scale.get()));
    let step =
        move |direction: i32| move || scale.get().period_start(date.get(), direction * (scale.get().columns() - 1));
    let view = move |data: RwSignal<Roadmap>| {
        let advice = if open.may_edit() { t.no_roadmap_advice() } else { t.no_roadmap_reader_advice() };
        view! {
            <div class="roadmap">
                <div class="stack">
                    <Chart open data scale window />
                    {when(
                        move || data.read().rows.items.is_empty(),
                        move || view! { <Empty icon=Glyph::Chart title=t.no_roadmap() advice /> },
                    )}
                    <Pager next=move || data.read().rows.next.clone() />
                </div>
                <Undated open data />
            </div>
            {open
                .may_edit()
                .then(|| dialog(
                    "dates",
                    move |id| {
                        let roadmap = data.get();
                        roadmap
                            .rows
                            .items
                            .into_iter()
                            .chain(roadmap.undated.items)
                            .find(|bar| Some(bar.id) == id)
                            .map(|bar| view! { <DatesDialog tablo bar /> })
                    },
                ))}
        }
    };
    let push = open.may_edit().then(|| {
        let on_change =
            move |event| place.replace(untrack(|| place.with("push", event_target_checked(&event).then_some("1"))));
        view! {
            <label class="checkbox once-hydrated">
                <input type="checkbox" prop:checked=move || pushes_later(place) on:change=on_change />
                <span>{t.push_when_dragging()}</span>
            </label>
        }
    });
    let scales = vec![("week", t.weeks()), ("month", t.months()), ("quarter", t.quarters())];
    view! {
        <div class="toolbar">
            <h2 class="grow">{move || t.date_range(Some(window.get().first), Some(window.get().last))}</h2>
            {push}
            <DateSteps earlier=step(-1) later=step(1) />
            <Segments label=t.scale() name="scale" options=scales default="month" />
        </div>
        {load_about(
            &[Topic::Tasks],
            move || GetRoadmap {
                tablo,
                window: window.get(),
                cursor: place.parameter("cursor"),
                undated: place.parameter("undated"),
            },
            view,
        )}
    }
    .into_any()
}

#[component]
fn Chart(open: OpenTablo, data: RwSignal<Roadmap>, scale: Memo<Scale>, window: Memo<Window>) -> impl IntoView {
    let (t, today) = (words(), today());
    let periods = move || {
        let (scale, window) = (scale.get(), window.get());
        let period = |index: i32| {
            let (start, next) = (scale.period_start(window.first, index), scale.period_start(window.first, index + 1));
            let label = match scale {
                Scale::Week => format!("{} {}", start.day(), t.short_month(start)),
                Scale::Month => t.short_month(start).to_owned(),
                Scale::Quarter => t.quarter_of(start.month0() / 3 + 1, start.year()),
            };
            view! {
                <span class="period" style=format!("width:{:.3}%", window.percent(next) - window.percent(start))>
                    {label}
                </span>
            }
        };
        let is_today_shown = (window.first..=window.last).contains(&today);
        let middle_of_today = window.percent(today) + 50.0 / window.days() as f64;
        view! {
            {(0..scale.columns()).map(period).collect_view()}
            {is_today_shown
                .then(|| {
                    view! {
                        <span
                            class="today-line"
                            role="img"
                            aria-label=t.today()
                            style=format!("left:{middle_of_today:.3}%")
                        ></span>
                    }
                })}
        }
    };
    let row = move |bar: Bar| {
        view! {
            <li class="gantt-row" class:etape=bar.kind == BarKind::Etape>
                <span class="gantt-label">
                    <a class="truncate" href=subject_path(open.id, &bar) title=bar.title.clone()>
                        {bar.title.clone()}
                    </a>
                    {internal_badge(bar.internal)}
                </span>
                <bar::Track open data window bar=bar.clone() />
            </li>
        }
    };
    view! {
        <div class="gantt">
            <div class="periods">{periods}</div>
            <ul>{each(move || data.get().rows.items, |bar| bar.id, row)}</ul>
        </div>
    }
}

#[component]
fn Undated(open: OpenTablo, data: RwSignal<Roadmap>) -> impl IntoView {
    let t = words();
    let row = move |bar: Bar| {
        view! {
            <li class="row">
                <Icon of=if bar.kind == BarKind::Etape { Glyph::Flag } else { Glyph::Tasks } />
                <a class="grow" href=subject_path(open.id, &bar)>
                    {bar.title.clone()}
                </a>
                {internal_badge(bar.internal)}
                {open
                    .may_edit()
                    .then(|| {
                        view! {
                            <Opens
                                name="dates"
                                id=bar.id
                                class="icon-button"
                                icon=Glyph::Calendar
                                label=t.dates_of(&bar.title)
                            />
                        }
                    })}
            </li>
        }
    };
    let (title, is_empty) = (t.undated(), move || data.read().undated.items.is_empty());
    view! {
        <Section title>
            {when(is_empty, move || view! { <p class="muted">{t.nothing_undated()}</p> })}
            <ul class="rows">{each(move || data.get().undated.items, |bar| bar.id, row)}</ul>
            <Pager name="undated" next=move || data.read().undated.next.clone() />
        </Section>
    }
}

fn pushes_later(place: Place) -> bool {
    place.parameter("push").is_some()
}

fn subject_path(tablo: Uuid, bar: &Bar) -> String {
    match bar.kind {
        BarKind::Etape => ItemKind::Etape.path(tablo, bar.id),
        BarKind::Task => ItemKind::Task.path(tablo, bar.id),
    }
}

#[component]
fn DatesDialog(tablo: Uuid, bar: Bar) -> impl IntoView {
    let t = words();
    let (is_etape, pushes) = (bar.kind == BarKind::Etape, pushes_later(place()));
    let along = move || {
        view! {
            <Field name="shift_days" kind="number" label=t.or_shift_by_days() optional=true />
            <WhatMovesAlong pushes />
        }
    };
    view! {
        <Dialog title=t.dates_of(bar.title)>
            <Form to=Reschedule::PATH edits=true with=hidden![tablo, id = bar.id, kind = bar.kind]>
                <div class="field-row">
                    <DateField name="start_date" label=t.start_date() value=bar.start_date />
                    <DateField name="due_date" label=t.due_date() value=bar.due_date />
                </div>
                {is_etape.then(along)}
                <Buttons submit=t.save() />
            </Form>
        </Dialog>
    }
}
