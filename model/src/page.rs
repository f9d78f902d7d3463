use serde::{Deserialize, Serialize};

/// One page of a list. `next` is the cursor of the following page.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema), schemars(rename = "{T}Page"))]
pub struct Page<T> {
    pub items: Vec<T>,
    pub next: Option<String>,
}

impl<T> Default for Page<T> {
    fn default() -> Self {
        Self { items: Vec::new(), next: None }
    }
}

impl<T> Page<T> {
    pub fn map<U>(self, convert: impl FnMut(T) -> U) -> Page<U> {
        Page { items: self.items.into_iter().map(convert).collect(), next: self.next }
    }
}

/// Which page of a list is wanted.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct Paging {
    pub limit: Option<u32>,
    pub cursor: Option<String>,
}

impl Paging {
    pub fn new(limit: u32, cursor: Option<String>) -> Self {
        Self { limit: Some(limit), cursor }
    }
}

/// The start of a list that is shown whole elsewhere.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Digest<T> {
    pub items: Vec<T>,
    pub is_cut: bool,
}

impl<T> Digest<T> {
    pub fn of(mut items: Vec<T>, at_most: usize) -> Self {
        let is_cut = items.len() > at_most;
        items.truncate(at_most);
        Self { items, is_cut }
    }
}
