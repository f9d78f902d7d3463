//! What admins see of the deliveries, and the two that they can send by hand.

use chrono::{DateTime, TimeDelta, Utc};
use sqlx::PgConnection;
use tablo_model::Refusal;
use tablo_model::page::{Page, Paging};
use tablo_model::webhook::{Delivery, DeliveryFailure, DeliveryState, WebhookEvent};
use uuid::Uuid;

use super::attempt::{self, Key, Occasion};
use crate::platform::paging::Keyset;
use crate::{Admin, Result};

pub(crate) const KEPT_FOR: TimeDelta = TimeDelta::days(14);

/// Newest first.
pub async fn list(admin: &Admin, webhook: Uuid, paging: &Paging) -> Result<Page<Delivery>> {
    let mut tx = admin.begin_reading().await?;
    super::read_one(&mut tx, admin, webhook).await?;
    let keyset = Keyset::new(paging, (DateTime::<Utc>::MAX_UTC, Uuid::max()))?;
    let deliveries = read(&mut tx, admin, webhook, None, &keyset).await?;
    Ok(keyset.page(deliveries, |delivery| (delivery.created_at.to_utc(), delivery.id)))
}

/// Sends `webhook.test` at once, even to a paused webhook, and does not retry it.
pub async fn test(admin: &Admin, webhook: Uuid) -> Result<Delivery> {
    let mut tx = admin.begin().await?;
    let id = sqlx::query_scalar!(
        "insert into webhook_deliveries (organization_id, webhook_id, event, item, due_at)
         select organization_id, id, $2, '{}', null from webhooks where id = $1 returning id",
        webhook,
        WebhookEvent::WebhookTest.as_str(),
    );
    let id = id.fetch_one(&mut *tx).await?;
    tx.commit().await?;
    send_again(admin, webhook, id).await
}

/// At once, and under the same id. A failure leaves the retries as they were planned.
pub async fn send_again(admin: &Admin, webhook: Uuid, id: Uuid) -> Result<Delivery> {
    read_one(admin, webhook, id).await?;
    let key = Key { organization: admin.me.organization_id, webhook, delivery: id };
    attempt::make(&admin.backend, &attempt::client(&admin.backend)?, key, Occasion::ByHand).await?;
    read_one(admin, webhook, id).await
}

async fn read_one(admin: &Admin, webhook: Uuid, id: Uuid) -> Result<Delivery> {
    let first_page = Keyset::new(&Paging::default(), (DateTime::<Utc>::MAX_UTC, Uuid::max()))?;
    let mut found = read(&mut *admin.begin_reading().await?, admin, webhook, Some(id), &first_page).await?;
    Ok(found.pop().ok_or(Refusal::NotFound)?)
}

async fn read(
    tx: &mut PgConnection,
    admin: &Admin,
    webhook: Uuid,
    only: Option<Uuid>,
    keyset: &Keyset<(DateTime<Utc>, Uuid)>,
) -> Result<Vec<Delivery>> {
    let rows = sqlx::query!(
        r#"select id, event as "event: WebhookEvent", attempts, status, failure as "failure: DeliveryFailure",
               created_at, due_at, attempted_at, (select waits_until from webhooks where id = $1) as "waits_until!"
           from webhook_deliveries
           where webhook_id = $1 and ($2::uuid is null or id = $2) and (created_at, id) < ($3, $4)
           order by created_at desc, id desc limit $5"#,
        webhook,
        only,
        keyset.after.0,
        keyset.after.1,
        keyset.rows_to_fetch(),
    );
    let deliveries = rows.fetch_all(tx).await?.into_iter().map(|row| Delivery {
        id: row.id,
        event: row.event,
        state: match (row.due_at, row.attempted_at, row.failure) {
            (None, Some(_), None) => DeliveryState::Delivered,
            (None, _, Some(_)) => DeliveryState::Failed,
            _ => DeliveryState::Waiting,
        },
        attempts: row.attempts,
        status: row.status,
        failure: row.failure,
        created_at: admin.local(row.created_at),
        next_attempt_at: row
            .due_at
            .filter(|due_at| row.attempts > 0 || (row.failure.is_some() && row.waits_until > *due_at))
            .map(|due_at| admin.local(due_at.max(row.waits_until))),
    });
    Ok(deliveries.collect())
}
