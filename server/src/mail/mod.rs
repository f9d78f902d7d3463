//! Mail leaves through a job, which is queued with the change that causes it and retried while SMTP is down.

pub mod inbox;
mod letter;
mod smtp;
mod transport;

use std::net::IpAddr;

use graphile_worker::{IntoTaskHandlerResult, TaskHandler, WorkerContext};
pub(crate) use letter::Letter;
use serde::{Deserialize, Serialize};
use tablo_model::account::Locale;
use tablo_model::email::EmailAddress;
use tablo_model::link::LocalPath;
pub(crate) use transport::Transport;
use uuid::Uuid;

use crate::auth::{self, rate_limit};
use crate::{Backend, Error, Result, Visit, invites, jobs, notifications, portals, telemetry};

/// A mail to send. It says what the mail is about; text and links are made when it leaves.
#[derive(Serialize, Deserialize)]
#[serde(tag = "mail", rename_all = "snake_case")]
pub(crate) enum Mail {
    Invite { organization: Uuid, invite: Uuid, round: i32 },
    PasswordReset(MailRequest),
    MagicLink(MailRequest),
    LoginLinks { request: MailRequest, address: IpAddr },
    Notices { organization: Uuid, account: Uuid, notices: Vec<Uuid> },
}

/// A mail that a visitor asked for. Only the job looks the address up, so neither the answer to the visitor nor its
/// timing tells whether it is known.
#[derive(Serialize, Deserialize)]
pub(crate) struct MailRequest {
    pub email: EmailAddress,
    pub client_of: Option<Uuid>,
    pub callback: LocalPath,
    /// The browser's.
    pub locale: Locale,
}

impl MailRequest {
    pub async fn queue(
        visit: &Visit,
        email: &str,
        slug: Option<&str>,
        callback: LocalPath,
        mail: fn(Self) -> Mail,
    ) -> Result<()> {
        let client_of = portals::tenant(visit, slug).await?;
        let email = EmailAddress::parse(email)?;
        rate_limit::mail(visit, &email).await?;
        let callback = invites::resume::without_token(callback);
        jobs::enqueue(
            &mut *visit.backend.system.acquire().await?,
            &mail(Self { email, client_of, callback, locale: visit.locale }),
        )
        .await
    }
}

impl Mail {
    async fn send(self, backend: &Backend) -> Result<()> {
        match self {
            Self::Invite { organization, invite, round } => {
                invites::mail::send(backend, organization, invite, round).await
            }
            Self::PasswordReset(request) => auth::reset::send(backend, request).await,
            Self::MagicLink(request) => auth::magic_link::send(backend, request).await,
            Self::LoginLinks { request, address } => portals::recovery::send(backend, request, address).await,
            Self::Notices { organization, account, notices } => {
                notifications::mail::send(backend, organization, account, &notices).await
            }
        }
    }
}

impl TaskHandler for Mail {
    const IDENTIFIER: &'static str = "mail";

    async fn run(self, context: WorkerContext) -> impl IntoTaskHandlerResult {
        let outcome = self.send(&jobs::backend_of(&context)?).await;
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
