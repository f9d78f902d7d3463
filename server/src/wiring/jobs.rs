//! Every kind of background job, and the worker that runs them.

use std::time::Duration;

use graphile_worker::{Cron, IntoTaskHandlerResult, TaskHandler, Worker, WorkerContext, WorkerOptions};
use serde::{Deserialize, Serialize};

use crate::exchange::{calendar, notification_mail, receipts, replies, webhooks};
use crate::files::pdf_text;
use crate::operating::cleanup;
use crate::platform::mail::Mail;
use crate::platform::telemetry;
use crate::summaries::reminders;
use crate::tenancy::{auth, invites, portals};
use crate::{Backend, Error, Result};

pub(crate) async fn worker(backend: &Backend) -> anyhow::Result<Worker> {
    let options = WorkerOptions::default()
        .pg_pool(backend.system.clone())
        .concurrency(4)
        .add_extension(backend.clone())
        .define_job::<Mail>()
        .define_job::<Cleanup>()
        .with_cron(Cron::every_n_minutes::<Cleanup>(10)?.max_attempts(1).payload(Cleanup {})?)
        .define_job::<Reminders>()
        .with_cron(Cron::every_n_minutes::<Reminders>(10)?.max_attempts(1).payload(Reminders {})?)
        .define_job::<ReadPdfs>()
        .with_cron(Cron::every_n_minutes::<ReadPdfs>(10)?.max_attempts(1).queue(pdf_text::JOB).payload(ReadPdfs {})?)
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
    if let Err(error) = retry_failed_mail(&backend).await {
        tracing::warn!("failed mail waits for its turn: {error}");
    }
    // An upgrade or a restore may have brought some.
    if let Err(error) = sqlx::query!("select from queue_reading_of_pdfs()").execute(&backend.system).await {
        tracing::warn!("unread PDFs wait for their turn: {error}");
    }
    while !backend.stopping.is_cancelled() {
        let outcome = async { anyhow::Ok(worker(&backend).await?.run().await?) }.await;
        if let Err(error) = outcome {
            tracing::warn!("the job worker stopped, and will restart: {error:#}");
            backend.stopping.run_until_cancelled(tokio::time::sleep(Duration::from_secs(2))).await;
        }
    }
}

/// A start often follows a mended setting, and the next attempt may be hours away. This one does not count as one.
async fn retry_failed_mail(backend: &Backend) -> sqlx::Result<()> {
    let retry = "update graphile_worker._private_jobs set run_at = now(), attempts = attempts - 1
        where last_error is not null and attempts between 1 and max_attempts - 1
            and locked_at is null and run_at > now()";
    sqlx::query(retry).execute(&backend.system).await.map(drop)
}

impl TaskHandler for Mail {
    const IDENTIFIER: &'static str = Self::JOB;

    async fn run(self, context: WorkerContext) -> impl IntoTaskHandlerResult {
        let outcome = send_mail(&backend_of(&context)?, self).await;
        telemetry::count_job(Self::IDENTIFIER, outcome.is_ok());
        match outcome {
            // Forbidden here means that the recipient's role changed while the mail was being written.
            Err(Error::Refused(reason)) if reason != tablo_model::Refusal::Forbidden => {
                tracing::warn!("a mail cannot be delivered, and will not be retried: {reason}");
                Ok(())
            }
            outcome => outcome.map_err(|error| error.to_string()),
        }
    }
}

async fn send_mail(backend: &Backend, mail: Mail) -> Result<()> {
    match mail {
        Mail::Invite { organization, invite, round } => invites::mail::send(backend, organization, invite, round).await,
        Mail::PasswordReset(request) => auth::reset::send(backend, request).await,
        Mail::MagicLink(request) => auth::magic_link::send(backend, request).await,
        Mail::LoginLinks { request, address } => portals::recovery::send(backend, request, address).await,
        Mail::Notices { organization, account, notices } => {
            notification_mail::send(backend, organization, account, &notices).await
        }
        Mail::Meeting { organization, account, tablo, event } => {
            calendar::invitations::send(backend, organization, account, tablo, event).await
        }
        Mail::Receipt { organization, account, tablo, approval } => {
            receipts::send(backend, organization, account, tablo, approval).await
        }
        Mail::WebhookPaused { organization, account, webhook } => {
            webhooks::pause::send_mail(backend, organization, account, webhook).await
        }
        Mail::AccountChanged { account, change } => auth::security_mail::send(backend, account, change).await,
        Mail::ReplyRefused { organization, account, reason } => {
            replies::refusals::send(backend, organization, account, &reason).await
        }
    }
}

#[derive(Serialize, Deserialize)]
struct Cleanup {}

impl TaskHandler for Cleanup {
    const IDENTIFIER: &'static str = cleanup::JOB;

    async fn run(self, context: WorkerContext) -> impl IntoTaskHandlerResult {
        counted(Self::IDENTIFIER, cleanup::run(&backend_of(&context)?).await)
    }
}

#[derive(Serialize, Deserialize)]
struct Reminders {}

impl TaskHandler for Reminders {
    const IDENTIFIER: &'static str = "reminders";

    async fn run(self, context: WorkerContext) -> impl IntoTaskHandlerResult {
        counted(Self::IDENTIFIER, reminders::automatic::sweep(&backend_of(&context)?).await)
    }
}

#[derive(Serialize, Deserialize)]
struct ReadPdfs {}

impl TaskHandler for ReadPdfs {
    const IDENTIFIER: &'static str = pdf_text::JOB;

    async fn run(self, context: WorkerContext) -> impl IntoTaskHandlerResult {
        let backend = backend_of(&context)?;
        let outcome = backend.stopping.run_until_cancelled(pdf_text::read_unread(&backend)).await;
        counted(Self::IDENTIFIER, outcome.unwrap_or(Ok(())))
    }
}

fn counted(job: &'static str, outcome: Result<()>) -> Result<(), String> {
    telemetry::count_job(job, outcome.is_ok());
    outcome.map_err(|error| error.to_string())
}

fn backend_of(context: &WorkerContext) -> Result<Backend, String> {
    context.get_ext::<Backend>().cloned().ok_or_else(|| "the worker has no backend".to_owned())
}
