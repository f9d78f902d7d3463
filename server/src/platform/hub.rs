//! Passes Postgres's notifications on to this process's sockets.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use sqlx::postgres::PgListener;
use tablo_model::account::Person;
use tablo_model::message::Message;
use tokio::sync::Notify;
use uuid::Uuid;

use super::changes::Changes;
use super::watchers::Watchers;
use crate::{Backend, Result};

#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum News {
    /// The account's sign-ins, role or access changed.
    Access {
        account: Uuid,
    },
    /// The account's notifications, read marks or tablos changed.
    Inbox {
        account: Uuid,
    },
    /// One of the organization's tablos was made or changed.
    Tablos {
        organization: Uuid,
    },
    /// The tablo itself changed, and may have been deleted.
    Tablo {
        tablo: Uuid,
    },
    Content {
        tablo: Uuid,
        staff_only: bool,
        /// Without it, anything may have changed.
        #[serde(default)]
        table: String,
        task: Option<Uuid>,
    },
    Messages {
        tablo: Uuid,
        revision: i64,
        staff_only: bool,
    },
    Presence {
        tablo: Uuid,
    },
    Typing {
        tablo: Uuid,
        account: Uuid,
        staff_only: bool,
    },
}

pub const ANY_REVISION: i64 = i64::MAX;

/// What a socket has yet to act on. These are flags rather than a queue, so a slow reader costs no memory
/// and holds nobody up.
#[derive(Default)]
pub struct DueUpdates {
    pub access: bool,
    pub content: Changes,
    /// The revision that was last announced, or [`ANY_REVISION`] after a gap.
    pub messages: i64,
    /// The socket's own row of presence is missing.
    pub arrival: bool,
    /// When a change of who is present was last heard of.
    pub presence: Option<Instant>,
    pub typing: Vec<Uuid>,
}

/// A revision, and the messages that had changed after it.
pub type RecentMessages = tokio::sync::Mutex<(i64, Vec<Message>)>;

/// Who was present, and when the reading of that began.
pub type RecentPresence = tokio::sync::Mutex<Option<(Instant, Vec<Person>)>>;

/// What the staff of a tablo, or its clients, read once for all of them.
#[derive(Default)]
pub struct SharedReads {
    pub messages: RecentMessages,
    pub presence: RecentPresence,
}

/// Whose socket a mailbox is for.
pub struct Reader {
    pub socket: Uuid,
    /// The reader, and the staff member who may be viewing as them.
    pub accounts: [Uuid; 2],
    pub is_staff: bool,
    pub token_hash: Vec<u8>,
}

pub struct Mailbox {
    pub reader: Reader,
    due: Mutex<DueUpdates>,
    wake: Notify,
    pub shared: Arc<SharedReads>,
}

impl Mailbox {
    pub async fn next(&self) -> DueUpdates {
        self.wake.notified().await;
        std::mem::take(&mut lock(&self.due))
    }

    pub fn raise(&self, flag: impl FnOnce(&mut DueUpdates)) {
        flag(&mut lock(&self.due));
        self.wake.notify_one();
    }
}

#[derive(Default)]
pub struct Hub {
    by_tablo: Mutex<HashMap<Uuid, Vec<Arc<Mailbox>>>>,
    pub watchers: Watchers,
}

impl Hub {
    pub fn join(&self, tablo: Uuid, reader: Reader) -> Arc<Mailbox> {
        let mut tablos = lock(&self.by_tablo);
        let others = tablos.entry(tablo).or_default();
        let alike = others.iter().find(|other| other.reader.is_staff == reader.is_staff);
        let shared = alike.map(|alike| alike.shared.clone()).unwrap_or_default();
        let mailbox = Arc::new(Mailbox { reader, due: Mutex::default(), wake: Notify::new(), shared });
        others.push(mailbox.clone());
        mailbox
    }

