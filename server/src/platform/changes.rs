//! Which parts of a tablo have changed since a socket last told its reader.

use tablo_model::live::{NAMED_TASKS_LIMIT, Topic};
use uuid::Uuid;

#[derive(Debug, Default, PartialEq)]
pub struct Changes {
    /// Any part of these may have changed.
    pub topics: Vec<Topic>,
    /// Empty while `topics` has [`Topic::Tasks`].
    pub tasks: Vec<Uuid>,
    /// Something changed that belongs to no topic.
    pub anything: bool,
}

impl Changes {
    pub const ANYTHING: Self = Self { topics: Vec::new(), tasks: Vec::new(), anything: true };

    pub fn in_table(table: &str) -> Self {
        let topic = match table {
            "tasks" | "etapes" => Topic::Tasks,
            "files" | "folders" => Topic::Files,
            "events" => Topic::Events,
            "comments" => Topic::Comments,
            _ => return Self::ANYTHING,
        };
        Self { topics: vec![topic], ..Self::default() }
    }

    pub fn of_task(id: Uuid) -> Self {
        Self { tasks: vec![id], ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub fn add(&mut self, more: &Self) {
        self.anything |= more.anything;
        add_missing(&mut self.topics, &more.topics);
        add_missing(&mut self.tasks, &more.tasks);
        if self.tasks.len() > NAMED_TASKS_LIMIT {
            add_missing(&mut self.topics, &[Topic::Tasks]);
        }
        if self.topics.contains(&Topic::Tasks) {
            self.tasks.clear();
        }
    }
}

fn add_missing<T: Copy + PartialEq>(list: &mut Vec<T>, more: &[T]) {
    for item in more {
        if !list.contains(item) {
            list.push(*item);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tasks_are_named_up_to_the_limit_and_then_only_their_topic_is() {
        let mut changes = Changes::default();
        let ids: Vec<_> = (0..NAMED_TASKS_LIMIT as u128).map(Uuid::from_u128).collect();
        ids.iter().chain(&ids).for_each(|id| changes.add(&Changes::of_task(*id)));
        assert_eq!(changes, Changes { tasks: ids, ..Changes::default() });
        for _ in 0..2 {
            changes.add(&Changes::of_task(Uuid::max()));
            assert_eq!(changes, Changes::in_table("tasks"));
        }
    }
}
