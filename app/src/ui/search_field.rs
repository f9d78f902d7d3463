//! The field of a toolbar that narrows the list below it.

use leptos::ev::SubmitEvent;
use leptos::html;

use crate::prelude::*;

/// Sets the URL's `q`: as it is typed, or without JavaScript on Enter.
#[component]
pub fn SearchField(label: &'static str) -> impl IntoView {
    let (place, field) = (place(), NodeRef::<html::Input>::new());
    let typed = Memo::new(move |_| place.parameter("q").unwrap_or_default());
    // Something else, such as the back button, has changed the URL.
    Effect::new(move |has_run: Option<()>| {
        let (typed, field) = (typed.get(), field.get_untracked());
        if let Some(field) = field.filter(|field| has_run.is_some() && field.matches(":focus") != Ok(true)) {
            field.set_value(&typed);
        }
    });
    let apply = move || {
        let text = field.get_untracked().map(|field| field.value()).filter(|text| !text.is_empty());
        place.replace(untrack(|| place.with("q", text.as_deref())));
    };
    let on_submit = move |event: SubmitEvent| {
        event.prevent_default();
        apply();
    };
    // Only a page without JavaScript sends these, and it loads anew whenever they change.
    let rest = untrack(|| place.with("q", None));
    let others = tablo_model::link::pairs(rest.split_once('?').map_or("", |(_, query)| query))
        .map(|(name, value)| view! { <input type="hidden" name=name.to_string() value=value.to_string() /> })
        .collect_view();
    view! {
        <form class="search-field" method="get" role="search" aria-label=label on:submit=on_submit>
            <Icon of=Glyph::Search />
            <input
                type="search"
                name="q"
                dir="auto"
                maxlength="300"
                autocomplete="off"
                value=typed.get_untracked()
                placeholder=words().search()
                aria-label=label
                node_ref=field
                on:input=move |_| apply()
            />
            {others}
        </form>
    }
}
