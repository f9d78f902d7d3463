//! Merges the changes that come close together into one `changed` frame.

use std::time::Duration;

use serde_json::{Value, json};
use tablo_model::live::{ServerFrame, Topic};
use tokio::time::{Instant, sleep_until};

use crate::platform::changes::Changes;

/// One commit is announced once for each table and audience that it has changed.
const SETTLING: Duration = Duration::from_millis(10);
/// The least time between two frames, each of which makes every viewer load again.
const PAUSE: Duration = Duration::from_millis(100);

#[derive(Default)]
pub struct Burst {
    changes: Changes,
    due_at: Option<Instant>,
    quiet_until: Option<Instant>,
}

impl Burst {
    pub fn add(&mut self, changes: &Changes) {
        if !changes.is_empty() {
            self.changes.add(changes);
            self.due_at = self.due_at.or(self.quiet_until.max(Some(Instant::now() + SETTLING)));
        }
    }

    /// Nothing is lost if this is dropped while it waits.
    pub async fn next(&mut self) -> Changes {
        let Some(due_at) = self.due_at else { return std::future::pending().await };
        sleep_until(due_at).await;
        (self.due_at, self.quiet_until) = (None, Some(Instant::now() + PAUSE));
        std::mem::take(&mut self.changes)
    }
}

pub fn frame(mut changes: Changes) -> Value {
    let mut frame = json!(ServerFrame::Changed);
    if !changes.anything {
        if !changes.tasks.is_empty() {
            changes.topics.push(Topic::Tasks);
            frame["task_ids"] = json!(changes.tasks);
        }
        frame["topics"] = json!(changes.topics);
    }
    frame
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test(start_paused = true)]
    async fn a_first_change_goes_at_once_and_those_behind_it_go_together() {
        let (mut burst, start) = (Burst::default(), Instant::now());
        let of = |topic| Changes { topics: vec![topic], ..Changes::default() };
        burst.add(&of(Topic::Events));
        assert_eq!((burst.next().await.topics, start.elapsed()), (vec![Topic::Events], SETTLING));
        for topic in [Topic::Tasks, Topic::Files, Topic::Tasks] {
            burst.add(&of(topic));
            tokio::time::sleep(PAUSE / 4).await;
        }
        assert_eq!((burst.next().await.topics, start.elapsed()), (vec![Topic::Tasks, Topic::Files], SETTLING + PAUSE));
        assert!(tokio::time::timeout(PAUSE * 10, burst.next()).await.is_err());
    }
}
