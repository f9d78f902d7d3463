//! `/search`, in both apps: a plain form that, once hydrated, searches as one types.

use leptos::ev::{Event, SubmitEvent};
use tablo_model::item::{ItemKind, MarkedHit, SearchHit};

use crate::prelude::*;

const FIELD: &str = "#search";

#[server(endpoint = "ui/search", input = Json)]
pub async fn find(typed: String, cursor: Option<String>) -> Result<Page<MarkedHit>, Failure> {
    Ok(tablo_server::search::best_first(&actor()?, &typed, &tablo_model::page::Paging::new(30, cursor)).await?)
}

/// Makes `/`, Ctrl+K and ⌘K lead to the search, for as long as the calling view is shown.
pub fn listen_for_shortcut() {
    let place = place();
    listen_for_keys(move |event| {
        let is_chord = (event.ctrl_key() || event.meta_key()) && event.key() == "k";
        if (is_chord || shortcut(event).as_deref() == Some("/")) && !has_unsaved_form("dialog") {
            event.prevent_default();
            go_to_search(place);
        }
    });
}

pub fn go_to_search(place: Place) {
    if untrack(|| place.path()) != "/search" {
        place.go("/search");
    }
    focus_soon(FIELD.to_owned());
}

pub fn title_of(t: Words, hit: &SearchHit) -> String {
    match hit.kind {
        ItemKind::Message if hit.title.is_empty() => t.someone().to_owned(),
        ItemKind::StatusUpdate => t.status_update().to_owned(),
        _ => hit.title.clone(),
    }
}

fn marked(text: &str, marks: &[(usize, usize)]) -> Vec<AnyView> {
    let piece = |from: usize, to: usize| text.get(from..to).filter(|piece| !piece.is_empty()).map(str::to_owned);
    let (mut pieces, mut from) = (Vec::new(), 0);
    for &(start, end) in marks {
        pieces.extend(piece(from, start).map(IntoAny::into_any));
        pieces.extend(piece(start, end).map(|word| view! { <mark>{word}</mark> }.into_any()));
        from = end;
    }
    pieces.extend(piece(from, text.len()).map(IntoAny::into_any));
    pieces
}

#[component]
pub fn Search() -> impl IntoView {
    let (t, place) = (words(), place());
    let typed = move || place.parameter("q").unwrap_or_default();
    let on_input = move |event: Event| place.replace(untrack(|| place.with("q", Some(&event_target_value(&event)))));
    Effect::new(|| focus_soon(FIELD.to_owned()));
    let row = move |MarkedHit { hit, in_title, in_excerpt }| {
        let (title, excerpt) = (marked(&title_of(t, &hit), &in_title), marked(&hit.excerpt, &in_excerpt));
        view! {
            <li class="row notice">
                <Icon of=kind_glyph(hit.kind) />
                <a class="grow" href=hit.path>
                    <span class="strong">{title}</span>
                    {(!hit.excerpt.is_empty()).then(|| view! { <span class="excerpt">{excerpt}</span> })}
                    <small>{format!("{} · {}", t.kind_name(hit.kind), hit.tablo_name)}</small>
                </a>
                {internal_badge(hit.internal)}
            </li>
        }
    };
    let key = |found: &MarkedHit| format!("{} {:?} {:?}", found.hit.id, found.in_title, found.in_excerpt);
    let results = move |hits: RwSignal<Page<MarkedHit>>| {
        let empty = move || match typed().trim() {
            "" => view! { <Empty icon=Glyph::Search title=t.search_everything() advice=t.search_advice() /> },
            _ => view! { <Empty icon=Glyph::Search title=t.nothing_found() advice=t.nothing_found_advice() /> },
        };
        view! {
            <div role="status">{when(move || hits.read().items.is_empty(), move || empty)}</div>
            <ul class="rows boxed">{each(move || hits.get().items, key, row)}</ul>
            <Pager next=move || hits.read().next.clone() />
        }
    };
    view! {
        <PageTitle text=t.search().to_owned() />
        <div class="page narrow">
            <div class="page-head">
                <h1>{t.search()}</h1>
            </div>
            <form class="inline-form" method="get" role="search" on:submit=|event: SubmitEvent| event.prevent_default()>
                <div class="field">
                    <input
                        id="search"
                        dir="auto"
                        type="search"
                        name="q"
                        value=untrack(typed)
                        maxlength="300"
                        aria-label=t.search()
                        autofocus
                        on:input=on_input
                    />
                </div>
                <button class="button primary until-hydrated">{t.search()}</button>
            </form>
            {load(
                move || Find {
                    typed: typed(),
                    cursor: place.parameter("cursor"),
                },
                results,
            )}
        </div>
    }
}
