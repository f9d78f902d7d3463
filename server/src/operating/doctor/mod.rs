//! Looks for the usual mistakes in a set-up, and says how to mend each. It migrates nothing.

mod drawing;
mod postgres;

use std::net::SocketAddr;
use std::time::Duration;

use anyhow::{Context, ensure};
pub use drawing::drawing;
use object_store::ObjectStoreExt;
pub use postgres::database;
use tablo_model::account::Locale;
use tablo_model::email::EmailAddress;

use super::backup::shelf::Shelf;
pub use crate::platform::error::explain;
use crate::platform::mail::imap::ImapServer;
use crate::platform::mail::{Letter, Transport};
use crate::platform::settings::{PublicUrl, Settings};
use crate::platform::storage::Storage;

const TIMEOUT: Duration = Duration::from_secs(15);
/// It only answers on one of Tablo's own hosts, which proves that a proxy passes the host on.
const PROBE: &str = "/api/v1/user/me";
const SMTP_ADVICE: &str =
    "Port 465 takes smtps://, port 587 smtp://…?tls=required, and a password needs percent-encoding";

/// One line of the report.
pub struct Finding {
    pub subject: &'static str,
    pub verdict: Verdict,
    pub text: String,
}

/// Only a fault makes `tablo doctor` fail.
#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    Fine,
    /// Tablo runs, but probably not as it was meant to.
    Warning,
    Fault,
}

impl Finding {
    pub fn of(subject: &'static str, outcome: anyhow::Result<String>) -> Self {
        match outcome {
            Ok(text) => Self { subject, verdict: Verdict::Fine, text },
            Err(error) => Self { subject, verdict: Verdict::Fault, text: explain(&error) },
        }
    }

    pub fn warning(subject: &'static str, text: impl Into<String>) -> Self {
        Self { subject, verdict: Verdict::Warning, text: text.into() }
    }
}

/// Writes, reads and deletes a test file.
pub async fn storage(settings: &Settings) -> Finding {
    let (place, advice) = match &settings.storage_url {
        Some(url) => (
            url.to_string(),
            "Check that the bucket exists, and AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY, AWS_REGION and AWS_ENDPOINT",
        ),
        None => (
            settings.data_dir.join("files").display().to_string(),
            "Check TABLO_DATA_DIR, its owner, and the free space on its disk",
        ),
    };
    let hides_missing_keys = async {
        let storage = Storage::open(settings)?;
        storage.round_trip().await?;
        let missing = storage.objects.head(&uuid::Uuid::new_v4().to_string().into()).await;
        Ok(matches!(missing, Err(object_store::Error::PermissionDenied { .. })))
    };
    match with_timeout(hides_missing_keys).await.with_context(|| format!("{place} cannot be used. {advice}")) {
        Ok(true) => Finding::warning(
            "storage",
            format!(
                "{place} works, but answers 403 for a missing file, which costs extra requests. Allow s3:ListBucket"
            ),
        ),
        outcome => Finding::of("storage", outcome.map(|_| format!("{place} takes, returns and deletes a file"))),
    }
}

/// Writes a test file where the backups go, and lists them.
pub async fn backups(settings: &Settings) -> Option<Finding> {
    let Some(place) = &settings.backup_dir else {
        let text = "TABLO_BACKUP_DIR is not set, so the server takes none by itself";
        return (!settings.is_local()).then(|| Finding::warning("backups", text));
    };
    let found = with_timeout(async {
        let shelf = Shelf::open(place, settings)?;
        shelf.test().await?;
        shelf.list(crate::Clock::default().now()).await
    });
    let advice = format!("{place} cannot be used. Check TABLO_BACKUP_DIR, and that Tablo may write and list there");
    let text = found.await.context(advice).map(|backups| match backups.first() {
        Some(newest) => format!("{place} holds {}, and the newest is {}", backups.len(), newest.name()),
        None => format!("{place} can take them, and holds none yet"),
    });
    Some(Finding::of("backups", text))
}

/// Connects to the SMTP server and signs in.
pub async fn mail(settings: &Settings) -> Vec<Finding> {
    if settings.smtp_url.is_none() {
        return vec![Finding::warning("mail", "TABLO_SMTP_URL is not set, so no mail is sent")];
    }
    let advice = format!("cannot use the server in TABLO_SMTP_URL. {SMTP_ADVICE}");
    let greeting = with_timeout(async { Transport::open(settings)?.test().await }).await.context(advice);
    let mut findings = vec![Finding::of(
        "mail",
        greeting.map(|()| "the server answers, and accepts the sign-in if there is one".into()),
    )];
    if settings.mail_from.is_none() && !settings.is_local() {
        let text = format!(
            "TABLO_MAIL_FROM is not set. Many providers refuse or junk mail from tablo@{}",
            settings.app_url.host()
        );
        findings.push(Finding::warning("mail", text));
    }
    findings
}

