//! Narrowing the viewer to some of its pins. The URL's `pins` is `open` or `resolved`, and its `author` a person.

use tablo_model::comment::Feedback;

use super::Viewer;
use crate::prelude::*;

/// With a filter, only the threads of the pins that pass it are left.
pub fn apply(place: Place, mut feedback: Feedback) -> Feedback {
    let (state, author) = (place.parameter("pins"), place.parsed::<Uuid>("author"));
    if state.is_none() && author.is_none() {
        return feedback;
    }
    let all = &mut feedback.comments.items;
    let pins = all.iter().filter(|comment| {
        comment.pin.is_some()
            && state.as_ref().is_none_or(|state| comment.resolved == (state == "resolved"))
            && author.is_none_or(|author| comment.author.as_ref().is_some_and(|person| person.id == author))
    });
    let kept: Vec<_> = pins.map(|pin| pin.id).collect();
    all.retain(|comment| kept.contains(&comment.parent_id.unwrap_or(comment.id)));
    feedback
}

pub fn facets(place: Place, all: &Feedback) -> Vec<Facet> {
    let (t, mut authors) = (words(), Vec::new());
    for author in all.comments.items.iter().rev().filter_map(|comment| comment.pin.and(comment.author.as_ref())) {
        let option = (author.id.to_string(), t.name_of(Some(author)));
        if !authors.contains(&option) {
            authors.push(option);
        }
    }
    let states = options([("open", t.still_open()), ("resolved", t.resolved())]);
    vec![Facet::at(place, "pins", t.pins(), states), Facet::at(place, "author", t.pinned_by(), authors)]
}

#[component]
pub fn PinFilter(viewer: Viewer) -> impl IntoView {
    let (t, place) = (words(), viewer.place);
    let facets = Signal::derive(move || facets(place, &viewer.detail.read().feedback));
    let has_pins = move || viewer.detail.read().feedback.comments.items.iter().any(|comment| comment.pin.is_some());
    let tools = move || {
        view! {
            <div class="pin-filter">
                <FilterMenu facets />
                <a class="button quiet" href=move || viewer.link("list", "pins").to_string() data-noscroll>
                    {t.list_the_pins()}
                </a>
                <FilterChips facets />
            </div>
        }
    };
    when(has_pins, tools)
}
