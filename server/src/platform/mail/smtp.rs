//! Talks to the SMTP server one command at a time, because whether a refusal is final depends on what was refused.

use std::time::Duration;

use anyhow::{Context, bail, ensure};
use lettre::transport::smtp::Error as SmtpError;
use lettre::transport::smtp::authentication::{Credentials, DEFAULT_MECHANISMS};
use lettre::transport::smtp::client::{AsyncSmtpConnection, Tls, TlsParameters};
use lettre::transport::smtp::commands::{Data, Mail, Rcpt};
use lettre::transport::smtp::extension::{ClientId, Extension, MailBodyParameter, MailParameter};
use lettre::{Address, Message};
use percent_encoding::percent_decode_str;
use url::Url;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(20);

pub struct SmtpServer {
    host: String,
    port: u16,
    tls: Tls,
    hello_name: ClientId,
    credentials: Option<Credentials>,
}

/// The server says that the recipient has no mailbox, so trying again is of no use.
#[derive(Debug)]
pub struct NoSuchRecipient(String);

impl SmtpServer {
    pub fn parse(url: &str) -> anyhow::Result<Self> {
        let url = Url::parse(url)?;
        let host = url.host_str().context("it has no host")?.trim_matches(['[', ']']).to_owned();
        let tls_option = url.query_pairs().find(|(name, _)| name == "tls").map(|(_, value)| value);
        let parameters = || TlsParameters::new(host.clone());
        // Someone on the way could otherwise strike out the offer of STARTTLS, and read the password.
        let where_offered = if url.password().is_some() { Tls::Required } else { Tls::Opportunistic };
        let (tls, usual_port) = match (url.scheme(), tls_option.as_deref()) {
            ("smtp", Some("off")) => (Tls::None, 25),
            ("smtp", None) => (where_offered(parameters()?), 25),
            ("smtp", Some("required")) => (Tls::Required(parameters()?), 587),
            ("smtp", Some("opportunistic")) => (where_offered(parameters()?), 587),
            ("smtps", _) => (Tls::Wrapper(parameters()?), 465),
            _ => bail!("its scheme or its `tls` is unknown"),
        };
        let decode = |text: &str| percent_decode_str(text).decode_utf8().map(String::from);
        let credentials = match url.password() {
            Some(password) => Some(Credentials::new(decode(url.username())?, decode(password)?)),
            None => None,
        };
        let hello_name = match url.path().trim_matches('/') {
            "" => ClientId::default(),
            name => ClientId::Domain(name.to_owned()),
        };
        Ok(Self { port: url.port().unwrap_or(usual_port), host, tls, hello_name, credentials })
    }

    /// Greeted, encrypted unless that cannot be had and is not needed, and signed in.
    pub async fn connect(&self) -> anyhow::Result<AsyncSmtpConnection> {
        let wrapper = if let Tls::Wrapper(parameters) = &self.tls { Some(parameters.clone()) } else { None };
        let (address, timeout) = ((self.host.as_str(), self.port), Some(CONNECT_TIMEOUT));
        let open = || AsyncSmtpConnection::connect_tokio1(address, timeout, &self.hello_name, wrapper.clone(), None);
        let mut connection = open().await?;
        match &self.tls {
            Tls::Required(parameters) => {
                ensure!(connection.can_starttls(), "the mail server offers no STARTTLS. To do without, add ?tls=off");
                connection.starttls(parameters.clone(), &self.hello_name).await?;
            }
            Tls::Opportunistic(parameters) if connection.can_starttls() => {
                // A local relay often offers it with a certificate that nobody has signed.
                if let Err(error) = connection.starttls(parameters.clone(), &self.hello_name).await {
                    tracing::debug!("mail leaves unencrypted, because STARTTLS failed: {error}");
                    connection = open().await?;
                }
            }
            _ => {}
        }
        if let Some(credentials) = &self.credentials {
            connection.auth(DEFAULT_MECHANISMS, credentials).await.map_err(with_its_cause)?;
        }
        Ok(connection)
    }

    /// The error is a [`NoSuchRecipient`] if it is final.
    pub async fn send(&self, message: &Message, bounces_to: Option<&Address>) -> anyhow::Result<()> {
        let usual_sender = message.envelope().from();
        let outcome = self.send_from(bounces_to.or(usual_sender), message).await;
        let is_refusal = |error: &anyhow::Error| error.downcast_ref().is_some_and(SmtpError::is_permanent);
        match outcome {
            // Some providers take no sender but the account's own. The mail matters more than its bounce.
            Err(error) if bounces_to.is_some() && is_refusal(&error) => self.send_from(usual_sender, message).await,
            outcome => outcome,
        }
    }

    async fn send_from(&self, sender: Option<&Address>, message: &Message) -> anyhow::Result<()> {
        let mut connection = self.connect().await?;
        let outcome = transfer(&mut connection, sender, message).await;
        // Whether the server says goodbye changes nothing.
        let _ = tokio::time::timeout(Duration::from_secs(1), connection.abort()).await;
        outcome
    }
}