/// The one thing here that sends mail. It is for `tablo setup`.
pub async fn send_test_mail(settings: &Settings, to: &EmailAddress) -> anyhow::Result<()> {
    let letter = Letter::new("test", to.clone(), Locale::default()).action(settings.app_url.origin().to_owned());
    let sent = Transport::open(settings)?.send_by_smtp(settings, &letter).await;
    sent.map_err(|failure| anyhow::anyhow!("the test mail was not sent: {}. {SMTP_ADVICE}", failure.reason))
}

/// Whether it is Tablo that answers there, with no proxy in between, and for the main app's host.
pub async fn answers_at(settings: &Settings, address: SocketAddr) -> bool {
    let answer = with_timeout(async {
        let client = crate::platform::tls::http_client().no_proxy().build()?;
        expect_tablo(client.get(format!("http://{address}{PROBE}")).header("host", settings.app_url.host())).await
    });
    answer.await.is_ok()
}

/// Signs in to the mailbox of the replies, and marks nothing as read.
pub async fn replies(settings: &Settings) -> Option<Finding> {
    let address = settings.reply_address.as_ref()?;
    let unread = with_timeout(async {
        let Some(server) = ImapServer::of(settings)? else { return Ok(None) };
        Ok(Some(server.open().await?.unseen().await?.len()))
    });
    let advice = "cannot use the mailbox in TABLO_IMAP_URL. Port 993 takes imaps://, port 143 imap://, \
        and the user and the password need percent-encoding";
    let text = unread.await.context(advice).map(|unread| match unread {
        Some(count) => format!("the mailbox opens, and has {count} unread"),
        None => format!("TABLO_IMAP_URL is not set, so mail to {address} must be piped to `tablo mail receive`"),
    });
    Some(Finding::of("replies", text))
}

/// Checks that both public URLs lead to Tablo.
pub async fn urls(settings: &Settings) -> Vec<Finding> {
    let mut findings = Vec::new();
    for (name, url) in [("TABLO_APP_URL", &settings.app_url), ("TABLO_PORTAL_URL", &settings.portal_url)] {
        findings.push(match with_timeout(reach(url)).await {
            Ok(()) => Finding::of("urls", Ok(format!("{} leads to Tablo", url.origin()))),
            // The server may simply not have been started yet.
            Err(error) => Finding::warning(
                "urls",
                format!(
                    "{name}: {} does not lead to Tablo ({}). Is it running? Check DNS, the proxy and its certificate",
                    url.origin(),
                    error.root_cause()
                ),
            ),
        });
        if !url.is_https() && !url.is_localhost() {
            findings.push(Finding::warning(
                "urls",
                format!("{name} is not https, so passwords and cookies travel in the clear"),
            ));
        }
    }
    if settings.app_url.is_https() && settings.trusted_proxies.is_empty() {
        let text = "TABLO_TRUSTED_PROXIES is not set, so all visitors share the proxy's address and one rate limit";
        findings.push(Finding::warning("urls", text));
    }
    findings
}

async fn reach(url: &PublicUrl) -> anyhow::Result<()> {
    let mut client = crate::platform::tls::http_client();
    if url.is_localhost() {
        client = client.no_proxy().resolve(url.host(), ([127, 0, 0, 1], 0).into());
    }
    expect_tablo(client.build()?.get(format!("{}{PROBE}", url.origin()))).await
}

async fn expect_tablo(probe: reqwest::RequestBuilder) -> anyhow::Result<()> {
    let response = probe.send().await?;
    let status = response.status();
    ensure!(response.text().await?.contains("unauthenticated"), "the answer was {status}");
    Ok(())
}

async fn with_timeout<T>(check: impl Future<Output = anyhow::Result<T>>) -> anyhow::Result<T> {
    tokio::time::timeout(TIMEOUT, check).await.context("no answer in time")?
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_cause_is_given_once() {
        let error = anyhow::anyhow!("refused at line 334").context("database: refused at line 334").context("no start");
        assert_eq!(super::explain(&error), "no start: database: refused");
    }
}
