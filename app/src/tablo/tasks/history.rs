//! A task's history, folded away at the foot of its panel.

use tablo_model::history::{Altered, HistoryEntry};
use tablo_model::task::TaskDetail;

use crate::prelude::*;
use crate::tablo::repeats;

#[server(endpoint = "ui/tasks/history", input = Json)]
async fn list_history(tablo: Uuid, id: Uuid, cursor: Option<String>) -> Result<Page<HistoryEntry>, Failure> {
    Ok(tablo_server::tasks::history::list(&actor()?, tablo, id, &tablo_model::page::Paging::new(100, cursor)).await?)
}

#[component]
pub fn TaskHistory(detail: RwSignal<TaskDetail>) -> impl IntoView {
    let (t, id) = (words(), detail.read().task.id);
    let rows = rows_or(move || detail.read().history.items.clone(), |entry| entry.id, row, t.no_history());
    let whole = move || view! { <Opens name="history" id class="link" label=t.whole_history() /> };
    view! {
        <details class="history">
            <summary>{t.history()}</summary>
            {rows}
            {when(move || detail.read().history.is_cut, whole)}
        </details>
    }
}

pub fn history_dialog(tablo: Uuid) -> AnyView {
    let (t, place) = (words(), place());
    let list = move |page: RwSignal<Page<HistoryEntry>>| {
        view! {
            <Dialog title=t.history().to_owned() back=place.opening("task", place.parsed("id")) wide=true>
                <ul class="rows">{each(move || page.get().items, |entry| entry.id, row)}</ul>
                <Pager name="more" next=move || page.read().next.clone() />
            </Dialog>
        }
    };
    item_dialog("history", move |id| ListHistory { tablo, id, cursor: place.parameter("more") }, list)
}

fn row(entry: HistoryEntry) -> impl IntoView {
    let t = words();
    let about = format!("{} · {}", t.name_of(entry.person.as_ref()), t.moment(entry.at));
    view! {
        <li class="row">
            <span class="grow">{sentence(t, &entry)} <small>{about}</small></span>
        </li>
    }
}

fn sentence(t: Words, entry: &HistoryEntry) -> String {
    let shown = |value: &Option<String>| match (entry.what, value.as_deref()) {
        (_, None) => "–".to_owned(),
        (_, Some("")) => t.no_longer_there().to_owned(),
        (Altered::Status, Some(status)) => t.status_name(status.parse().unwrap_or_default()).to_owned(),
        (Altered::StartDate | Altered::DueDate, Some(date)) => text_of(date.parse().ok().map(|date| t.date(date))),
        (Altered::Recurrence, Some(rule)) => repeats::describe(t, rule),
        (_, Some(text)) => text.to_owned(),
    };
    let changed = |field: &str| t.field_is(field, format!("{} → {}", shown(&entry.before), shown(&entry.after)));
    match entry.what {
        Altered::Created => t.history_created().to_owned(),
        Altered::Deleted => t.history_deleted().to_owned(),
        Altered::Restored => t.history_restored().to_owned(),
        Altered::Description => t.history_description().to_owned(),
        Altered::Internal if entry.after.as_deref() == Some("true") => t.history_hidden().to_owned(),
        Altered::Internal => t.history_shared().to_owned(),
        Altered::Label if entry.after.is_some() => t.history_label_added(shown(&entry.after)),
        Altered::Label => t.history_label_removed(shown(&entry.before)),
        Altered::Ticked => t.history_ticked(shown(&entry.after)),
        Altered::Unticked => t.history_unticked(shown(&entry.after)),
        Altered::Title => changed(t.title()),
        Altered::Status => changed(t.status()),
        Altered::Etape => changed(t.etape()),
        Altered::Assignee => changed(t.assignee()),
        Altered::StartDate => changed(t.start_date()),
        Altered::DueDate => changed(t.due_date()),
        Altered::Recurrence => changed(t.repeats()),
    }
}
