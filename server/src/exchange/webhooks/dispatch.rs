//! Sends what is due. Each webhook has a task of its own, outside the job queue, so a slow one delays only itself.

use std::time::Duration;

use chrono::TimeDelta;
use reqwest::Client;
use tokio::task::JoinSet;
use uuid::Uuid;

use super::attempt::{self, Key, Occasion};
use crate::{Backend, Result};

const PAUSE: Duration = Duration::from_secs(1);
/// Longer than one attempt. After a crash, another process takes over once this has passed.
const LEASE: TimeDelta = TimeDelta::seconds(attempt::TIMEOUT.as_secs() as i64 + 10);

/// Until the backend stops. Any number of machines may.
pub async fn run(backend: Backend) {
    let mut senders = JoinSet::new();
    while backend.stopping.run_until_cancelled(tokio::time::sleep(PAUSE)).await.is_some() {
        if let Err(error) = start_senders(&backend, &mut senders).await {
            tracing::warn!("webhooks wait to be delivered: {error}");
        }
        while senders.try_join_next().is_some() {}
    }
    senders.join_all().await;
}

pub(crate) async fn start_senders(backend: &Backend, senders: &mut JoinSet<()>) -> Result<()> {
    let leased = sqlx::query!(
        "update webhooks set leased_until = $2
         where not is_paused and leased_until <= $1 and waits_until <= $1 and exists (
             select from webhook_deliveries
             where (organization_id, webhook_id) = (webhooks.organization_id, webhooks.id) and due_at <= $1)
         returning organization_id, id",
        backend.now(),
        backend.now() + LEASE,
    );
    for webhook in leased.fetch_all(&backend.system).await? {
        let (backend, client) = (backend.clone(), attempt::client(backend)?);
        senders.spawn(async move {
            if let Err(error) = send_due(&backend, &client, webhook.organization_id, webhook.id).await {
                tracing::warn!(webhook = %webhook.id, "a delivery waits: {error}");
            }
        });
    }
    Ok(())
}

/// Oldest first, renewing the lease for each, and giving it up at the end.
async fn send_due(backend: &Backend, client: &Client, organization: Uuid, webhook: Uuid) -> Result<()> {
    loop {
        let next = sqlx::query_scalar!(
            "with next as (
                 select id from webhook_deliveries
                 where (organization_id, webhook_id) = ($1, $2) and due_at <= $3 and not $5
                     and (select waits_until <= $3 from webhooks where (organization_id, id) = ($1, $2))
                 order by created_at limit 1)
             update webhooks set leased_until = case when not is_paused and exists (table next) then $4 else $3 end
             where (organization_id, id) = ($1, $2) returning (select id from next where not is_paused)",
            organization,
            webhook,
            backend.now(),
            backend.now() + LEASE,
            backend.stopping.is_cancelled(),
        );
        let Some(delivery) = next.fetch_optional(&backend.system).await?.flatten() else { return Ok(()) };
        attempt::make(backend, client, Key { organization, webhook, delivery }, Occasion::Scheduled).await?;
    }
}
