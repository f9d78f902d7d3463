//! What every open socket needs from the database again and again, done for all of them at once.

use std::collections::HashSet;
use std::time::Duration;

use tokio::time::sleep;

use super::presence;
use crate::tenancy::auth::sign_ins;
use crate::{Backend, Result};

pub(super) const HEARTBEAT: Duration = Duration::from_secs(25);

pub(super) async fn keep_beating(backend: &Backend) {
    loop {
        sleep(HEARTBEAT).await;
        if let Err(error) = beat(backend).await {
            tracing::warn!("open sockets were not renewed: {error}");
        }
    }
}

/// Renews who is present, and notices sign-ins that have expired, which nothing announces.
pub(crate) async fn beat(backend: &Backend) -> Result<()> {
    let mailboxes = backend.hub.mailboxes();
    if mailboxes.is_empty() {
        return Ok(());
    }
    let hashes: Vec<_> = mailboxes.iter().map(|mailbox| mailbox.reader.token_hash.clone()).collect();
    let expired = HashSet::<_>::from_iter(sign_ins::expired_among(backend, &hashes).await?);
    for mailbox in mailboxes.iter().filter(|mailbox| expired.contains(&mailbox.reader.token_hash)) {
        mailbox.raise(|due| due.access = true);
    }

    let sockets: Vec<_> = mailboxes.iter().map(|mailbox| mailbox.reader.socket).collect();
    let renewed = HashSet::<_>::from_iter(presence::renew(backend, &sockets).await?);
    for mailbox in mailboxes.iter().filter(|mailbox| !renewed.contains(&mailbox.reader.socket)) {
        mailbox.raise(|due| due.arrival = true);
    }
    presence::drop_lapsed(backend).await
}
