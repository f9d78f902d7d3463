use leptos::ev::{Event, SubmitEvent};
use tablo_model::link;
use tablo_model::task::{Status, TaskChoices, TaskFilter, TaskGroups};
use wasm_bindgen::JsCast;

use crate::prelude::*;

pub fn from_url(place: Place) -> TaskFilter {
    TaskFilter {
        status: place.parsed("status"),
        etape_id: place.parsed("etape"),
        assignee_id: place.parsed("assignee"),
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

/// A plain GET form. Once hydrated, it applies each choice as it is made.
#[component]
pub fn Filters(data: RwSignal<TaskGroups>, filter: Memo<TaskFilter>) -> impl IntoView {
    let (t, place) = (words(), place());
    let applied = StoredValue::new(filter.get());
    let apply = move |event: &Event| {
        let Some(query) = event.current_target().and_then(|form| encoded(form.unchecked_ref()).ok()) else { return };
        let chosen = link::pairs(&query).filter(|(_, value)| !value.is_empty());
        let page = chosen
            .fold(LocalPath::from(untrack(|| place.path())), |page, (name, value)| page.with(&name, Some(&value)));
        place.replace(page);
    };
    // The controls start afresh when something else, such as the back button, changes the URL.
    let outside_changes = Memo::new(move |count: Option<&u32>| {
        let is_ours = cfg!(feature = "ssr")
            || document().query_selector(".filters:focus-within").is_ok_and(|form| form.is_some());
        let changed =
            applied.try_update_value(|applied| std::mem::replace(applied, filter.get()) != *applied) == Some(true);
        count.copied().unwrap_or(0) + u32::from(changed && !is_ours)
    });
    let menus =
        move || (outside_changes.get(), etape_options(&data.read().choices), people_options(t, &data.read().choices));
    let form = move |(_, etapes, people)| {
        let filter = filter.get();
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
                <button class="button until-hydrated">{t.filter()}</button>
            </form>
        }
    };
    keyed(menus, form)
}
