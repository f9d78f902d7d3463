//! The answers that the tabs of the open tablo last got. A tab shows one at once, and asks again behind it.
//!
//! They are in memory only, so they go with the page: at sign-out, or on leaving the tablo.

use super::load::{arguments, key_of};
use crate::prelude::*;
use crate::server::post;

const KEPT: usize = 20;

/// Given as a context, it is used by every `load` that is not a dialog's.
#[derive(Clone, Copy, Default)]
pub struct RecentAnswers {
    /// Each question's key and its answer as JSON, oldest first.
    answers: RwSignal<Vec<(String, String)>>,
    /// Rises when all is forgotten, so that an answer which was on its way is not kept.
    generation: StoredValue<u32>,
}

impl RecentAnswers {
    pub(super) fn get(self, key: &str) -> Option<String> {
        self.answers.try_read()?.iter().find(|(question, _)| question == key).map(|(_, json)| json.clone())
    }

    pub(super) fn keep(self, key: String, json: String) {
        self.answers.try_update(|answers| {
            answers.retain(|(question, _)| *question != key);
            answers.push((key, json));
            answers.drain(..answers.len().saturating_sub(KEPT));
        });
    }

    pub fn forget(self) {
        self.generation.try_update_value(|generation| *generation += 1);
        self.answers.try_set(Vec::new());
    }

    /// For a view that is about to ask `question`.
    pub fn prefetch<F: Question>(self, question: F) {
        let arguments = arguments(&question);
        self.fetch(F::PATH, key_of(F::PATH, &arguments), arguments);
    }

    /// Likewise, where asking has an effect. `harmless` gets the same answer without it.
    pub fn prefetch_by<F: Question>(self, question: F, harmless: F) {
        self.fetch(F::PATH, key_of(F::PATH, &arguments(&question)), arguments(&harmless));
    }

    fn fetch(self, path: &str, key: String, arguments: String) {
        if untrack(|| self.get(&key)).is_some() {
            return;
        }
        let (url, generation) = (screen().url_of(path), self.generation.try_get_value());
        leptos::task::spawn_local(async move {
            let answer = post(url.as_str(), arguments.into(), None).await;
            let is_wanted = generation == self.generation.try_get_value() && untrack(|| self.get(&key)).is_none();
            answer.into_iter().filter(|_| is_wanted).for_each(|json| self.keep(key.clone(), json));
        });
    }
}
