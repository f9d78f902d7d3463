//! The Filter menu of a list, and the chips that show what is chosen in it. Each choice is a link.

use crate::prelude::*;

/// One parameter of the URL, with the values that it can take.
#[derive(Clone, PartialEq)]
pub struct Facet {
    pub name: &'static str,
    pub label: &'static str,
    pub options: Vec<(String, String)>,
    pub chosen: String,
}

impl Facet {
    pub fn at(place: Place, name: &'static str, label: &'static str, options: Vec<(String, String)>) -> Self {
        Self { name, label, options, chosen: place.parameter(name).unwrap_or_default() }
    }
}

/// Its children stand above the choices.
#[component]
pub fn FilterMenu(facets: Signal<Vec<Facet>>, #[prop(optional)] children: Option<Children>) -> impl IntoView {
    let summary = (view! { <Icon of=Glyph::Filter /> }, words().filter()).into_any();
    view! {
        <Dropdown summary class="button filter">
            {children.map(|children| children())}
            {each(move || facets.get(), |facet| facet.name, facet_options)}
        </Dropdown>
    }
}

/// One section of a menu.
pub fn facet_options(Facet { name, label, options, chosen }: Facet) -> impl IntoView {
    let place = place();
    let link = |(value, text): (String, String)| {
        let is_chosen = (value == chosen).then_some("true");
        view! {
            <a class="option" href=move || link_to(place, name, Some(&value)) aria-current=is_chosen data-noscroll>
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
pub fn FilterChips(facets: Signal<Vec<Facet>>) -> impl IntoView {
    let (t, place) = (words(), place());
    let applied = move || facets.get().into_iter().filter(|facet| !facet.chosen.is_empty()).collect();
    let chip = move |Facet { name, label, options, chosen }| {
        let value = options.iter().find(|(value, _)| *value == chosen).map_or(t.no_longer_there(), |(_, text)| text);
        let text = t.field_is(label, value);
        view! {
            <a class="chip" href=move || link_to(place, name, None) aria-label=t.remove_named(&text) data-noscroll>
                <span class="truncate">{text.clone()}</span>
                <Icon of=Glyph::Close />
            </a>
        }
    };
    view! { <div class="chips">{each(applied, |facet| facet.name, chip)}</div> }
}

/// A filter of the page closes any dialog. One of a dialog's own keeps that open.
fn link_to(place: Place, name: &str, value: Option<&str>) -> String {
    if belongs_to_a_dialog(name) { place.here().with(name, value).to_string() } else { place.with(name, value) }
}
