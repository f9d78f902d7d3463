//! One bar. Staff drag it or its ends, nudge it with the arrow keys, or open its dates.

use chrono::TimeDelta;
use leptos::ev::{KeyboardEvent, MouseEvent, PointerEvent};
use leptos::html;
use tablo_model::roadmap::{Bar, BarKind, Grip, Roadmap, Window};

use super::{OpenTablo, Reschedule, pushes_later, subject_path};
use crate::prelude::*;

/// In pixels. A finger that moves no further has tapped.
const JITTER: i32 = 3;
const DROPPED: &str = "data-dropped";

#[derive(Clone, Copy, PartialEq)]
struct Drag {
    grip: Grip,
    from_x: i32,
    days: i64,
}

#[component]
pub fn Track(open: OpenTablo, data: RwSignal<Roadmap>, window: Memo<Window>, bar: Bar) -> impl IntoView {
    let (t, place, screen, id, may_edit) = (words(), place(), screen(), bar.id, open.may_edit());
    let (track, drag) = (NodeRef::<html::Span>::new(), RwSignal::new(None::<Drag>));
    let (percent_done, has_dates) = (bar.percent_done, bar.span().is_some());
    let bar = StoredValue::new(bar);
    let shown = move || drag.get().map_or(bar.get_value(), |drag| bar.read_value().shifted(drag.grip, drag.days));

    let save = move |grip: Grip, days: i64| {
        let moved = bar.read_value().shifted(grip, days);
        let takes_tasks = moved.kind == BarKind::Etape && grip == Grip::Whole;
        let pushes = grip != Grip::Start && untrack(|| pushes_later(place));
        let dates = hidden![start_date = text_of(moved.start_date), due_date = text_of(moved.due_date)];
        let with = hidden![tablo = open.id, id, kind = moved.kind, move_tasks = takes_tasks, push_later = pushes];
        let request = screen.send(Reschedule::PATH, [with, dates].concat());
        let show = |roadmap: &mut Roadmap| {
            let mut rows = roadmap.rows.items.iter_mut().skip_while(|row| row.id != id);
            rows.next().into_iter().for_each(|row| *row = moved.clone());
            let its_tasks = rows.take_while(|row| takes_tasks && row.kind == BarKind::Task);
            its_tasks.filter(|task| task.percent_done == 0).for_each(|task| *task = task.shifted(Grip::Whole, days));
        };
        screen.optimistically(data, show, request);
    };
    let on_down = move |event: PointerEvent| {
        let target = event_target::<web_sys::Element>(&event);
        // After a finger's drag, no click comes.
        find_all(&format!("[{DROPPED}]")).iter().for_each(|link| _ = link.remove_attribute(DROPPED));
        if may_edit && event.button() == 0 && target.set_pointer_capture(event.pointer_id()).is_ok() {
            let grip = target.get_attribute("data-grip").and_then(|grip| grip.parse().ok()).unwrap_or(Grip::Whole);
            drag.set(Some(Drag { grip, from_x: event.client_x(), days: 0 }));
        }
    };
    let on_move = move |event: PointerEvent| {
        if let (Some(current), Some(track)) = (drag.get_untracked(), track.get_untracked()) {
            let day_width = f64::from(track.client_width()) / window.get_untracked().days() as f64;
            drag.set(Some(Drag {
                days: (f64::from(event.client_x() - current.from_x) / day_width).round() as i64,
                ..current
            }));
        }
    };
    let on_up = move |event: PointerEvent| {
        let moved =
            drag.get_untracked().filter(|drag| drag.days != 0 && (event.client_x() - drag.from_x).abs() > JITTER);
        drag.set(None);
        if let Some(Drag { grip, days, .. }) = moved {
            // The click that follows must not open the dialog, whatever has become of this bar by then.
            let _ = event_target::<web_sys::Element>(&event)
                .closest("a")
                .map(|link| link.map(|link| link.set_attribute(DROPPED, "")));
            save(grip, days);
        }
    };
    let on_click = move |event: MouseEvent| {
        if let Ok(Some(link)) = event_target::<web_sys::Element>(&event).closest(&format!("[{DROPPED}]")) {
            let _ = link.remove_attribute(DROPPED);
            event.prevent_default();
        }
    };
    let on_key = move |event: KeyboardEvent| {
        let days = match event.key().as_str() {
            "ArrowLeft" if may_edit && !event.alt_key() => -1,
            "ArrowRight" if may_edit && !event.alt_key() => 1,
            _ => return,
        };
        event.prevent_default();
        save(if event.shift_key() { Grip::End } else { Grip::Whole }, days);
    };

    let position = move || {
        let ((first, last), window) = (shown().span().unwrap_or_default(), window.get());
        let (left, right) = (window.percent(first), window.percent(last + TimeDelta::days(1)));
        format!("left:{left:.3}%;width:{:.3}%;--done:{percent_done}%", right - left)
    };
    let is_in_view = move || {
        bar.read_value().span().is_some_and(|(first, last)| first <= window.get().last && last >= window.get().first)
    };
    let label = move || {
        let bar = shown();
        format!("{}, {}", bar.title, t.date_range(bar.start_date, bar.due_date).unwrap_or_default())
    };
    let href = move || {
        if may_edit { place.opening("dates", Some(id)).to_string() } else { subject_path(open.id, &bar.read_value()) }
    };
    let link = view! {
        <a
            class="bar"
            class:movable=may_edit
            hidden=move || !is_in_view()
            href=href
            style=position
            aria-label=label
            title=label
            draggable="false"
            data-noscroll=may_edit
            on:pointerdown=on_down
            on:pointermove=on_move
            on:pointerup=on_up
            on:pointercancel=move |_| drag.set(None)
            on:click=on_click
            on:keydown=on_key
        >
            {may_edit
                .then(|| {
                    view! {
                        <span data-grip=Grip::Start.as_str()></span>
                        <span data-grip=Grip::End.as_str()></span>
                    }
                })}
        </a>
    };
    let dates = move || {
        let Bar { start_date, due_date, .. } = drag.get().filter(|drag| drag.days != 0).map(|_| shown())?;
        let left = window.get().percent(start_date.or(due_date)?);
        Some(view! {
            <span class="drag-dates" style=format!("--left:{left:.3}%")>
                {t.date_range(start_date, due_date)}
            </span>
        })
    };
    view! {
        <span class="track" node_ref=track>
            {has_dates.then_some(link)}
            {may_edit.then_some(dates)}
        </span>
    }
}
