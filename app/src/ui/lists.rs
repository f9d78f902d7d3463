//! Lists, and views that come and go.
//!
//! Leptos compiles its machinery anew for each type of closure and of value. So each function here only boxes what it
//! is given, and all callers share one copy of the rest in the WASM. The server renders once and has nothing to keep
//! track of, so it writes the same markup without that machinery.

use std::any::Any;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::sync::Arc;

use leptos::tachys::html::InertElement;

use crate::prelude::*;

type Source<T> = Box<dyn Fn() -> T + Send + Sync>;

/// A row for each item. `<For>` never redraws a row whose key stays; this does, if its item has changed.
/// A row is an element, and does not [`load()`].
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
    if cfg!(feature = "ssr") {
        // Each row asks for these several times, and a context is looked for owner by owner.
        provide_context(crate::boot::Handover::current());
        provide_context(place());
        // Written out at once, a row frees its memory for the next, while that is still in the processor's cache.
        let written = |item| InertElement::new(row(item).to_html());
        return untrack(|| items().into_iter().map(written).collect::<Vec<_>>()).into_any();
    }
    let erased = move |item: T| Item { key: digest(&key(&item)), value: Arc::new(item) };
    follow_items(
        Box::new(move || items().into_iter().map(erased).collect()),
        Arc::new(move |item| (item as &dyn Any).downcast_ref::<T>().map(|item| row(item.clone()).into_any())),
    )
}

/// An item of any list.
#[derive(Clone)]
struct Item {
    key: u64,
    value: Arc<dyn Comparable>,
}

trait Comparable: Any + Send + Sync {
    fn equals(&self, other: &dyn Any) -> bool;
}

impl<T: PartialEq + Send + Sync + 'static> Comparable for T {
    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }
}

impl PartialEq for Item {
    fn eq(&self, other: &Self) -> bool {
        (*self.value).equals(&*other.value)
    }
}

type RowView = Arc<dyn Fn(&dyn Comparable) -> Option<AnyView> + Send + Sync>;

fn follow_items(items: Source<Vec<Item>>, row: RowView) -> AnyView {
    let items = Memo::new(move |_| items());
    let follow = move |key: u64| {
        // A row that is about to go keeps its last item.
        let item = Memo::new(move |last: Option<&Option<Item>>| {
            items.read().iter().find(|item| item.key == key).or(last.and_then(Option::as_ref)).cloned()
        });
        let row = row.clone();
        following(Box::new(move || item.get().and_then(|item| untrack(|| row(&*item.value)))))
    };
    for_keys(Box::new(move || items.read().iter().map(|item| item.key).collect()), Arc::new(follow))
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

/// Builds `view` afresh whenever `key` changes. A plain closure would patch the old elements, and so leave the text
/// that was typed for one item in the form of the next.
pub fn keyed<K, V>(
    key: impl Fn() -> K + Send + Sync + 'static,
    view: impl Fn(K) -> V + Send + Sync + 'static,
) -> AnyView
where
    K: Hash + 'static,
    V: IntoView + 'static,
{
    let key = Arc::new(key);
    let same_key = key.clone();
    rebuild_on_change(Box::new(move || digest(&key())), Box::new(move || view(same_key()).into_any()))
}

fn rebuild_on_change(key: Source<u64>, view: Source<AnyView>) -> AnyView {
    if cfg!(feature = "ssr") {
        return (move || vec![untrack(&view)]).into_any();
    }
    let key = Memo::new(move |_| key());
    for_keys(Box::new(move || vec![key.get()]), Arc::new(move |_| untrack(&view)))
}

/// `view` while `condition` holds. `<Show>` would also rebuild it whenever a value that it started from changes.
pub fn when<V: IntoView + 'static>(
    condition: impl Fn() -> bool + Send + Sync + 'static,
    view: impl Fn() -> V + Send + Sync + 'static,
) -> AnyView {
    show_while(Box::new(condition), Box::new(move || view().into_any()))
}

fn show_while(condition: Source<bool>, view: Source<AnyView>) -> AnyView {
    if cfg!(feature = "ssr") {
        return following(Box::new(move || untrack(|| condition().then(&view))));
    }
    let condition = Memo::new(move |_| condition());
    following(Box::new(move || condition.get().then(|| untrack(&view))))
}

pub(crate) fn following(view: Source<Option<AnyView>>) -> AnyView {
    view.into_any()
}

fn for_keys(keys: Source<Vec<u64>>, view: Arc<dyn Fn(u64) -> AnyView + Send + Sync>) -> AnyView {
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
    /// Of the link to the next page, where two lists stand together.
    #[prop(optional)]
    label: Option<&'static str>,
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
        let next = next.get().map(|cursor| link(Some(&cursor), label.unwrap_or(t.next_page())));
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
