//! Keyset paging. A cursor is the sort key of a page's last row, so a late page costs what the first does.

use futures_util::{Stream, stream};
use serde::Serialize;
use serde::de::DeserializeOwned;
use tablo_model::Refusal;
use tablo_model::page::{Page, Paging};
use tablo_model::refusal::Problem;

use crate::platform::error::require;
use crate::{Actor, Result};

const DEFAULT_LIMIT: u32 = 100;
const MAX_LIMIT: u32 = 500;
pub const PRINTED_LIMIT: u32 = 2000;

pub struct Keyset<K> {
    /// Rows with a key up to this one were on earlier pages.
    pub after: K,
    limit: u32,
}

impl<K: Serialize + DeserializeOwned> Keyset<K> {
    /// `start` is a key that sorts before every row.
    pub fn new(paging: &Paging, start: K) -> Result<Self> {
        let limit = paging.limit.unwrap_or(DEFAULT_LIMIT).min(MAX_LIMIT);
        require(limit > 0, Refusal::invalid("limit", Problem::Unreadable("it must be at least 1".into())))?;
        let after = match paging.cursor.as_deref().filter(|cursor| !cursor.is_empty()) {
            Some(cursor) => decode(cursor).ok_or(Refusal::invalid("cursor", Problem::Unknown))?,
            None => start,
        };
        Ok(Self { after, limit })
    }

    /// Paper has no next page to ask for.
    pub fn whole_if_printed(self, actor: &Actor) -> Self {
        if actor.is_printing { self.with_limit(PRINTED_LIMIT) } else { self }
    }

    pub fn with_limit(self, limit: u32) -> Self {
        Self { limit, ..self }
    }

    /// One more than the page holds: that row's presence tells that there is a next page.
    pub fn rows_to_fetch(&self) -> i64 {
        i64::from(self.limit) + 1
    }

    pub fn page<T>(&self, mut items: Vec<T>, key: impl Fn(&T) -> K) -> Page<T> {
        let has_more = items.len() > self.limit as usize;
        items.truncate(self.limit as usize);
        let next = items.last().filter(|_| has_more).and_then(|last| cursor(&key(last)));
        Page { items, next }
    }
}

pub fn cursor(key: &impl Serialize) -> Option<String> {
    serde_json::to_vec(key).ok().map(hex::encode)
}

/// Every page of a list, one after the other, each in a transaction of its own.
pub fn walk<T, F: Future<Output = Result<Page<T>>>>(page: impl Fn(Paging) -> F) -> impl Stream<Item = Result<Vec<T>>> {
    stream::try_unfold(Some(None), move |cursor: Option<Option<String>>| {
        let page = cursor.map(|cursor| page(Paging::new(MAX_LIMIT, cursor)));
        async move {
            let Some(page) = page else { return Ok(None) };
            page.await.map(|page| Some((page.items, page.next.map(Some))))
        }
    })
}

fn decode<K: DeserializeOwned>(cursor: &str) -> Option<K> {
    let key: serde_json::Value = serde_json::from_slice(&hex::decode(cursor).ok()?).ok()?;
    // Postgres would answer a NUL, or a year before its calendar starts, with an error of its own.
    let is_unusable = |part: &serde_json::Value| {
        part.as_str().is_some_and(|text| {
            text.contains('\0')
                || (text.trim_start().starts_with('-') && chrono::NaiveDate::parse_and_remainder(text, "%F").is_ok())
        })
    };
    if key.as_array().is_some_and(|parts| parts.iter().any(is_unusable)) {
        return None;
    }
    serde_json::from_value(key).ok()
}
