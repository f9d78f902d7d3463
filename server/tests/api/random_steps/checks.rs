//! Comparing what staff and the client read with the model.

use super::model::{Item, Kind, Life, Model};
use super::run::{CLIENT, COMMON_WORD, Run};
use crate::prelude::*;

const LISTS: [Kind; 6] = [Kind::Etape, Kind::Task, Kind::Folder, Kind::File, Kind::Comment, Kind::Approval];

impl Run {
    /// After every step.
    pub async fn check(&self) {
        for person in [CLIENT, 0] {
            for kind in LISTS {
                let items = self.model.all(|_, item| item.kind == kind);
                if !items.is_empty() {
                    let listed = self.check_list(person, &self.list_route(kind), &items).await;
                    if (person, kind) == (0, Kind::Task) {
                        self.check_series(&listed);
                    }
                }
            }
        }
        for file in self.model.all(|index, item| item.kind == Kind::File && self.model.is_visible(index)) {
            self.check_list(CLIENT, &format!("{}/versions", self.route(file)), &self.model.versions(file)).await;
        }
        let hits = self.read(CLIENT, &format!("/api/v1/search?q={COMMON_WORD}")).await;
        self.check_keeps_secrets("search", &json!(hits).to_string());
        for index in self.model.all(|index, item| item.kind != Kind::Version && self.model.is_visible(index)) {
            let is_found = hits.iter().any(|hit| hit["id"] == self.model.items[index].id);
            assert!(is_found, "the client's search misses {}", self.describe(index));
        }
        let notices = self.read(CLIENT, "/api/v1/notifications").await;
        self.check_keeps_secrets("notifications", &json!(notices).to_string());
    }

    /// What is too slow for every step: the zip, and the bytes of each version.
    pub async fn check_contents(&self) {
        let zip = self.people[CLIENT].get(&of_tablo(&self.tablo, "/export.zip")).await.unzipped();
        let zip = json!(zip).to_string();
        self.check_keeps_secrets("the zip", &zip);
        for index in self.model.all(|index, _| self.model.is_visible(index)) {
            assert!(zip.contains(&self.model.items[index].text), "the client's zip lacks {}", self.describe(index));
        }
        for version in self.model.live(Kind::Version) {
            let Item { id, parent, text, .. } = &self.model.items[version];
            let path = format!("{}?version={id}", self.route(parent.unwrap()));
            for person in [CLIENT, 0] {
                let reply = self.people[person].get(&path).await;
                let content = reply.text().trim_start_matches("[InternetShortcut]\r\nURL=").trim_end().to_owned();
                let (got, due) = ((reply.status == 200).then_some(content), self.sees(person, version));
                assert_eq!(got.as_ref(), due.then_some(text), "{} download {}", who(person), self.describe(version));
            }
        }
    }

    /// A copy has the plan without its finished rounds, and shows the client no more of it than its source does.
    pub async fn check_copy(&self, copy: &str) {
        for (kind, list, field) in
            [(Kind::Etape, "etapes", "title"), (Kind::Task, "tasks", "title"), (Kind::Folder, "folders", "name")]
        {
            let mut copied = self.people[CLIENT].list(&data(copy, list), field).await;
            for index in self.model.all(|index, item| item.kind == kind && self.model.is_visible(index)) {
                let item = &self.model.items[index];
                match copied.iter().position(|text| *text == item.text) {
                    Some(place) => drop(copied.remove(place)),
                    None => assert!(item.repeats, "the copy lacks {}", self.describe(index)),
                }
            }
            assert!(copied.is_empty(), "the copy shows the client {copied:?}");
        }
    }

    fn sees(&self, person: usize, index: usize) -> bool {
        if person == CLIENT { self.model.is_visible(index) } else { self.model.is_live(index) }
    }

