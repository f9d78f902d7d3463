//! The changes that can be undone, and what undoing one should leave.

use super::model::{Item, Kind, Life, Model};
use super::run::Run;
use crate::prelude::*;

#[derive(Default)]
pub struct Change {
    undo_id: String,
    author: usize,
    step: usize,
    /// A task, as it was before and after.
    altered: Option<(usize, Item, Item)>,
    deleted: Option<usize>,
    made: Vec<usize>,
}

impl Run {
    /// Sends a change of one item. For a task it mostly goes the way of a change to many, which can be undone.
    pub async fn change(&mut self, staff: usize, index: usize, change: Value, apply: impl FnOnce(&mut Item)) {
        let (before, shares) = (self.model.items[index].clone(), (change["internal"] == false).then_some(index));
        let answer = if before.kind == Kind::Task && !self.dice.one_in(4) {
            self.send_bulk(staff, json!({ "ids": [before.id], "change": change })).await
        } else {
            self.send(staff, "PATCH", &self.route(index), change, 200).await
        };
        self.model.change(shares, |model| apply(&mut model.items[index]));
        self.model.items[index].handled = true;
        let altered = Some((index, before, self.model.items[index].clone()));
        self.remember(staff, &answer, Change { altered, ..Change::default() });
    }

    pub async fn delete_undoably(&mut self, staff: usize, task: usize) {
        let answer = self.send_bulk(staff, json!({ "ids": [self.id(Some(task))], "delete": true })).await;
        self.remember(staff, &answer, Change { deleted: Some(task), ..Change::default() });
    }

    pub async fn import(&mut self, staff: usize) -> Option<()> {
        let stem = self.draft(Kind::Task, staff, None);
        let titles = ["a", "b"].map(|letter| format!("{}{letter}", stem.text));
        let csv = format!("title\n{}\n", titles.join("\n"));
        let answer = self.upload(staff, &of_tablo(&self.tablo, "/import"), "tasks.csv", &csv, 201).await;
        let mut made = Vec::new();
        for text in titles {
            made.push(self.keep_new_task(Item { text, ..stem.clone() }).await);
        }
        self.remember(staff, &answer, Change { made, ..Change::default() });
        Some(())
    }

    pub async fn finish(&mut self, staff: usize) -> Option<()> {
        let task = self.pick(staff, Kind::Task)?;
        let before = self.model.items[task].clone();
        if before.done {
            self.send(staff, "POST", &format!("{}/reopen", self.route(task)), json!({}), 200).await;
            self.model.items[task].done = false;
            return Some(());
        }
        // The model leaves open which round carries the rule, as long as exactly one does.
        let has_rule = self.as_listed(task).await?["recurrence"].is_string();
        self.change(staff, task, json!({ "status": "done" }), |task| task.done = true).await;
        if has_rule {
            let next = self.keep_new_task(Item { written_in: false, handled: false, ..before }).await;
            if let Some(change) = self.undoable.last_mut().filter(|change| change.step == self.steps_taken) {
                change.made.push(next);
            }
        }
        Some(())
    }

    pub async fn undo(&mut self) -> Option<()> {
        let place = self.dice.pick((0..self.undoable.len()).collect())?;
        let Change { undo_id, author, step, altered, deleted, made } = self.undoable.remove(place);
        self.send(author, "POST", &data(&self.tablo, &format!("undo/{undo_id}")), json!({}), 204).await;
        self.note(&format!("undoes step {step}"));
        if let Some(task) = deleted.filter(|&task| self.model.items[task].life == Life::Deleted(step)) {
            self.model.restore(task);
        }
        let is_origin_gone = altered.as_ref().is_some_and(|(task, ..)| !self.model.is_live(*task));
        if let Some((task, before, after)) = altered.filter(|_| !is_origin_gone) {
            self.model.change(None, |model| revert(model, task, &before, &after));
        }
        for task in made {
            let Item { written_in, done, handled, life, .. } = self.model.items[task];
            // Nobody's work is lost if a task that was only handled goes, so there the server may choose.
            let may_stay = handled || is_origin_gone;
            let stays = written_in || done || (may_stay && self.as_listed(task).await.is_some());
            if life == Life::Live && !stays {
                self.model.trash(task, Life::Unmade);
            }
        }
        Some(())
    }

    async fn send_bulk(&mut self, staff: usize, body: Value) -> Value {
        self.send(staff, "POST", &data(&self.tablo, "tasks/bulk"), body, 200).await
    }

    fn remember(&mut self, author: usize, answer: &Value, change: Change) {
        if let Some(id) = answer["undo_id"].as_str() {
            self.undoable.push(Change { undo_id: id.to_owned(), author, step: self.steps_taken, ..change });
        }
    }

    async fn as_listed(&self, task: usize) -> Option<Value> {
        let tasks = self.read(0, &self.list_route(Kind::Task)).await;
        tasks.into_iter().find(|listed| listed["id"] == self.model.items[task].id)
    }

    /// For a task whose id was in no answer.
    async fn keep_new_task(&mut self, task: Item) -> usize {
        let tasks = self.read(0, &self.list_route(Kind::Task)).await;
        let is_new = |listed: &&Value| self.model.items.iter().all(|known| listed["id"] != known.id);
        let made = tasks.iter().filter(is_new).find(|listed| listed["title"] == task.text);
        assert!(made.is_some(), "{} was not made", task.text);
        let index = self.keep(task, made.unwrap());
        self.note(&format!("makes {}", Model::name(Kind::Task, index)));
        index
    }
}

/// Each field goes back, unless it has been changed again since.
fn revert(model: &mut Model, task: usize, before: &Item, after: &Item) {
    fn back<T: PartialEq>(now: T, before: T, after: T) -> T {
        if now == after { before } else { now }
    }
    let Item { parent, marked, done, .. } = model.items[task];
    let etape = back(parent, before.parent, after.parent);
    let is_etape_gone = etape.is_some_and(|etape| !model.is_live(etape));
    let task = &mut model.items[task];
    task.parent = if is_etape_gone { parent } else { etape };
    task.marked = back(marked, before.marked, after.marked) || (marked && is_etape_gone);
    task.done = back(done, before.done, after.done);
}
