//! The sockets that follow a person's inbox count and sidebar, in this process.

use std::sync::{Arc, Mutex, Weak};

use tokio::sync::Notify;
use uuid::Uuid;

use super::hub::{News, lock};

/// It stops being told when it is dropped.
#[derive(Default)]
pub struct Watcher {
    interest: Mutex<Interest>,
    pub wake: Notify,
}

#[derive(Default)]
pub struct Interest {
    pub account: Uuid,
    pub organization: Uuid,
    /// Those whose unread messages it shows.
    pub tablos: Vec<Uuid>,
}

impl Watcher {
    pub fn follow(&self, interest: Interest) {
        *lock(&self.interest) = interest;
    }

    fn is_concerned(&self, news: &News) -> bool {
        let interest = lock(&self.interest);
        match *news {
            News::Access { account } | News::Inbox { account } => account == interest.account,
            News::Tablos { organization } => organization == interest.organization,
            News::Messages { tablo, .. } => interest.tablos.contains(&tablo),
            _ => false,
        }
    }
}

#[derive(Default)]
pub struct Watchers(Mutex<Vec<Weak<Watcher>>>);

impl Watchers {
    pub fn join(&self) -> Arc<Watcher> {
        let (watcher, mut all) = (Arc::default(), lock(&self.0));
        all.retain(|other| other.strong_count() > 0);
        all.push(Arc::downgrade(&watcher));
        watcher
    }

    /// With no news, anything may have changed.
    pub(super) fn wake(&self, news: Option<&News>) {
        if matches!(news, Some(News::Content { .. } | News::Presence { .. } | News::Typing { .. })) {
            return;
        }
        for watcher in lock(&self.0).iter().filter_map(Weak::upgrade) {
            if news.is_none_or(|news| watcher.is_concerned(news)) {
                watcher.wake.notify_one();
            }
        }
    }
}
