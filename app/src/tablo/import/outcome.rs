//! What would come of an import.

use tablo_model::event::Event;
use tablo_model::import::{CellError, Concern, ImportPreview, ImportWarning};
use tablo_model::task::Task;

use crate::prelude::*;
use crate::tablo::task_facts::task_facts;

/// A short list is shown at once.
const UNFOLDED_UP_TO: usize = 12;

pub fn errors(preview: &ImportPreview) -> Option<AnyView> {
    let t = words();
    let error = |error: &CellError| view! { <li>{t.cell_error(error)}</li> };
    (preview.error_count > 0).then(|| {
        view! {
            <div class="alert" role="alert">
                <p class="strong">{t.import_errors(preview.error_count)}</p>
                <ul class="errors">{preview.errors.iter().map(error).collect_view()}</ul>
            </div>
        }
        .into_any()
    })
}

pub fn warnings(warnings: &[ImportWarning]) -> Option<AnyView> {
    let t = words();
    let name = |warning: &ImportWarning| match warning.row {
        Some(row) if warning.text.is_empty() => t.row_number(row),
        Some(row) => format!("{} ({})", warning.text, t.row_number(row)),
        None => warning.text.clone(),
    };
    let group = |&concern: &Concern| {
        let names: Vec<_> = warnings.iter().filter(|warning| warning.concern == concern).map(name).collect();
        let (count, is_open) = (names.len(), names.len() <= UNFOLDED_UP_TO);
        (count > 0).then(|| {
            view! {
                <details open=is_open>
                    <summary>{heading(t, concern, count)}</summary>
                    <p class="muted">{names.join(" · ")}</p>
                </details>
            }
        })
    };
    let groups = Concern::ALL.iter().filter_map(group).collect_view();
    (!warnings.is_empty()).then(|| view! { <div class="import-warnings">{groups}</div> }.into_any())
}

fn heading(t: Words, concern: Concern, count: usize) -> String {
    match concern {
        Concern::GuessedTitle => t.concern_guessed_title().to_owned(),
        Concern::NoTitle => t.concern_no_title(count),
        Concern::Archived => t.concern_archived(count),
        Concern::SkippedStatus => t.concern_skipped_status(count),
        Concern::OtherKind => t.concern_other_kind(count),
        Concern::UnreadableEvent => t.concern_unreadable_event(count),
        Concern::KeptAsText => t.concern_kept_as_text(count),
        Concern::GuessedStatus => t.concern_guessed_status(count),
        Concern::RepeatDropped => t.concern_repeat_dropped(count),
        Concern::GuessedZone => t.concern_guessed_zone(count),
        Concern::UnusedColumn => t.concern_unused_column(count),
        Concern::OtherEncoding => t.concern_other_encoding().to_owned(),
        Concern::UnusedSheet => t.concern_unused_sheet(count),
    }
}

pub fn first_items(preview: ImportPreview) -> Option<AnyView> {
    let t = words();
    let task = |task: Task| {
        let about = [
            Some(t.status_name(task.status).to_owned()),
            task.etape_title.clone(),
            t.date_range(task.start_date, task.due_date),
        ];
        let (title, about) = (task.title.clone(), about.into_iter().flatten().collect::<Vec<_>>().join(" · "));
        row(title, about, task_facts(Task { due_date: None, ..task }, false).into_any())
    };
    let event = |event: Event| row(event.title.clone(), t.schedule(&event), internal_badge(event.internal).into_any());
    let (heading, rows): (_, Vec<_>) = match preview.first_events {
        Some(events) => (t.first_events(), events.into_iter().map(event).collect()),
        None => (t.first_rows(), preview.first_tasks.into_iter().map(task).collect()),
    };
    let new_etapes = (!preview.new_etapes.is_empty()).then(|| t.new_etapes(preview.new_etapes.join(", ")));
    (preview.error_count == 0 && !rows.is_empty()).then(|| {
        view! {
            <section>
                <h3>{heading}</h3>
                <ul class="rows">{rows}</ul>
                {new_etapes.map(|names| view! { <p class="muted">{names}</p> })}
            </section>
        }
        .into_any()
    })
}

fn row(title: String, about: String, facts: AnyView) -> AnyView {
    view! {
        <li class="row">
            <span class="grow">
                <span class="strong">{title}</span>
                <small>{about}</small>
            </span>
            <span class="facts">{facts}</span>
        </li>
    }
    .into_any()
}
