//! One signed request, as Standard Webhooks describes it, and the record of how it went.

use std::time::Duration;

use anyhow::Context;
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use chrono::{DateTime, TimeDelta, Utc};
use hmac::{Hmac, KeyInit, Mac};
use reqwest::{Client, Response, StatusCode};
use sha2::Sha256;
use tablo_model::webhook::DeliveryFailure;
use url::Url;
use uuid::Uuid;

use super::{SECRET_PREFIX, pause, payload};
use crate::platform::outbound::{self, NotPublic};
use crate::platform::telemetry;
use crate::{Backend, Result};

pub const TIMEOUT: Duration = Duration::from_secs(15);
/// After the first failure, the second, and so on. Together they last a day.
const RETRY_SECONDS: [i64; 8] = [5, 60, 300, 1800, 5400, 14_400, 28_800, 36_000];

#[derive(Clone, Copy)]
pub struct Key {
    pub organization: Uuid,
    pub webhook: Uuid,
    pub delivery: Uuid,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Occasion {
    Scheduled,
    ByHand,
}

pub fn client(backend: &Backend) -> Result<Client> {
    Ok(outbound::client(&backend.settings.webhook_allow).context("the client for webhooks")?)
}

/// It holds no connection to Postgres while it waits for the receiver.
pub async fn make(backend: &Backend, client: &Client, key: Key, occasion: Occasion) -> Result<()> {
    let found = sqlx::query!(
        "select url, secret, body, attempts from webhook_deliveries delivery
         join webhooks on (webhooks.organization_id, webhooks.id) = (delivery.organization_id, webhook_id)
         where (delivery.organization_id, webhook_id, delivery.id) = ($1, $2, $3)",
        key.organization,
        key.webhook,
        key.delivery,
    );
    let Some(found) = found.fetch_optional(&backend.system).await? else { return Ok(()) };
    let body = match found.body {
        Some(body) => body,
        None => payload::write(backend, key).await?,
    };
    let (url, time) = (Url::parse(&found.url).context("a webhook's URL")?, backend.now().timestamp());
    let request = client
        .post(url.clone())
        .timeout(TIMEOUT)
        .header("content-type", "application/json")
        .header("webhook-id", key.delivery.to_string())
        .header("webhook-timestamp", time)
        .header("webhook-signature", signature(&found.secret, &format!("{}.{time}.{body}", key.delivery))?)
        .body(body.clone());
    let answer = match outbound::check_literal(&url, &backend.settings.webhook_allow) {
        Ok(()) => request.send().await.map_err(failure_of),
        Err(NotPublic) => Err(DeliveryFailure::NotPublic),
    };
    let waits_until = answer.as_ref().ok().and_then(|response| retry_after(response, backend.now()));
    let answer = answer.map(|response| response.status());
    let failure = answer.map_or_else(Some, |status| (!status.is_success()).then_some(DeliveryFailure::Refused));
    telemetry::count_job("webhook", failure.is_none());

    let uses_a_retry = occasion == Occasion::Scheduled && waits_until.is_none();
    let wait = usize::try_from(found.attempts).ok().and_then(|attempts| RETRY_SECONDS.get(attempts));
    let is_only_too_fast = waits_until.is_some() && answer == Ok(StatusCode::TOO_MANY_REQUESTS);
    let mut tx = backend.system.begin().await?;
    sqlx::query!(
        "update webhooks set is_failing = $3, waits_until = greatest(waits_until, $4)
         where (organization_id, id) = ($1, $2)",
        key.organization,
        key.webhook,
        failure.is_some() && !is_only_too_fast,
        waits_until,
    )
    .execute(&mut *tx)
    .await?;
    sqlx::query!(
        "update webhook_deliveries set body = $4, status = $5, failure = $6, attempted_at = $7,
             attempts = attempts + ($8 or $6::text is null or due_at is null)::integer,
             due_at = case when $6 is null then null when $8 then $9 else due_at end
         where (organization_id, webhook_id, id) = ($1, $2, $3)",
        key.organization,
        key.webhook,
        key.delivery,
        body,
        answer.ok().map(|status| i32::from(status.as_u16())),
        failure.map(DeliveryFailure::as_str),
        backend.now(),
        uses_a_retry,
        wait.map(|seconds| backend.now() + TimeDelta::seconds(*seconds)),
    )
    .execute(&mut *tx)
    .await?;
    let is_gone = answer == Ok(StatusCode::GONE);
    if uses_a_retry && failure.is_some() && (is_gone || wait.is_none()) {
        pause::unless_alive(backend, &mut tx, key, is_gone).await?;
    }
    Ok(tx.commit().await?)
}

/// The header is a number of seconds, or a date. Whatever it says, the wait is from a second to a day.
fn retry_after(response: &Response, now: DateTime<Utc>) -> Option<DateTime<Utc>> {
    let may_ask = matches!(response.status(), StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE);
    let text = response.headers().get("retry-after").filter(|_| may_ask)?.to_str().ok()?;
    let until_the_date = || Some((DateTime::parse_from_rfc2822(text).ok()?.to_utc() - now).num_seconds() + 1);
    let seconds: i64 = text.parse().ok().or_else(until_the_date)?;
    Some(now + TimeDelta::seconds(seconds.clamp(1, TimeDelta::days(1).num_seconds())))
}

fn signature(secret: &str, content: &str) -> anyhow::Result<String> {
    let key = BASE64_STANDARD.decode(secret.trim_start_matches(SECRET_PREFIX))?;
    let hash = Hmac::<Sha256>::new_from_slice(&key)?.chain_update(content).finalize().into_bytes();
    Ok(format!("v1,{}", BASE64_STANDARD.encode(hash)))
}

fn failure_of(error: reqwest::Error) -> DeliveryFailure {
    if error.is_timeout() {
        DeliveryFailure::Timeout
    } else if anyhow::Error::from(error).chain().any(|cause| cause.is::<NotPublic>()) {
        DeliveryFailure::NotPublic
    } else {
        DeliveryFailure::Unreachable
    }
}
