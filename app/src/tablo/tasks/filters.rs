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

pub fn facets(editor: Editor) -> Signal<Vec<Facet>> {
    let (t, place) = (words(), place());
    Signal::derive(move || {
        let choices = &editor.data.read().choices;
        vec![
            Facet::at(place, "assignee", t.assignee(), people_options(t, choices)),
            Facet::at(place, "etape", t.etape(), etape_options(choices)),
            Facet::at(place, "label", t.label(), label_options(choices)),
            Facet::at(place, "status", t.status(), status_options(t)),
        ]
    })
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

/// For the menu of a list.
pub fn order_options(view: Memo<TaskView>) -> AnyView {
    let t = words();
    let facets = move || if view.get().view == Layout::List { orders(t, view.get()) } else { Vec::new() };
    each(facets, |facet| facet.name, facet_options)
}