    /// The list has those of the items that this person should see, as the model has them, and nothing else.
    async fn check_list(&self, person: usize, path: &str, items: &[usize]) -> Vec<Value> {
        let listed = self.read(person, path).await;
        let mut others: Vec<_> = listed.iter().collect();
        for &index in items {
            let (item, name) = (&self.model.items[index], self.describe(index));
            let is_it = |entry: &&Value| match item.kind {
                Kind::Version => entry["version"] == item.number(),
                _ => entry["id"] == item.id,
            };
            let found = others.iter().position(is_it).map(|place| others.remove(place));
            // What was said about an item may outlast it in these lists.
            let is_record = item.kind == Kind::Approval || (item.kind == Kind::Comment && person != CLIENT);
            if self.sees(person, index) {
                assert!(found.is_some(), "{} should see {name}, and do not", who(person));
                self.check_fields(person, index, found.unwrap());
            } else if !is_record || self.model.is_live(index) {
                assert!(found.is_none(), "{} see {name}, and should not", who(person));
            }
        }
        assert!(others.is_empty(), "{} see what no step made: {}", who(person), json!(others));
        if person == CLIENT {
            self.check_keeps_secrets(&self.in_words(path), &json!(listed).to_string());
        }
        listed
    }

    fn check_fields(&self, person: usize, index: usize, entry: &Value) {
        let (Item { kind, text, detail, parent, marked, done, .. }, name) =
            (&self.model.items[index], self.describe(index));
        let mut due = match kind {
            Kind::Etape => json!({ "title": text }),
            Kind::Task => json!({
                "title": text, "description": detail, "etape_id": self.id(*parent), "marked_internal": marked,
                "status": if *done { "done" } else { "todo" },
            }),
            Kind::Folder => json!({ "name": text, "parent_id": self.id(*parent), "marked_internal": marked }),
            Kind::File => {
                let newest = self.model.versions(index).into_iter().rposition(|version| self.sees(person, version));
                json!({ "folder_id": self.id(*parent), "marked_internal": marked, "version": newest.unwrap() + 1 })
            }
            Kind::Version => json!({}),
            Kind::Comment => json!({ "body": text }),
            Kind::Approval => json!({ "note": text, "comment": detail }),
        };
        due["internal"] = json!(self.model.is_hidden(index));
        for (field, due) in due.as_object().unwrap() {
            let got = &entry[field];
            assert!(
                got == due,
                "{}",
                self.in_words(&format!("{} see {field} {got}, not {due}, in {name}", who(person)))
            );
        }
        assert!(!(*done && entry["state"] == "waiting"), "{name} still waits, though it was hidden or answered");
    }

    /// Unless someone has deleted a round, which may have been the one, exactly one carries the rule.
    fn check_series(&self, tasks: &[Value]) {
        for round in self.model.items.iter().filter(|item| item.repeats) {
            let is_deleted = |item: &Item| item.text == round.text && matches!(item.life, Life::Deleted(_));
            let at_least = usize::from(!self.model.items.iter().any(is_deleted));
            let rules = tasks.iter().filter(|task| task["title"] == round.text && task["recurrence"].is_string());
            let count = rules.count();
            assert!((at_least..=1).contains(&count), "{count} rounds of {} carry its rule", round.text);
        }
    }

    /// No text of a hidden item is anywhere in what the client read. An approval may still name a deleted item.
    fn check_keeps_secrets(&self, place: &str, read: &str) {
        let model = &self.model;
        let known = model.all(|index, item| model.is_visible(index) || (item.was_shared && !model.is_live(index)));
        for (index, item) in model.items.iter().enumerate() {
            let is_secret = known.iter().all(|&known| model.items[known].text != item.text);
            assert!(!(is_secret && read.contains(&item.text)), "clients read {} in {place}", self.describe(index));
        }
    }

    /// Such as `version 2 of file003`.
    fn describe(&self, index: usize) -> String {
        let Item { kind, id, parent, .. } = &self.model.items[index];
        match kind {
            Kind::Version => format!("version {id} of {}", self.describe(parent.unwrap())),
            _ => Model::name(*kind, index),
        }
    }
}

fn who(person: usize) -> &'static str {
    if person == CLIENT { "clients" } else { "staff" }
}
