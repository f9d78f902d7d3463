//! Work that happens after the request, and is retried until it succeeds.

use std::time::Duration;

use graphile_worker::{Cron, TaskHandler, Worker, WorkerContext, WorkerOptions, WorkerUtils};
use sqlx::{PgConnection, PgPool};

use crate::cleanup::Cleanup;
use crate::mail::Mail;
use crate::{Backend, Result};

/// Queues the job if, and only if, the transaction commits.
pub(crate) async fn enqueue<Job: TaskHandler>(transaction: &mut PgConnection, job: &Job) -> Result<()> {
    sqlx::query!("select from enqueue($1, $2)", Job::IDENTIFIER, serde_json::to_value(job)?)
        .execute(transaction)
        .await?;
    Ok(())
}

pub(crate) async fn migrate(pool: &PgPool) -> anyhow::Result<()> {
    Ok(WorkerUtils::new(pool.clone(), "graphile_worker").migrate().await?)
}

pub(crate) fn backend_of(context: &WorkerContext) -> Result<Backend, String> {
    context.get_ext::<Backend>().cloned().ok_or_else(|| "the worker has no backend".to_owned())
}

pub(crate) async fn worker(backend: &Backend) -> anyhow::Result<Worker> {
    let options = WorkerOptions::default()
        .pg_pool(backend.system.clone())
        .concurrency(4)
        .add_extension(backend.clone())
        .define_job::<Mail>()
        .define_job::<Cleanup>()
        .with_cron(Cron::every_n_minutes::<Cleanup>(10)?.max_attempts(1).payload(Cleanup {})?)
        // The jobs of a process that was killed go back to the queue within about half a minute.
        .heartbeat_interval(Duration::from_secs(5))
        .sweep_interval(Duration::from_secs(10))
        .sweep_threshold(Duration::from_secs(20))
        .recovery_delay(Duration::from_secs(1))
        .listen_os_shutdown_signals(false)
        .shutdown_signal(backend.stopping.clone().cancelled_owned());
    Ok(options.init().await?)
}

/// Runs jobs until the backend stops, and starts over if Postgres goes away.
pub async fn run(backend: Backend) {
    while !backend.stopping.is_cancelled() {
        let outcome = async { anyhow::Ok(worker(&backend).await?.run().await?) }.await;
        if let Err(error) = outcome {
            tracing::warn!("the job worker stopped, and will restart: {error:#}");
            backend.stopping.run_until_cancelled(tokio::time::sleep(Duration::from_secs(2))).await;
        }
    }
}
