//! Waiting in line, so that nobody holds a connection meanwhile, and no organization crowds out the others.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::Duration;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use uuid::Uuid;

use crate::Result;

/// A line for each key, first come, first served.
pub struct Lines {
    at_once: usize,
    lines: Mutex<BTreeMap<Uuid, Weak<Semaphore>>>,
}

impl Lines {
    pub const fn new(at_once: usize) -> Self {
        Self { at_once, lines: Mutex::new(BTreeMap::new()) }
    }

    pub async fn wait(&self, key: Uuid) -> Result<OwnedSemaphorePermit> {
        Ok(self.line(key).acquire_owned().await.map_err(anyhow::Error::from)?)
    }

    fn line(&self, key: Uuid) -> Arc<Semaphore> {
        let mut lines = self.lines.lock().unwrap_or_else(PoisonError::into_inner);
        lines.get(&key).and_then(Weak::upgrade).unwrap_or_else(|| {
            let line = Arc::new(Semaphore::new(self.at_once));
            lines.retain(|_, line| line.strong_count() > 0);
            lines.insert(key, Arc::downgrade(&line));
            line
        })
    }
}

/// The right to do one item of some work, until it is dropped.
pub struct Turn {
    // The place in the common line is given up first, so that another organization is next.
    _among_all: OwnedSemaphorePermit,
    _among_its_own: OwnedSemaphorePermit,
}

/// Work that organizations take turns at. Each waits in a line of its own, and only the head of that line joins the
/// common one. So however many items one organization has, another waits for one of them at most.
pub struct Turns {
    own: Lines,
    common: Lines,
}

impl Turns {
    pub const fn new(each_at_once: usize, all_at_once: usize) -> Self {
        Self { own: Lines::new(each_at_once), common: Lines::new(all_at_once) }
    }

    pub async fn wait(&self, organization: Uuid) -> Result<Turn> {
        let own = self.own.wait(organization).await?;
        Ok(Turn { _among_all: self.common.wait(Uuid::nil()).await?, _among_its_own: own })
    }
}

/// Waits for a lock in Postgres by trying again, which holds no connection in between. Of those in this process who
/// wait for one lock, only the first tries.
pub struct LockWait {
    lock: Uuid,
    first_in_line: Option<OwnedSemaphorePermit>,
    pause: Duration,
}

impl LockWait {
    const LONGEST_PAUSE: Duration = Duration::from_millis(50);

    pub fn new(lock: Uuid) -> Self {
        Self { lock, first_in_line: None, pause: Duration::from_millis(1) }
    }

    /// Call it after each try that has failed, once that try's transaction is dropped.
    pub async fn until_the_next_try(&mut self) -> Result<()> {
        static LINES: Lines = Lines::new(1);
        if self.first_in_line.is_none() {
            self.first_in_line = Some(LINES.wait(self.lock).await?);
        }
        tokio::time::sleep(self.pause).await;
        self.pause = (self.pause * 2).min(Self::LONGEST_PAUSE);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use futures_util::future::join_all;

    use super::*;

    #[tokio::test]
    async fn an_organization_waits_for_one_item_of_another_however_many_that_has() {
        let (turns, order) = (Turns::new(1, 1), Mutex::new(String::new()));
        let item = async |organization: char| {
            let _turn = turns.wait(Uuid::from_u128(organization.into())).await.unwrap();
            tokio::task::yield_now().await;
            order.lock().unwrap().push(organization);
        };
        join_all("aaaaabbc".chars().map(item)).await;
        assert_eq!(*order.lock().unwrap(), "abcabaaa");
    }
}
