use leptos::ev::{Event, SubmitEvent};
use tablo_model::task::{Status, TaskChoices, TaskFilter};
use tablo_model::task_view::{Layout, TaskView};

use super::Editor;
use super::view::OrderFields;
use crate::prelude::*;

pub fn from_url(place: Place) -> TaskFilter {
    TaskFilter {
        status: place.parsed("status"),
        etape_id: place.parsed("etape"),
        assignee_id: place.parsed("assignee"),
        label_id: place.parsed("label"),
        q: place.parameter("q"),
    }
}

pub fn status_options(t: Words) -> Vec<(String, String)> {
    options(Status::ALL.iter().map(|&status| (status, t.status_name(status))))
}

pub fn etape_options(choices: &TaskChoices) -> Vec<(String, String)> {
    options(choices.etapes.iter().map(|etape| (etape.id, &etape.name)))
}

pub fn people_options(t: Words, choices: &TaskChoices) -> Vec<(String, String)> {
    options(
        choices
            .people
            .iter()
            .filter(|person| !person.name.is_empty())
            .map(|person| (person.id, t.name_of(Some(person)))),
    )
}

pub fn label_options(choices: &TaskChoices) -> Vec<(String, String)> {
    options(choices.labels.iter().map(|label| (label.id, &label.name)))
}

/// A plain GET form. Once hydrated, it applies each choice as it is made.
#[component]
pub fn Filters(editor: Editor, filter: Memo<TaskFilter>, view: Memo<TaskView>) -> impl IntoView {
    let (t, place) = (words(), place());
    let applied = StoredValue::new(filter.get());
    let apply = move |event: &Event| place.apply_filters(event);
    // The controls start afresh when something else, such as the back button, changes the URL.
    let outside_changes = Memo::new(move |count: Option<&u32>| {
        let is_ours = cfg!(feature = "ssr")
            || document().query_selector(".filters:focus-within").is_ok_and(|form| form.is_some());
        let changed =
            applied.try_update_value(|applied| std::mem::replace(applied, filter.get()) != *applied) == Some(true);
        count.copied().unwrap_or(0) + u32::from(changed && !is_ours)
    });
    let menus = move || {
        let choices = &editor.data.read().choices;
        let has_order = editor.open.may_edit() && view.get().view == Layout::List;
        (outside_changes.get(), etape_options(choices), people_options(t, choices), label_options(choices), has_order)
    };
    let form = move |(_, etapes, people, labels, has_order): (u32, _, _, Vec<_>, bool)| {
        let filter = filter.get();
        let labels = (!labels.is_empty()).then(|| {
            let value = text_of(filter.label_id);
            view! { <Select name="label" label=t.label() none=t.any_label() options=labels value compact=true /> }
        });
        let order = (crate::HAS_STAFF_VIEWS && has_order).then(|| view! { <OrderFields view=view.get() /> });
        let on_submit = move |event: SubmitEvent| {
            event.prevent_default();
            apply(&event);
        };
        view! {
            <form
                class="filters"
                method="get"
                role="search"
                aria-label=t.filter()
                on:input=move |event| apply(&event)
                on:submit=on_submit
            >
                <input type="hidden" name="view" value=move || place.parameter("view") />
                <Field
                    name="q"
                    kind="search"
                    label=t.filter_by_title()
                    value=text_of(filter.q)
                    compact=true
                    optional=true
                />
                <Select
                    name="status"
                    label=t.status()
                    none=t.any_status()
                    options=status_options(t)
                    value=text_of(filter.status)
                    compact=true
                />
                <Select
                    name="etape"
                    label=t.etape()
                    none=t.any_etape()
                    options=etapes
                    value=text_of(filter.etape_id)
                    compact=true
                />
                <Select
                    name="assignee"
                    label=t.assignee()
                    none=t.anyone()
                    options=people
                    value=text_of(filter.assignee_id)
                    compact=true
                />
                {labels}
                {order}
                <button class="button until-hydrated">{t.filter()}</button>
            </form>
        }
    };
    keyed(menus, form)
}
