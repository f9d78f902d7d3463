//! What an operator watches: metrics, and the events that tell why clients cannot reach their portal.

use std::net::IpAddr;
use std::time::Duration;

use metrics::gauge;
use uuid::Uuid;

use crate::Backend;

pub const TENANT_SLUG_MISSING: &str = "tenant_slug_missing";
pub const TENANT_UNKNOWN: &str = "tenant_unknown";
pub const TENANT_MISMATCH: &str = "tenant_mismatch";
pub const TENANT_SLUG_COLLISION: &str = "tenant_slug_collision";
pub const RECOVERY_MAIL_SENT: &str = "recovery_mail_sent";
pub const RECOVERY_MAIL_THROTTLED: &str = "recovery_mail_throttled";
pub const WRONG_PASSWORDS: &str = "wrong_passwords";
pub const WRONG_CODES: &str = "wrong_codes";

/// Makes each counter show from the start, so that its first event is seen as a rise.
pub fn register() {
    for event in [
        TENANT_SLUG_MISSING,
        TENANT_UNKNOWN,
        TENANT_MISMATCH,
        TENANT_SLUG_COLLISION,
        RECOVERY_MAIL_SENT,
        RECOVERY_MAIL_THROTTLED,
        WRONG_PASSWORDS,
        WRONG_CODES,
    ] {
        counter(event).increment(0);
    }
}

/// No email address is logged.
pub(crate) fn note(event: &'static str, address: Option<IpAddr>, slug: Option<&str>, organizations: &[Uuid]) {
    counter(event).increment(1);
    let address = address.map(tracing::field::display);
    if event == TENANT_SLUG_COLLISION {
        tracing::warn!(event, address, slug, ?organizations);
    } else {
        tracing::info!(event, address, slug, ?organizations);
    }
}

fn counter(event: &str) -> metrics::Counter {
    metrics::counter!(format!("tablo_{event}_total"))
}

pub(crate) fn count_request(method: String, route: String, status: u16, time: Duration) {
    metrics::histogram!("tablo_request_duration_seconds", "route" => route.clone()).record(time);
    metrics::counter!("tablo_requests_total", "method" => method, "route" => route, "status" => status.to_string())
        .increment(1);
}

pub(crate) fn count_job(job: &'static str, succeeded: bool) {
    metrics::counter!("tablo_jobs_total", "job" => job, "outcome" => if succeeded { "done" } else { "failed" })
        .increment(1);
}

/// Brings the gauges up to date. Those of the jobs are of the whole install, and the others of this process.
pub async fn sample(backend: &Backend) {
    let (pool, idle) = (&backend.system, backend.system.num_idle() as f64);
    gauge!("tablo_pool_connections", "state" => "idle").set(idle);
    gauge!("tablo_pool_connections", "state" => "busy").set(f64::from(pool.size()) - idle);
    gauge!("tablo_pool_limit").set(pool.options().get_max_connections());
    gauge!("tablo_sockets").set(backend.hub.socket_count() as f64);
    let jobs = sqlx::query_as(
        "select count(*) filter (where last_error is null),
            count(*) filter (where last_error is not null and attempts < max_attempts),
             count(*) filter (where last_error is not null and attempts >= max_attempts)
         from graphile_worker.jobs",
    );
    let jobs: Option<(i64, i64, i64)> = jobs.fetch_one(pool).await.ok();
    gauge!("tablo_database_up").set(u8::from(jobs.is_some()));
    for (state, count) in
        ["waiting", "retrying", "abandoned"].into_iter().zip(jobs.into_iter().flat_map(<[i64; 3]>::from))
    {
        gauge!("tablo_jobs", "state" => state).set(count as f64);
    }
}
