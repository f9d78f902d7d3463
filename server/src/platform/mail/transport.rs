//! Hands a mail to the SMTP server, or to the development inbox.

use std::time::Duration;

use anyhow::{Context, anyhow};
use lettre::message::header::{ContentType, HeaderName, HeaderValue};
use lettre::message::{Attachment, Mailbox, MultiPart, SinglePart};
use lettre::{Address, Message};
use tablo_formats::media_type;
use tablo_model::Refusal;
use tablo_model::refusal::Problem;

use super::letter::{Invitation, Letter, Rendered, THUMBNAIL_ID};
use super::smtp::{NoSuchRecipient, SmtpServer};
use crate::platform::error::explain;
use crate::platform::settings::Settings;
use crate::{Backend, Error};

const TIMEOUT: Duration = Duration::from_secs(30);

pub struct Transport {
    /// Without one, mail goes to the development inbox.
    smtp: Option<SmtpServer>,
    from: Mailbox,
}

pub struct SendFailure {
    /// Fit to show to the admin who caused the mail.
    pub reason: String,
    /// The recipient was refused for good. Anything else, a wrong SMTP password too, may be mended in time.
    is_final: bool,
}

impl Transport {
    pub fn open(settings: &Settings) -> anyhow::Result<Self> {
        let smtp = settings.smtp_url.as_deref().map(SmtpServer::parse).transpose();
        let smtp = smtp.context(
            "TABLO_SMTP_URL: expected smtp://HOST, smtps://HOST, or smtp://HOST with ?tls=required or ?tls=off",
        )?;
        let from = match &settings.mail_from {
            Some(from) => from.clone(),
            None => {
                format!("Tablo <tablo@{}>", settings.app_url.host()).parse().context("TABLO_MAIL_FROM must be set")?
            }
        };
        Ok(Self { smtp, from })
    }

    pub async fn send(&self, backend: &Backend, letter: &Letter) -> Result<(), SendFailure> {
        if self.smtp.is_some() {
            return self.send_by_smtp(&backend.settings, letter).await;
        }
        super::inbox::keep(backend, letter).await.map_err(failed)
    }

    /// The address that all mail comes from.
    pub fn sender(&self) -> &Address {
        &self.from.email
    }

    pub async fn send_by_smtp(&self, settings: &Settings, letter: &Letter) -> Result<(), SendFailure> {
        let smtp = self.smtp.as_ref().context("there is no server").map_err(failed)?;
        let rendered = letter.render().map_err(failed)?;
        let to = recipient(&rendered.to).map_err(|error| SendFailure::new(&explain(&error), true))?;
        let message = self.compose(to, rendered, letter).map_err(failed)?;
        let bounces_to = settings.reply_address.as_ref().filter(|_| letter.tracks_bounces);
        match tokio::time::timeout(TIMEOUT, smtp.send(&message, bounces_to)).await {
            Ok(outcome) => outcome.map_err(|error| SendFailure::new(&explain(&error), error.is::<NoSuchRecipient>())),
            Err(_) => Err(failed(anyhow!("the mail server did not answer in time"))),
        }
    }

    /// Connects and signs in, and sends nothing.
    pub async fn test(&self) -> anyhow::Result<()> {
        let mut connection = self.smtp.as_ref().context("there is no server")?.connect().await?;
        connection.quit().await?;
        Ok(())
    }

    fn compose(&self, to: Address, mail: Rendered, letter: &Letter) -> anyhow::Result<Message> {
        let header = |name, value: String| HeaderValue::new(HeaderName::new_from_ascii_str(name), value);
        let (name, domain) = (letter.sender.clone().or(self.from.name.clone()), self.from.email.domain());
        let mut message = Message::builder()
            .from(Mailbox::new(name.clone(), self.from.email.clone()))
            .to(to.into())
            .subject(mail.subject)
            // Large providers bounce a mail without an id, and lettre adds none by itself.
            .message_id(Some(format!("<{}@{domain}>", letter.id)))
            // Amazon SES replaces that id, so a bounce is known by this one.
            .raw_header(header("X-Tablo-Mail", format!("<{}@{domain}>", letter.id)))
            .raw_header(header("Auto-Submitted", "auto-generated".into()));
        if let Some(address) = mail.reply_to {
            message = message.reply_to(Mailbox::new(name, address.parse()?));
        }
        if let Some(root) = letter.thread.as_ref().map(|thread| format!("<{thread}@{domain}>")) {
            message = message.in_reply_to(root.clone()).references(root);
        }
        if let Some(url) = mail.unsubscribe_url {
            // The usual encoding would fold the address, and mail programs would not put it together again.
            let name = HeaderName::new_from_ascii_str("List-Unsubscribe");
            message = message
                .raw_header(HeaderValue::dangerous_new_pre_encoded(name, format!("<{url}>"), format!("<{url}>")))
                .raw_header(header("List-Unsubscribe-Post", "List-Unsubscribe=One-Click".into()));
        }
        Ok(message.multipart(body(mail.text, mail.html, letter)?)?)
    }
}

fn body(text: String, html: String, letter: &Letter) -> anyhow::Result<MultiPart> {
    let (versions, html) = (MultiPart::alternative().singlepart(SinglePart::plain(text)), SinglePart::html(html));
    let versions = match &letter.thumbnail {
        Some(picture) => {
            let kind = ContentType::parse(media_type::of(picture).context("the thumbnail is no picture")?)?;
            let picture = Attachment::new_inline(THUMBNAIL_ID.to_owned()).body(picture.clone(), kind);
            versions.multipart(MultiPart::related().singlepart(html).singlepart(picture))
        }
        None => versions.singlepart(html),
    };
    let Some(Invitation { method, text }) = &letter.invitation else { return Ok(versions) };
    // Outlook takes an invitation from a version of the body, and Apple Mail from a file.
    let kind = ContentType::parse(&format!("text/calendar; charset=utf-8; method={method}"))?;
    let file = Attachment::new("invite.ics".to_owned()).body(text.clone(), ContentType::parse("application/ics")?);
    let versions = versions.singlepart(SinglePart::builder().header(kind).body(text.clone()));
    Ok(MultiPart::mixed().multipart(versions).singlepart(file))
}

fn failed(error: anyhow::Error) -> SendFailure {
    SendFailure::new(&explain(&error), false)
}

/// An international domain in its ASCII form reaches servers that know no SMTPUTF8.
fn recipient(address: &str) -> anyhow::Result<Address> {
    let (user, domain) = address.rsplit_once('@').context("the address has no domain")?;
    Ok(Address::new(user, url::Host::parse(domain)?.to_string())?)
}

impl SendFailure {
    fn new(reason: &str, is_final: bool) -> Self {
        Self { reason: without_tokens(reason), is_final }
    }
}

/// A spam filter may quote the mail's link in its answer, so anything as long as a token is cut out.
pub fn without_tokens(answer: &str) -> String {
    let words =
        answer.split(|letter: char| letter.is_whitespace() || letter.is_control()).filter(|word| !word.is_empty());
    words.take(60).map(|word| if word.len() >= 64 { "…" } else { word }).collect::<Vec<_>>().join(" ")
}

impl From<SendFailure> for Error {
    fn from(failure: SendFailure) -> Self {
        if failure.is_final {
            Refusal::invalid("email", Problem::Unreadable(failure.reason)).into()
        } else {
            Self::Unavailable(anyhow!("cannot send mail: {}", failure.reason))
        }
    }
}
