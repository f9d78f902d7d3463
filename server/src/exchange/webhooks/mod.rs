//! An organization's webhooks. Triggers queue their deliveries, in `schema/webhooks.sql`.

pub(crate) mod api;
mod attempt;
mod chat;
pub mod deliveries;
pub mod dispatch;
pub(crate) mod pause;
pub(crate) mod payload;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use sqlx::PgConnection;
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::Detail;
use tablo_model::refusal::{Conflict, Problem};
use tablo_model::webhook::{NewWebhook, WEBHOOK_LIMIT, Webhook, WebhookChange, WebhookEvent, WebhookFormat};
use tablo_model::{Refusal, validate};
use url::Url;
use uuid::Uuid;

use crate::platform::error::require;
use crate::platform::outbound;
use crate::platform::secret::Token;
use crate::tenancy::{audit, auth};
use crate::{Admin, Result};

const URL_LIMIT: usize = 2000;
const SECRET_PREFIX: &str = "whsec_";

/// Oldest first.
pub async fn list(admin: &Admin) -> Result<Vec<Webhook>> {
    read(&mut *admin.begin_reading().await?, admin, None).await
}

pub async fn get(admin: &Admin, id: Uuid) -> Result<Webhook> {
    read_one(&mut *admin.begin_reading().await?, admin, id).await
}

/// The answer is the only place where the secret ever shows.
pub async fn create(admin: &Admin, NewWebhook { url, settings }: NewWebhook) -> Result<Webhook> {
    auth::require_fresh(admin).await?;
    let url = Url::parse(validate::paragraphs("url", &url, URL_LIMIT)?.trim()).ok();
    let url = url.filter(|url| matches!(url.scheme(), "https" | "http"));
    let url = url.ok_or(Refusal::invalid("url", Problem::NotAWebAddress))?;
    outbound::check_literal(&url, &admin.backend.settings.webhook_allow)
        .map_err(|_| Refusal::invalid("url", Problem::NotPublic))?;
    let events = known_events(settings.events.unwrap_or_default())?;
    let (id, secret) =
        (Uuid::now_v7(), format!("{SECRET_PREFIX}{}", BASE64_STANDARD.encode(Token::generate()?.hash())));

    let mut tx = admin.begin().await?;
    sqlx::query!("select from pg_advisory_xact_lock(hashtextextended('webhooks ' || actor_organization(), 0))")
        .execute(&mut *tx)
        .await?;
    let has_room = read(&mut tx, admin, None).await?.len() < WEBHOOK_LIMIT as usize;
    require(has_room, Refusal::Conflict(Conflict::LimitReached(WEBHOOK_LIMIT)))?;
    sqlx::query!(
        "insert into webhooks (
             organization_id, id, url, secret, events, format, includes_internal, is_paused, token_id, created_at)
         values (actor_organization(), $1, $2, $3, $4, $5, $6, $7, actor_token(), $8)",
        id,
        url.as_str(),
        secret,
        &events,
        settings.format.unwrap_or(WebhookFormat::Json).as_str(),
        settings.include_internal.unwrap_or(false),
        settings.paused.unwrap_or(false),
        admin.backend.now(),
    )
    .execute(&mut *tx)
    .await?;
    let webhook = read_one(&mut tx, admin, id).await?;
    audit::record(&mut tx, admin, AuditAction::WebhookAdded, None, Detail::Name(host_of(&webhook.url))).await?;
    tx.commit().await?;
    Ok(Webhook { secret: Some(secret), ..webhook })
}

/// What was queued with internal items does not leave once they are turned off.
pub async fn update(admin: &Admin, id: Uuid, change: WebhookChange) -> Result<Webhook> {
    if change.events.is_some() || change.include_internal.is_some() {
        auth::require_fresh(admin).await?;
    }
    let events = change.events.map(known_events).transpose()?;
    let mut tx = admin.begin().await?;
    let old = read_one(&mut tx, admin, id).await?;
    sqlx::query!(
        "with dropped as (delete from webhook_deliveries where webhook_id = $1 and $6)
         update webhooks set events = coalesce($2, events), format = coalesce($3, format),
             includes_internal = coalesce($4, includes_internal), is_paused = coalesce($5, is_paused)
         where id = $1",
        id,
        events.as_deref(),
        change.format.map(WebhookFormat::as_str),
        change.include_internal,
        change.paused,
        old.include_internal && change.include_internal == Some(false),
    )
    .execute(&mut *tx)
    .await?;
    let webhook = read_one(&mut tx, admin, id).await?;
    if webhook != old {
        audit::record(&mut tx, admin, AuditAction::WebhookChanged, None, Detail::Name(host_of(&webhook.url))).await?;
    }
    tx.commit().await?;
    Ok(webhook)
}

pub async fn delete(admin: &Admin, id: Uuid) -> Result<()> {
    let mut tx = admin.begin().await?;
    let url = sqlx::query_scalar!("delete from webhooks where id = $1 returning url", id).fetch_one(&mut *tx).await?;
    audit::record(&mut tx, admin, AuditAction::WebhookRemoved, None, Detail::Name(host_of(&url))).await?;
    Ok(tx.commit().await?)
}

/// For the log and for mail. The rest of a chat's URL is as good as a password.
fn host_of(url: &str) -> String {
    Url::parse(url).ok().and_then(|url| url.host_str().map(str::to_owned)).unwrap_or_default()
}

/// Each once.
fn known_events(names: Vec<String>) -> Result<Vec<String>> {
    require(!names.is_empty(), Refusal::invalid("events", Problem::Required))?;
    require(
        names.iter().all(|name| name.parse::<WebhookEvent>().is_ok()),
        Refusal::invalid("events", Problem::Unknown),
    )?;
    Ok(WebhookEvent::ALL.iter().map(ToString::to_string).filter(|known| names.contains(known)).collect())
}

async fn read_one(tx: &mut PgConnection, admin: &Admin, id: Uuid) -> Result<Webhook> {
    Ok(read(tx, admin, Some(id)).await?.pop().ok_or(Refusal::NotFound)?)
}

async fn read(tx: &mut PgConnection, admin: &Admin, only: Option<Uuid>) -> Result<Vec<Webhook>> {
    let rows = sqlx::query!(
        r#"select id, url, events, format as "format: WebhookFormat", includes_internal, is_paused, is_failing,
               created_at
           from webhooks where $1::uuid is null or id = $1 order by id"#,
        only,
    );
    let webhooks = rows.fetch_all(tx).await?.into_iter().map(|row| Webhook {
        id: row.id,
        url: row.url,
        events: row.events.iter().filter_map(|name| name.parse().ok()).collect(),
        format: row.format,
        include_internal: row.includes_internal,
        paused: row.is_paused,
        failing: row.is_failing,
        created_at: admin.local(row.created_at),
        secret: None,
    });
    Ok(webhooks.collect())
}
