//! Finds the labels that a cell names, and plans those that the organization lacks.

use std::collections::HashMap;

use tablo_formats::text::without_case_or_accents;
use tablo_model::label::{LABELS_PER_TASK, Label};
use tablo_model::task::Task;

use crate::planning::labels;
use crate::planning::labels::SEPARATORS;

pub struct LabelPlanner {
    by_name: HashMap<String, Label>,
    may_add: bool,
    pub new: Vec<Label>,
}

impl LabelPlanner {
    pub fn new(existing: &[Label], may_add: bool) -> Self {
        let by_name = existing.iter().map(|label| (without_case_or_accents(&label.name), label.clone())).collect();
        Self { by_name, may_add, new: Vec::new() }
    }

    /// Returns the names that cannot be labels, because they are too long, too many, or new and a guest's.
    pub fn put_on<'c>(&mut self, task: &mut Task, cell: &'c str) -> Vec<&'c str> {
        let mut left_over = Vec::new();
        for name in cell.split(SEPARATORS).map(str::trim).filter(|name| !name.is_empty()) {
            let has_room = task.labels.len() < LABELS_PER_TASK;
            match has_room.then(|| self.find_or_add(name)).flatten() {
                Some(label) if task.labels.contains(&label) => {}
                Some(label) => task.labels.push(label),
                None => left_over.push(name),
            }
        }
        task.label_ids = task.labels.iter().map(|label| label.id).collect();
        task.label_ids.sort_unstable();
        left_over
    }

    fn find_or_add(&mut self, name: &str) -> Option<Label> {
        let key = without_case_or_accents(name);
        if let Some(label) = self.by_name.get(&key) {
            return Some(label.clone());
        }
        let label = labels::draft(name, self.by_name.len()).ok().filter(|_| self.may_add)?;
        self.by_name.insert(key, label.clone());
        self.new.push(label.clone());
        Some(label)
    }
}
