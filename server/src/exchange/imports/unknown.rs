//! The statuses and people that Tablo does not know, each once, with what is done about it.

use std::collections::HashMap;

use sha2::{Digest, Sha256};
use tablo_formats::sheets::cells::{spelling, start_of, warning};
use tablo_model::import::{Concern, ImportWarning, UnknownValue, ValueChoice, ValueChoices};

/// More than anyone would choose for.
const LISTED: usize = 100;

pub struct UnknownValues<'a> {
    choices: &'a ValueChoices,
    found: Vec<UnknownValue>,
    places: HashMap<String, usize>,
}

impl<'a> UnknownValues<'a> {
    pub fn new(choices: &'a ValueChoices) -> Self {
        Self { choices, found: Vec::new(), places: HashMap::new() }
    }

    /// What the person chose for this value, or else `default`. It counts one more row.
    pub fn choice_for(&mut self, value: &str, default: ValueChoice) -> ValueChoice {
        let kind = if default.is_for_status() { "status" } else { "person" };
        let key = format!("{kind}{}", hex::encode(&Sha256::digest(spelling(value))[..8]));
        let place = *self.places.entry(key.clone()).or_insert(self.found.len());
        if place == self.found.len() {
            let chosen = self.choices.chosen.get(&key).copied();
            let choice = chosen.filter(|choice| choice.is_for_status() == default.is_for_status()).unwrap_or(default);
            self.found.push(UnknownValue { key, value: start_of(value), rows: 0, choice });
        }
        self.found[place].rows += 1;
        self.found[place].choice
    }

    /// Those to choose for, statuses first, and a warning for each of the others.
    pub fn finish(mut self) -> (Vec<UnknownValue>, Vec<ImportWarning>) {
        self.found.sort_by_key(|value| !value.choice.is_for_status());
        let others = self.found.split_off(self.found.len().min(LISTED));
        let warn = |other: &UnknownValue| {
            let concern = if other.choice.is_for_status() { Concern::GuessedStatus } else { Concern::KeptAsText };
            warning(concern, None, &other.value)
        };
        (self.found, others.iter().map(warn).collect())
    }
}
