//! Which Internal boxes are ticked in a browser. A cookie lists their keys, so that pages come with them ticked.

pub const COOKIE: &str = "internal";
/// The hidden field in which a form names its box.
pub const FIELD: &str = "tick_key";
/// What fits in a cookie.
const LIMIT: usize = 300;

pub fn is_ticked(cookie: &str, key: &str) -> bool {
    cookie.split('.').any(|ticked| ticked == key)
}

/// The cookie's next value.
pub fn with(cookie: &str, key: &str, is_ticked: bool) -> String {
    let is_a_key =
        |text: &&str| (1..=10).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_alphanumeric());
    let others = cookie.split('.').filter(|other| *other != key);
    is_ticked.then_some(key).into_iter().chain(others).filter(is_a_key).take(LIMIT).collect::<Vec<_>>().join(".")
}
