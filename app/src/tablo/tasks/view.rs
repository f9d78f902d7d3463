//! Board or list, sorted and grouped. The URL decides, and where it is silent, what the tablo remembers.

use tablo_model::task::TaskFilter;
use tablo_model::task_view::{Grouping, Layout, TaskSort, TaskView};

use super::OpenTablo;
use crate::prelude::*;

#[server(endpoint = "ui/tasks/remember-view")]
async fn remember_view(tablo: Uuid, view: Layout, sort: TaskSort, group: Grouping) -> Result<Done, Failure> {
    tablo_server::tasks::views::remember(&staff()?, tablo, TaskView { view, sort, group }).await?;
    Ok(Done::default())
}

pub fn current(open: OpenTablo, filter: Memo<TaskFilter>) -> Memo<TaskView> {
    let place = place();
    // Read once, so that a choice in another window does not rearrange this one.
    let remembered = StoredValue::new(open.tablo.read_untracked().task_view.unwrap_or_default());
    let current = Memo::new(move |_| {
        let kept = remembered.get_value();
        TaskView {
            view: place.parsed("view").unwrap_or(kept.view),
            sort: place.parsed("sort").unwrap_or(kept.sort),
            group: place.parsed("group").unwrap_or(kept.group),
        }
    });
    if open.may_edit() {
        Effect::new(move |before: Option<()>| {
            let view = current.get();
            // A link to one étape's tasks, or to the rest of a column, is no choice of a view.
            let came_by_link = before.is_none() && filter.get_untracked() != TaskFilter::default();
            if view != remembered.get_value() && !came_by_link && untrack(|| place.parameter("cursor")).is_none() {
                remembered.set_value(view);
                let with = hidden![tablo = open.id, view = view.view, sort = view.sort, group = view.group];
                let request = screen().send(RememberView::PATH, with);
                screen().optimistically(open.tablo, |tablo| tablo.task_view = Some(view), request);
            }
        });
    }
    current
}

/// Without JavaScript, a view is remembered when this is pressed.
#[component]
pub fn KeepView(open: OpenTablo, view: Memo<TaskView>) -> impl IntoView {
    let TaskView { view: layout, sort, group } = view.get_untracked();
    (view.get_untracked() != open.tablo.read_untracked().task_view.unwrap_or_default()).then(|| {
        let with = hidden![tablo = open.id, view = layout, sort, group];
        view! {
            <div class="until-hydrated">
                <Action to=RememberView::PATH with label=words().keep_view() class="option" />
            </div>
        }
    })
}