    pub fn leave(&self, tablo: Uuid, mailbox: &Arc<Mailbox>) {
        let mut tablos = lock(&self.by_tablo);
        let mailboxes = tablos.entry(tablo).or_default();
        mailboxes.retain(|other| !Arc::ptr_eq(other, mailbox));
        if mailboxes.is_empty() {
            tablos.remove(&tablo);
        }
    }

    pub fn mailboxes(&self) -> Vec<Arc<Mailbox>> {
        lock(&self.by_tablo).values().flatten().cloned().collect()
    }

    pub fn socket_count(&self) -> usize {
        lock(&self.by_tablo).values().map(Vec::len).sum()
    }

    fn deliver(&self, news: &News) {
        self.watchers.wake(Some(news));
        let tablos = lock(&self.by_tablo);
        let tell = |tablo: Uuid, staff_only: bool, flag: &dyn Fn(&mut DueUpdates)| {
            let listeners = tablos.get(&tablo).into_iter().flatten();
            listeners.filter(|mailbox| mailbox.reader.is_staff || !staff_only).for_each(|mailbox| mailbox.raise(flag));
        };
        match *news {
            News::Access { account } => {
                let theirs = tablos.values().flatten().filter(|mailbox| mailbox.reader.accounts.contains(&account));
                theirs.for_each(|mailbox| mailbox.raise(|due| due.access = true));
            }
            News::Inbox { .. } | News::Tablos { .. } => {}
            News::Tablo { tablo } => tell(tablo, false, &|due| (due.access, due.content.anything) = (true, true)),
            News::Content { tablo, staff_only, ref table, task } => {
                let changes = task.map_or_else(|| Changes::in_table(table), Changes::of_task);
                tell(tablo, staff_only, &|due| due.content.add(&changes))
            }
            News::Messages { tablo, revision, staff_only } => {
                tell(tablo, staff_only, &|due| due.messages = due.messages.max(revision))
            }
            News::Presence { tablo } => {
                let now = Instant::now();
                tell(tablo, false, &|due| due.presence = Some(now))
            }
            News::Typing { tablo, account, staff_only } => tell(tablo, staff_only, &|due| {
                if !due.typing.contains(&account) {
                    due.typing.push(account);
                }
            }),
        }
    }

    fn assume_everything_changed(&self) {
        self.watchers.wake(None);
        let now = Instant::now();
        for mailbox in lock(&self.by_tablo).values().flatten() {
            mailbox.raise(|due| {
                *due = DueUpdates {
                    access: true,
                    content: Changes::ANYTHING,
                    messages: ANY_REVISION,
                    arrival: true,
                    presence: Some(now),
                    typing: Vec::new(),
                }
            });
        }
    }
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub async fn announce(backend: &Backend, news: &News) -> Result<()> {
    sqlx::query!("select from pg_notify('tablo', $1)", serde_json::to_string(news)?).execute(&backend.system).await?;
    Ok(())
}

/// Listens until the backend stops, and reconnects when Postgres goes away.
pub async fn listen(backend: Backend) {
    let forever = async {
        loop {
            if let Err(error) = relay(&backend).await {
                tracing::warn!("live updates are interrupted: {error}");
                tokio::time::sleep(Duration::from_secs(1)).await;
            }
        }
    };
    backend.stopping.run_until_cancelled(forever).await;
}

async fn relay(backend: &Backend) -> sqlx::Result<()> {
    let mut listener = PgListener::connect_with(&backend.system).await?;
    listener.eager_reconnect(false);
    listener.listen("tablo").await?;
    // Whatever was announced while nobody listened is lost.
    backend.hub.assume_everything_changed();
    while let Some(notification) = listener.try_recv().await? {
        match serde_json::from_str(notification.payload()) {
            Ok(news) => backend.hub.deliver(&news),
            Err(error) => tracing::warn!("a notification was not understood: {error}"),
        }
    }
    Ok(())
}
