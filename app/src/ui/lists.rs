use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::sync::Arc;

use leptos::tachys::html::InertElement;

use crate::prelude::*;

/// A row for each item. A row whose item has not changed is not touched, so focus and selection stay.
/// A row is an element, and does not [`load`].
pub fn each<T, K, V>(
    items: impl Fn() -> Vec<T> + Send + Sync + 'static,
    key: fn(&T) -> K,
    row: impl Fn(T) -> V + Send + Sync + 'static,
) -> AnyView
where
    T: Clone + PartialEq + Send + Sync + 'static,
    K: Hash + 'static,
    V: IntoView + 'static,
{
    // The server renders once, and has nothing to keep track of. The markup is the same.
    if cfg!(feature = "ssr") {
        // Each row asks for these several times, and a context is looked for owner by owner.
        provide_context(crate::boot::Handover::current());
        provide_context(place());
        // Written out at once, a row frees its memory for the next, while that is still in the processor's cache.
        let written = |item| InertElement::new(row(item).to_html());
        return untrack(|| items().into_iter().map(written).collect::<Vec<_>>()).into_any();
    }
    let items = Memo::new(move |_| items().into_iter().map(|item| (digest(&key(&item)), item)).collect::<Vec<_>>());
    let row = Arc::new(row);
    let follow = move |id: u64| {
        // A row that is about to go keeps its last item.
        let item = Memo::new(move |last: Option<&Option<T>>| {
            items
                .read()
                .iter()
                .find(|(key, _)| *key == id)
                .map(|(_, item)| item)
                .or(last.and_then(Option::as_ref))
                .cloned()
        });
        let row = row.clone();
        following(Box::new(move || item.get().map(|item| untrack(|| row(item).into_any()))))
    };
    for_keys(Box::new(move || items.read().iter().map(|(key, _)| *key).collect()), Arc::new(follow))
}

/// A list within a panel, with a sentence in its place while it is empty.
pub fn rows_or<T: Clone + PartialEq + Send + Sync + 'static, K: Hash + 'static, V: IntoView + 'static>(
    items: impl Fn() -> Vec<T> + Copy + Send + Sync + 'static,
    id: fn(&T) -> K,
    row: impl Fn(T) -> V + Send + Sync + 'static,
    if_empty: &'static str,
) -> AnyView {
    view! {
        {when(move || items().is_empty(), move || view! { <p class="muted">{if_empty}</p> })}
        <ul class="rows">{each(items, id, row)}</ul>
    }
    .into_any()
}

/// Builds `view` afresh, down to its elements, whenever `key` changes.
pub fn keyed<K, V>(
    key: impl Fn() -> K + Send + Sync + 'static,
    view: impl Fn(K) -> V + Send + Sync + 'static,
) -> AnyView
where
    K: Clone + Eq + Hash + Send + Sync + 'static,
    V: IntoView + 'static,
{
    let key = Memo::new(move |_| key());
    for_keys(Box::new(move || vec![key.with(digest)]), Arc::new(move |_| untrack(|| view(key.get()).into_any())))
}

/// `view` while `condition` holds.
pub fn when<V: IntoView + 'static>(
    condition: impl Fn() -> bool + Send + Sync + 'static,
    view: impl Fn() -> V + Send + Sync + 'static,
) -> AnyView {
    let condition = Memo::new(move |_| condition());
    following(Box::new(move || condition.get().then(|| untrack(|| view().into_any()))))
}

/// Leptos compiles its machinery anew for each type of closure. Behind a box, all callers share one copy in the WASM.
pub(super) fn following(view: Box<dyn Fn() -> Option<AnyView> + Send + Sync>) -> AnyView {
    view.into_any()
}

/// The only `For`, for the same reason.
fn for_keys(keys: Box<dyn Fn() -> Vec<u64> + Send + Sync>, view: Arc<dyn Fn(u64) -> AnyView + Send + Sync>) -> AnyView {
    view! { <For each=keys key=|key| *key children=move |key| view(key) /> }.into_any()
}

fn digest(key: &impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(key)
}

/// Links to the next page of a list, and back to its first. The cursor is the URL's parameter `name`.
#[component]
pub fn Pager(
    #[prop(into)] next: Signal<Option<String>>,
    #[prop(default = "cursor")] name: &'static str,
) -> impl IntoView {
    let (t, place) = (words(), place());
    let link = move |cursor: Option<&str>, label: &'static str| {
        let href = place.here().with(name, cursor).to_string();
        view! {
            <a class="button small" href=href data-noscroll=name != "cursor">
                {label}
            </a>
        }
    };
    move || {
        let first = place.parameter(name).map(|_| link(None, t.first_page()));
        let next = next.get().map(|cursor| link(Some(&cursor), t.next_page()));
        (first.is_some() || next.is_some()).then(|| view! { <div class="pager">{first} {next}</div> })
    }
}

/// What an empty list shows: what is missing, and what to do about it.
#[component]
pub fn Empty(icon: Glyph, title: &'static str, advice: &'static str) -> impl IntoView {
    view! {
        <div class="empty">
            <Icon of=icon />
            <p class="strong">{title}</p>
            <p>{advice}</p>
        </div>
    }
}
