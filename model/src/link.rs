//! Paths and query strings, encoded and decoded exactly once.

use std::fmt;

use percent_encoding::{AsciiSet, CONTROLS, NON_ALPHANUMERIC, utf8_percent_encode};
use serde::{Deserialize, Serialize};

const QUERY_PART: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~');

/// A path on the same host, with its query. It is safe to redirect to.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(from = "String")]
pub struct LocalPath(String);

impl LocalPath {
    /// Anything that a browser could take to another host becomes `/`.
    pub fn parse(text: &str) -> Self {
        let path = text.split(['?', '#']).next().unwrap_or(text);
        let is_local = path.starts_with('/') && !path.contains("//") && !path.contains('\\');
        if is_local && text.len() <= 2048 && !text.contains(char::is_control) {
            Self(utf8_percent_encode(text, &const { CONTROLS.add(b' ') }).to_string())
        } else {
            Self::default()
        }
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn is_home(&self) -> bool {
        self.0 == "/"
    }

    /// The same path with `name` set, or removed when `value` is `None`. Other parameters keep their bytes.
    #[must_use]
    pub fn with(&self, name: &str, value: Option<&str>) -> Self {
        let (before, fragment) = self.0.split_at(self.0.find('#').unwrap_or(self.0.len()));
        let (path, query) = before.split_once('?').unwrap_or((before, ""));
        // A page makes hundreds of links, so this allocates once.
        let mut link = String::with_capacity(self.0.len() + name.len() + value.map_or(0, str::len) + 2);
        link.push_str(path);
        let mut joints = std::iter::once('?').chain(std::iter::repeat('&'));
        for pair in query.split('&').filter(|pair| !pair.is_empty() && pairs(pair).all(|(key, _)| key != name)) {
            link.extend(joints.next());
            link.push_str(pair);
        }
        if let Some(value) = value {
            link.extend(joints.next());
            link.extend(
                utf8_percent_encode(name, QUERY_PART).chain(["="]).chain(utf8_percent_encode(value, QUERY_PART)),
            );
        }
        link.push_str(fragment);
        Self(link)
    }

    /// The same page, asked to resume at `callback` afterwards.
    #[must_use]
    pub fn resuming_at(&self, callback: &Self) -> Self {
        self.with("callbackUrl", (!callback.is_home()).then(|| callback.as_str()))
    }

    pub fn parameter(&self, name: &str) -> Option<String> {
        let (_, query) = self.0.split('#').next()?.split_once('?')?;
        parameter(query, name)
    }
}

impl Default for LocalPath {
    fn default() -> Self {
        Self("/".to_owned())
    }
}

impl From<String> for LocalPath {
    fn from(text: String) -> Self {
        Self::parse(&text)
    }
}

impl From<&str> for LocalPath {
    fn from(text: &str) -> Self {
        Self::parse(text)
    }
}

impl From<LocalPath> for String {
    fn from(path: LocalPath) -> Self {
        path.0
    }
}

impl fmt::Display for LocalPath {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

/// Percent-encodes a name or a value of a query.
pub fn encode(text: &str) -> String {
    utf8_percent_encode(text, QUERY_PART).to_string()
}

/// The first non-empty value of `name` in a query string.
pub fn parameter(query: &str, name: &str) -> Option<String> {
    pairs(query).find(|(key, value)| key == name && !value.is_empty()).map(|(_, value)| value)
}

/// The decoded pairs of a query string or a posted form.
pub fn pairs(query: &str) -> impl Iterator<Item = (String, String)> {
    form_urlencoded::parse(query.as_bytes()).into_owned()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn a_way_to_another_host_becomes_home() {
        for text in ["https://example.com", "//example.com", "/\\example.com", "/\t/example.com", "/.//example.com", ""]
        {
            assert!(LocalPath::parse(text).is_home(), "{text:?}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn a_destination_survives_being_carried_in_a_query(value in "\\PC{1,30}") {
            let destination = LocalPath::parse("/tablo/1/tasks?a=%2F%25+b").with("q", Some(&value));
            let login = LocalPath::parse("/login").resuming_at(&destination).with("tenant", Some("abc"));
            let arrived = LocalPath::parse(&login.parameter("callbackUrl").unwrap());
            prop_assert_eq!(&arrived, &destination);
            prop_assert_eq!(arrived.parameter("q"), Some(value));
        }
    }
}
