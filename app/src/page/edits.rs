//! An edit form saves only the fields that were changed in it. Otherwise a form that was opened a minute ago
//! would undo what a colleague has changed since, such as marking the item internal.

use std::hash::{DefaultHasher, Hash, Hasher};

/// The hidden field in which a form says what its fields started from.
pub(crate) const STARTING_VALUES: &str = "was";

pub(crate) fn fingerprint(name: &str, value: &str) -> String {
    let mut hasher = DefaultHasher::new();
    value.replace("\r\n", "\n").hash(&mut hasher);
    format!("{name}:{:x}", hasher.finish())
}

/// The body of the request that a server function is answering.
#[cfg(feature = "ssr")]
#[derive(Clone)]
pub struct Posted(pub axum::body::Bytes);

/// `value`, unless its field still holds what the form started with.
#[cfg(feature = "ssr")]
pub fn edited<T>(name: &str, value: T) -> Option<T> {
    use tablo_model::link::parameter;
    let Some(Posted(body)) = leptos::prelude::use_context() else { return Some(value) };
    let body = String::from_utf8_lossy(&body);
    let now = fingerprint(name, &parameter(&body, name).unwrap_or_default());
    (!parameter(&body, STARTING_VALUES).unwrap_or_default().split(' ').any(|before| before == now)).then_some(value)
}

/// The version to check, if any of these texts was edited. Other fields merge, and need no check.
#[cfg(feature = "ssr")]
pub fn version_if_edited(texts: &[&str], version: i32) -> Option<i32> {
    texts.iter().find_map(|name| edited(name, version))
}
