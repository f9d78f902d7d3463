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
/// Each try can hold the others up for as long as a fetch may take.
const FETCH_AGAIN_AFTER: TimeDelta = TimeDelta::minutes(30);

/// When each message that has failed is tried again, by its UID.
type Postponed = HashMap<u32, DateTime<Utc>>;

/// Until the backend stops. Without a mailbox in the settings, it ends at once.
pub async fn run(backend: Backend) {
    let Ok(Some(server)) = ImapServer::of(&backend.settings) else { return };
    let keep_reading = async {
        let (mut pause, mut postponed) = (PAUSE, Postponed::new());
        loop {
            if let Err(error) = read_while_locked(&backend, &server, &mut pause, &mut postponed).await {
                tracing::warn!("replies wait in their mailbox: {}", explain(&error));
                // If it is Postgres that fails, that shows elsewhere.
                let _ = note_failure(&backend, &explain(&error)).await;
                pause = (pause * 3 / 2).min(LONGEST_PAUSE);
            }
            tokio::time::sleep(pause).await;
        }
    };
    backend.stopping.run_until_cancelled(keep_reading).await;
}

/// Returns at once if another process has the lock, and also when the connection must be made anew.
async fn read_while_locked(
    backend: &Backend,
    server: &ImapServer,
    pause: &mut Duration,
    postponed: &mut Postponed,
) -> anyhow::Result<()> {
    let Some(mut lock) = take_lock(backend).await? else { return Ok(()) };
    let mut mailbox = server.open().await?;
    loop {
        lock.ping().await?;
        let is_usable = read_unseen(backend, &mut mailbox, postponed).await?;
        sqlx::query!("delete from mailbox_failure").execute(&mut lock).await?;
        *pause = PAUSE;
        if !is_usable {
            return Ok(());
        }
        tokio::time::sleep(PAUSE).await;
    }
}

async fn note_failure(backend: &Backend, reason: &str) -> sqlx::Result<()> {
    sqlx::query!(
        "insert into mailbox_failure (since, reason) values ($1, $2) \
         on conflict (is_the_only) do update set reason = $2",
        backend.now(),
        reason,
    )
    .execute(&backend.system)
    .await?;
    Ok(())
}

/// The lock ends with its connection, which therefore leaves the pool.
async fn take_lock(backend: &Backend) -> sqlx::Result<Option<PgConnection>> {
    let mut connection = backend.system.acquire().await?;
    let lock = sqlx::query_scalar!(r#"select pg_try_advisory_lock(hashtext('tablo mailbox')) as "taken!""#);
    Ok(lock.fetch_one(&mut *connection).await?.then(|| connection.detach()))
}

/// A message that fails stays unread, and holds up none behind it. Returns false if the connection is in doubt.
async fn read_unseen(backend: &Backend, mailbox: &mut Mailbox, postponed: &mut Postponed) -> anyhow::Result<bool> {
    let mut unseen = mailbox.unseen().await?;
    postponed.retain(|uid, _| unseen.binary_search(uid).is_ok());
    unseen.sort_by_key(|uid| postponed.contains_key(uid));
    for uid in unseen {
        if postponed.get(&uid).is_some_and(|until| *until > backend.now()) {
            continue;
        }
        let message = match mailbox.peek(uid, SIZE_LIMIT + 1).await {
            Ok(message) => message,
            Err(error) => {
                tracing::warn!("message {uid} of the mailbox cannot be fetched, and is skipped: {}", explain(&error));
                let wait = if postponed.contains_key(&uid) { FETCH_AGAIN_AFTER } else { RETRY_AFTER };
                postponed.insert(uid, backend.now() + wait);
                return Ok(false);
            }
        };
        match super::receive(backend, message).await {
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
    Ok(true)
}
