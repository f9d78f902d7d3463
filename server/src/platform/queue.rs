//! Puts jobs into the queue, which is a schema of `graphile_worker`'s in the same database.

use graphile_worker::WorkerUtils;
use serde::Serialize;
use sqlx::{PgConnection, PgPool};

use crate::Result;

/// Queues the job if, and only if, the transaction commits.
pub async fn enqueue(transaction: &mut PgConnection, job: &str, payload: &impl Serialize) -> Result<()> {
    sqlx::query!("select from enqueue($1, $2)", job, serde_json::to_value(payload)?).execute(transaction).await?;
    Ok(())
}

pub async fn migrate(pool: &PgPool) -> anyhow::Result<()> {
    Ok(WorkerUtils::new(pool.clone(), "graphile_worker").migrate().await?)
}

/// The queue stores a job's error as `TaskError("…")`, with its quotes escaped.
pub fn reason_in(last_error: &str) -> String {
    let inner = last_error.strip_prefix("TaskError(").and_then(|rest| rest.strip_suffix(')'));
    inner.unwrap_or(last_error).replace(['\\', '"'], "")
}
