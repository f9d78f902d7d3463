//! Mail leaves through a job, which is queued with the change that causes it and retried while SMTP is down.

pub(crate) mod imap;
pub mod inbox;
mod letter;
mod smtp;
mod transport;

use std::net::IpAddr;

pub(crate) use letter::{Invitation, Letter, ReplyTo, date_in_words, notice_sentence};
use serde::{Deserialize, Serialize};
use sqlx::PgConnection;
use tablo_model::account::Locale;
use tablo_model::audit::AuditAction;
use tablo_model::email::EmailAddress;
use tablo_model::link::LocalPath;
pub(crate) use transport::{Transport, without_tokens};
use uuid::Uuid;

use crate::Result;
use crate::platform::queue;

/// A mail to send. It says what the mail is about; text and links are made when it leaves.
#[derive(Serialize, Deserialize)]
#[serde(tag = "mail", rename_all = "snake_case")]
pub(crate) enum Mail {
    Invite {
        organization: Uuid,
        invite: Uuid,
        round: i32,
    },
    PasswordReset(MailRequest),
    MagicLink(MailRequest),
    LoginLinks {
        request: MailRequest,
        address: IpAddr,
    },
    Notices {
        organization: Uuid,
        account: Uuid,
        notices: Vec<Uuid>,
    },
    /// A trigger on `events` queues it.
    Meeting {
        organization: Uuid,
        account: Uuid,
        tablo: Uuid,
        event: Uuid,
    },
    Receipt {
        organization: Uuid,
        account: Uuid,
        tablo: Uuid,
        approval: Uuid,
    },
    ReplyRefused {
        organization: Uuid,
        account: Uuid,
        reason: String,
    },
    WebhookPaused {
        organization: Uuid,
        account: Uuid,
        webhook: Uuid,
    },
    AccountChanged {
        account: Uuid,
        change: AuditAction,
    },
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

impl Mail {
    pub const JOB: &str = "mail";

    /// It leaves if, and only if, the transaction commits.
    pub async fn enqueue(&self, transaction: &mut PgConnection) -> Result<()> {
        queue::enqueue(transaction, Self::JOB, self).await
    }
}
