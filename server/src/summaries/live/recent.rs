//! Lets the sockets of a tablo that may see the same messages share one read of them.

use tablo_model::message::Message;
use uuid::Uuid;

use crate::feedback::messages;
use crate::platform::hub::RecentMessages;
use crate::{Actor, Result};

pub const BATCH: usize = 100;
/// A longer read is someone catching up, and not worth keeping.
const KEPT: usize = 8;

/// Another's read counts only up to `announced`. Postgres announces in commit order, so the caller has by then
/// heard of any end to their own access that came before these messages.
pub async fn changed(
    recent: &RecentMessages,
    actor: &Actor,
    tablo: Uuid,
    after: i64,
    announced: i64,
) -> Result<Vec<Message>> {
    let mut shared = recent.lock().await;
    let (start, known) = &*shared;
    if *start <= after && known.last().is_some_and(|last| last.revision >= announced) {
        let due = known.iter().filter(|message| (after + 1..=announced).contains(&message.revision));
        return Ok(due
            .map(|message| Message { created_at: actor.local(message.created_at), ..message.clone() })
            .collect());
    }
    let changed = messages::changed_after(actor, tablo, after, BATCH as i64).await?;
    if (1..=KEPT).contains(&changed.len()) {
        *shared = (after, changed.clone());
    }
    Ok(changed)
}