async fn transfer(
    connection: &mut AsyncSmtpConnection,
    sender: Option<&Address>,
    message: &Message,
) -> anyhow::Result<()> {
    let (envelope, content) = (message.envelope(), message.formatted());
    let mut addresses = sender.into_iter().chain(envelope.to());
    let mut options = Vec::new();
    for (is_needed, extension, option) in [
        (
            addresses.any(|address| !address.to_string().is_ascii()),
            Extension::SmtpUtfEight,
            MailParameter::SmtpUtfEight,
        ),
        (!content.is_ascii(), Extension::EightBitMime, MailParameter::Body(MailBodyParameter::EightBitMime)),
    ] {
        if is_needed {
            ensure!(connection.server_info().supports_feature(extension), "the mail server lacks {extension}");
            options.push(option);
        }
    }

    connection.command(Mail::new(sender.cloned(), options)).await.map_err(with_its_cause)?;
    for recipient in envelope.to() {
        if let Err(error) = connection.command(Rcpt::new(recipient.clone(), Vec::new())).await {
            let is_final = error.status().is_some_and(|code| is_about_the_recipient(code.into(), &error.to_string()));
            return Err(if is_final { NoSuchRecipient(error.to_string()).into() } else { error.into() });
        }
    }
    connection.command(Data).await?;
    connection.message(&content).await?;
    Ok(())
}

/// Microsoft's own words suggest that the password is wrong.
fn with_its_cause(error: SmtpError) -> anyhow::Error {
    let is_from_microsoft =
        error.to_string().split_whitespace().any(|word| ["5.7.3", "5.7.30", "5.7.139"].contains(&word));
    let advice = "Microsoft 365 is turning passwords for SMTP off, and Tablo cannot sign in by OAuth. Send through a \
        connector for this server's IP address, Azure Communication Services or another provider";
    if is_from_microsoft { anyhow::Error::from(error).context(advice) } else { error.into() }
}

/// Servers also wait until RCPT to refuse the sender, the relay or the volume. When in doubt, the mail is kept.
fn is_about_the_recipient(code: u16, reply: &str) -> bool {
    /// Of RFC 3463 and 7505: no such mailbox, no such domain, a bad address, moved, a domain without mail, disabled.
    const FINAL_STATUSES: [&str; 6] = ["5.1.1", "5.1.2", "5.1.3", "5.1.6", "5.1.10", "5.2.1"];
    const OTHER_CAUSES: [&str; 14] = [
        "relay",
        "rcpthosts",
        "auth",
        "quota",
        "limit",
        "many",
        "spam",
        "block",
        "list",
        "policy",
        "denied",
        "permit",
        "verif",
        "not local",
    ];

    let reply = reply.to_lowercase();
    let words: Vec<_> = reply.split_whitespace().filter(|word| !word.contains('@')).collect();
    let (text, numbers) = (words.join(" "), words.iter().map(|word| word.trim_matches(['(', ')', '#', '-', ':'])));
    let status = numbers.into_iter().find(|word| word.starts_with("5.") && word.split('.').count() == 3);
    let names_the_recipient = match status {
        Some(status) => FINAL_STATUSES.contains(&status),
        None => matches!(code, 550 | 551 | 553) && !OTHER_CAUSES.iter().any(|cause| text.contains(cause)),
    };
    code >= 500 && names_the_recipient && !text.contains("sender") && !text.contains(" rate ")
}

impl std::fmt::Display for NoSuchRecipient {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for NoSuchRecipient {}

#[cfg(test)]
mod tests {
    #[test]
    fn only_a_refusal_of_the_recipient_as_such_is_final() {
        for (code, reply, is_final) in [
            (
                550,
                "5.1.1 <sender@example.com>: Recipient address rejected: User unknown in relay recipient table",
                true,
            ),
            (556, "5.1.10 Domain does not accept mail", true),
            (550, "No such user", true),
            (550, "Requested action not taken: mailbox unavailable", true),
            (550, "5.7.1 Relaying denied", false),
            (550, "5.4.5 Daily user sending limit exceeded", false),
            (550, "5.2.1 The user is receiving mail at a rate that prevents delivery", false),
            (550, "5.1.1 <tablo@example.com>: Sender address rejected: User unknown", false),
            (553, "5.1.8 Domain not found", false),
            (553, "sorry, that domain is not in my list of allowed rcpthosts (#5.7.1)", false),
            (550, "relay not permitted", false),
            (550, "Sender verify failed", false),
            (552, "Mailbox full", false),
            (450, "5.1.1 Try later", false),
        ] {
            assert_eq!(super::is_about_the_recipient(code, reply), is_final, "{code} {reply}");
        }
    }
}
