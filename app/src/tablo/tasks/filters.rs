//! Which tasks are shown, and in which order. Each choice is a link, and the URL holds them all.

use tablo_model::task::{Status, TaskChoices, TaskFilter};
use tablo_model::task_view::{Grouping, Layout, TaskSort, TaskView};

use super::Editor;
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

/// One parameter of the URL, with the values that it can take.
#[derive(Clone, PartialEq)]
struct Facet {
    name: &'static str,
    label: &'static str,
    options: Vec<(String, String)>,
    chosen: String,
}

fn filters(t: Words, editor: Editor) -> Vec<Facet> {
    let (choices, filter) = (&editor.data.read().choices, editor.filter.get());
    let facet = |name, label, options, chosen| Facet { name, label, options, chosen };
    vec![
        facet("assignee", t.assignee(), people_options(t, choices), text_of(filter.assignee_id)),
        facet("etape", t.etape(), etape_options(choices), text_of(filter.etape_id)),
        facet("label", t.label(), label_options(choices), text_of(filter.label_id)),
        facet("status", t.status(), status_options(t), text_of(filter.status)),
    ]
}

fn orders(t: Words, view: TaskView) -> Vec<Facet> {
    let sorts = options([
        (TaskSort::Manual, t.sort_manual()),
        (TaskSort::DueDate, t.sort_by_due_date()),
        (TaskSort::Title, t.sort_by_title()),
        (TaskSort::Status, t.sort_by_status()),
        (TaskSort::Assignee, t.sort_by_assignee()),
    ]);
    let groups = options([
        (Grouping::None, t.no_groups()),
        (Grouping::Status, t.group_by_status()),
        (Grouping::Etape, t.group_by_etape()),
        (Grouping::Assignee, t.group_by_assignee()),
    ]);
    vec![
        Facet { name: "group", label: t.group(), options: groups, chosen: view.group.to_string() },
        Facet { name: "sort", label: t.sort(), options: sorts, chosen: view.sort.to_string() },
    ]
}

#[component]
pub fn FilterMenu(editor: Editor) -> impl IntoView {
    let t = words();
    let summary = (view! { <Icon of=Glyph::Filter /> }, t.filter()).into_any();
    view! {
        <Dropdown summary>
            <Narrowing />
            {each(move || filters(t, editor), |facet| facet.name, section)}
        </Dropdown>
    }
}

/// For the menu of a list.
pub fn order_options(view: Memo<TaskView>) -> AnyView {
    let t = words();
    let facets = move || if view.get().view == Layout::List { orders(t, view.get()) } else { Vec::new() };
    each(facets, |facet| facet.name, section)
}

fn section(Facet { name, label, options, chosen }: Facet) -> impl IntoView {
    let place = place();
    let link = |(value, text): (String, String)| {
        let is_chosen = (value == chosen).then_some("true");
        view! {
            <a class="option" href=move || place.with(name, Some(&value)) aria-current=is_chosen data-noscroll>
                <span class="truncate">{text}</span>
            </a>
        }
    };
    view! {
        <section>
            <p class="options-heading">{label}</p>
            {options.into_iter().map(link).collect_view()}
        </section>
    }
}

/// The filters that apply. Choosing one takes it off.
#[component]
pub fn FilterChips(editor: Editor) -> impl IntoView {
    let (t, place) = (words(), place());
    let applied = move || filters(t, editor).into_iter().filter(|facet| !facet.chosen.is_empty()).collect();
    let chip = move |Facet { name, label, options, chosen }| {
        let value = options.iter().find(|(value, _)| *value == chosen).map_or(t.no_longer_there(), |(_, text)| text);
        let text = t.field_is(label, value);
        view! {
            <a class="chip" href=move || place.with(name, None) aria-label=t.remove_named(&text) data-noscroll>
                <span class="truncate">{text.clone()}</span>
                <Icon of=Glyph::Close />
            </a>
        }
    };
    view! { <div class="chips">{each(applied, |facet| facet.name, chip)}</div> }
}
