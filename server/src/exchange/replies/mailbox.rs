//! Reads the replies from the IMAP mailbox. Of several processes, the one that holds a lock in Postgres does.

use std::collections::HashMap;
use std::time::Duration;

use chrono::{DateTime, TimeDelta, Utc};
use sqlx::{Connection, PgConnection};

use super::SIZE_LIMIT;
use crate::Backend;
use crate::platform::error::explain;
use crate::platform::mail::imap::{ImapServer, Mailbox};

const PAUSE: Duration = Duration::from_secs(3);
/// Providers lock an account at which a wrong password is tried too often.
const LONGEST_PAUSE: Duration = Duration::from_secs(60);
const RETRY_AFTER: TimeDelta = TimeDelta::seconds(30);

/// Until the backend stops. Without a mailbox in the settings, it ends at once.
pub async fn run(backend: Backend) {
    let Ok(Some(server)) = ImapServer::of(&backend.settings) else { return };
    let keep_reading = async {
        let mut pause = PAUSE;
        loop {
            if let Err(error) = read_while_locked(&backend, &server, &mut pause).await {
                tracing::warn!("replies wait in their mailbox: {}", explain(&error));
                pause = (pause * 3 / 2).min(LONGEST_PAUSE);
            }
            tokio::time::sleep(pause).await;
        }
    };
    backend.stopping.run_until_cancelled(keep_reading).await;
}

/// Returns at once if another process has the lock.
async fn read_while_locked(backend: &Backend, server: &ImapServer, pause: &mut Duration) -> anyhow::Result<()> {
    let Some(mut lock) = take_lock(backend).await? else { return Ok(()) };
    let mut mailbox = server.open().await?;
    let mut postponed = HashMap::new();
    loop {
        lock.ping().await?;
        read_unseen(backend, &mut mailbox, &mut postponed).await?;
        *pause = PAUSE;
        tokio::time::sleep(PAUSE).await;
    }
}

/// The lock ends with its connection, which therefore leaves the pool.
async fn take_lock(backend: &Backend) -> sqlx::Result<Option<PgConnection>> {
    let mut connection = backend.system.acquire().await?;
    let lock = sqlx::query_scalar!(r#"select pg_try_advisory_lock(hashtext('tablo mailbox')) as "taken!""#);
    Ok(lock.fetch_one(&mut *connection).await?.then(|| connection.detach()))
}

/// A message that fails stays unread, and does not hold up those behind it.
async fn read_unseen(
    backend: &Backend,
    mailbox: &mut Mailbox,
    postponed: &mut HashMap<u32, DateTime<Utc>>,
) -> anyhow::Result<()> {
    postponed.retain(|_, until| *until > backend.now());
    for uid in mailbox.unseen().await? {
        if postponed.contains_key(&uid) {
            continue;
        }
        match super::receive(backend, mailbox.peek(uid, SIZE_LIMIT + 1).await?).await {
            Ok(outcome) => {
                tracing::info!("{outcome}");
                mailbox.mark_seen(uid).await?;
            }
            Err(error) => {
                tracing::warn!("a reply stays unread, and will be tried again: {error}");
                postponed.insert(uid, backend.now() + RETRY_AFTER);
            }
        }
    }
    Ok(())
}
