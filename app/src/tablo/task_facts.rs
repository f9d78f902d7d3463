//! What a row, a card and an import's preview say of a task beside its title.

use tablo_model::label::Label;
use tablo_model::tablo::Progress;
use tablo_model::task::Task;

use super::repeats;
use crate::prelude::*;

pub fn task_facts(task: Task, may_edit: bool) -> AnyView {
    let facts = (label_chips(&task), small_facts(&task, may_edit), due_date(&task).map(|(_, view)| view));
    (facts, task.assignee.map(|person| view! { <Avatar person=Some(person) labelled=true /> })).into_any()
}

/// Whether it is internal, its checklist, and whether it repeats.
pub fn small_facts(task: &Task, may_edit: bool) -> Option<AnyView> {
    let (t, Progress { done, total }) = (words(), task.checklist);
    let fact = |glyph: Glyph, label: String, text: Option<String>| {
        view! {
            <span class="fact" role="img" aria-label=label.clone() title=label>
                <Icon of=glyph />
                {text}
            </span>
        }
    };
    if !(crate::HAS_STAFF_VIEWS && may_edit) {
        return internal_badge(task.internal);
    }
    let checklist =
        (total > 0).then(|| fact(Glyph::Check, t.checklist_count(done, total), Some(format!("{done}/{total}"))));
    let repeats = task.recurrence.as_deref().map(|rule| fact(Glyph::Repeat, repeats::describe(t, rule), None));
    Some((internal_badge(task.internal), checklist, repeats).into_any())
}

/// As text, and as it is shown.
pub fn due_date(task: &Task) -> Option<(String, AnyView)> {
    let (t, is_late) = (words(), task.is_late(today()));
    let text = task.due_date.map(|due| if is_late { t.late_since(t.date(due)) } else { t.day(due) })?;
    Some((
        text.clone(),
        view! {
            <span class="due" class:late=is_late>
                {text}
            </span>
        }
        .into_any(),
    ))
}

pub fn etape_chip(task: &Task) -> Option<AnyView> {
    let title = task.etape_title.clone()?;
    Some(
        view! {
            <span class="chip">
                <span class="truncate">{title}</span>
            </span>
        }
        .into_any(),
    )
}

pub fn label_chips(task: &Task) -> AnyView {
    task.labels.iter().map(label_chip).collect_view().into_any()
}

pub fn label_chip(label: &Label) -> AnyView {
    view! {
        <span class="chip label" style=tint(label.color) title=label.name.clone()>
            <span class="truncate">{label.name.clone()}</span>
        </span>
    }
    .into_any()
}
