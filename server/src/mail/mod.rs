//! Mail leaves through a job, which is queued with the change that causes it and retried while SMTP is down.

pub mod inbox;
mod letter;
mod transport;

use graphile_worker::{IntoTaskHandlerResult, TaskHandler, WorkerContext};
pub(crate) use letter::Letter;
use serde::{Deserialize, Serialize};
use tablo_model::account::Locale;
use tablo_model::email::EmailAddress;
use tablo_model::link::LocalPath;
pub(crate) use transport::Transport;
use uuid::Uuid;

use crate::{Backend, Error, Result, auth, invites, jobs};

/// A mail to send. It says what the mail is about; text and links are made when it leaves.
#[derive(Serialize, Deserialize)]
#[serde(tag = "mail", rename_all = "snake_case")]
pub(crate) enum Mail {
    Invite { organization: Uuid, invite: Uuid, round: i32 },
    PasswordReset { email: EmailAddress, client_of: Option<Uuid>, callback: LocalPath, locale: Locale },
}

impl Mail {
    async fn send(self, backend: &Backend) -> Result<()> {
        match self {
            Self::Invite { organization, invite, round } => {
                invites::mail::send(backend, organization, invite, round).await
            }
            Self::PasswordReset { email, client_of, callback, locale } => {
                auth::reset::send(backend, email, client_of, &callback, locale).await
            }
        }
    }
}

impl TaskHandler for Mail {
    const IDENTIFIER: &'static str = "mail";

    async fn run(self, context: WorkerContext) -> impl IntoTaskHandlerResult {
        match self.send(&jobs::backend_of(&context)?).await {
            Err(Error::Refused(reason)) => {
                tracing::warn!("a mail cannot be delivered, and will not be retried: {reason}");
                Ok(())
            }
            outcome => outcome.map_err(|error| error.to_string()),
        }
    }
}
