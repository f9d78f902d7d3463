//! One named limit for each thing that a stranger could abuse. Hits are in Postgres, so all machines share them.

use std::net::IpAddr;

use chrono::TimeDelta;
use tablo_model::Refusal;
use tablo_model::email::EmailAddress;
use uuid::Uuid;

use crate::{Backend, Result, Visit, secret};

struct Limit {
    name: &'static str,
    hits: i64,
    window: TimeDelta,
}

const FAILURES_PER_ACCOUNT: Limit = Limit { name: "failures/account", hits: 10, window: TimeDelta::minutes(15) };
const FAILURES_PER_NETWORK: Limit = Limit { name: "failures/network", hits: 100, window: TimeDelta::minutes(15) };
const CODES_PER_ACCOUNT: Limit = Limit { name: "codes/account", hits: 10, window: TimeDelta::minutes(15) };
const MAILS_PER_ADDRESS: Limit = Limit { name: "mails/address", hits: 5, window: TimeDelta::hours(1) };
const MAILS_PER_NETWORK: Limit = Limit { name: "mails/network", hits: 30, window: TimeDelta::hours(1) };

/// Hits that were counted, and can be taken back.
pub struct Attempt(Uuid);

/// Counts a guess at a password as failed until it is forgiven, so that parallel guesses cannot outrun the limit.
pub async fn guess_password(visit: &Visit, account: &str) -> Result<Attempt> {
    let network = network(visit.address);
    spend(
        &visit.backend,
        [(FAILURES_PER_NETWORK, network.clone()), (FAILURES_PER_ACCOUNT, format!("{network} {account}"))],
    )
    .await
}

/// Six digits are few, so these guesses count against the account from wherever they come.
pub async fn guess_code(visit: &Visit, account: Uuid) -> Result<Attempt> {
    spend(&visit.backend, [(FAILURES_PER_NETWORK, network(visit.address)), (CODES_PER_ACCOUNT, account.to_string())])
        .await
}

/// Counts a mail that a visitor asks for, whether or not the address is known.
pub async fn mail(visit: &Visit, to: &EmailAddress) -> Result<()> {
    spend(&visit.backend, [(MAILS_PER_NETWORK, network(visit.address)), (MAILS_PER_ADDRESS, to.to_string())]).await?;
    Ok(())
}

impl Attempt {
    pub async fn forgive(self, backend: &Backend) -> Result<()> {
        sqlx::query!("delete from rate_limit_hits where id = $1", self.0).execute(&backend.system).await?;
        Ok(())
    }
}

async fn spend(backend: &Backend, limits: [(Limit, String); 2]) -> Result<Attempt> {
    let (id, now) = (Uuid::new_v4(), backend.now());
    let mut tx = backend.system.begin().await?;
    for (limit, subject) in limits {
        let key = secret::hash(&format!("{} {subject}", limit.name));
        sqlx::query!("select from pg_advisory_xact_lock(hashtextextended(encode($1, 'hex'), 0))", key)
            .execute(&mut *tx)
            .await?;
        let frees_up_at = sqlx::query_scalar!(
            "select expires_at from rate_limit_hits where key_hash = $1 and expires_at > $2
            order by expires_at desc offset $3 limit 1",
            key,
            now,
            limit.hits - 1,
        )
        .fetch_optional(&mut *tx)
        .await?;
        if let Some(frees_up_at) = frees_up_at {
            tracing::info!(limit = limit.name, "rate_limited");
            let retry_after_seconds = u32::try_from((frees_up_at - now).num_seconds() + 1).unwrap_or(1);
            return Err(Refusal::RateLimited { retry_after_seconds }.into());
        }
        sqlx::query!("insert into rate_limit_hits values ($1, $2, $3)", id, key, now + limit.window)
            .execute(&mut *tx)
            .await?;
    }
    tx.commit().await?;
    Ok(Attempt(id))
}

/// One IPv6 subscriber holds a whole /64.
pub fn network(address: IpAddr) -> String {
    match address {
        IpAddr::V4(address) => address.to_string(),
        IpAddr::V6(address) => format!("{:x}::/64", address.to_bits() >> 64),
    }
}
