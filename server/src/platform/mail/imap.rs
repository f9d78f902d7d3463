//! The little of IMAP that reading one mailbox takes.

use std::fmt::Debug;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, bail};
use async_imap::{Client, Session};
use futures_util::TryStreamExt;
use percent_encoding::percent_decode_str;
use rustls::pki_types::ServerName;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio_rustls::TlsConnector;
use url::Url;

use crate::platform::settings::Settings;
use crate::platform::tls;

/// A connection that was dropped on the way gives no other sign.
const TIMEOUT: Duration = Duration::from_secs(30);
const FETCH_TIMEOUT: Duration = Duration::from_secs(300);

pub struct ImapServer {
    host: String,
    port: u16,
    encryption: Encryption,
    user: String,
    password: String,
    folder: String,
}

#[derive(Clone, Copy, PartialEq)]
enum Encryption {
    None,
    StartTls,
    FromTheStart,
}

trait Stream: AsyncRead + AsyncWrite + Unpin + Send + Debug {}

impl<T: AsyncRead + AsyncWrite + Unpin + Send + Debug> Stream for T {}

pub struct Mailbox(Session<Box<dyn Stream>>);

impl ImapServer {
    pub fn of(settings: &Settings) -> anyhow::Result<Option<Self>> {
        settings.imap_url.as_deref().map(Self::parse).transpose().context(
            "TABLO_IMAP_URL: expected imaps://USER:PASSWORD@HOST, imap://USER:PASSWORD@HOST or \
             imap://USER:PASSWORD@HOST?tls=off",
        )
    }

    fn parse(url: &str) -> anyhow::Result<Self> {
        let url = Url::parse(url)?;
        let tls_option = url.query_pairs().find(|(name, _)| name == "tls").map(|(_, value)| value);
        let (encryption, usual_port) = match (url.scheme(), tls_option.as_deref()) {
            ("imap", Some("off")) => (Encryption::None, 143),
            ("imap", None | Some("required")) => (Encryption::StartTls, 143),
            ("imaps", _) => (Encryption::FromTheStart, 993),
            _ => bail!("its scheme or its `tls` is unknown"),
        };
        let decode = |text: &str| percent_decode_str(text).decode_utf8().map(String::from);
        Ok(Self {
            host: url.host_str().context("it has no host")?.trim_matches(['[', ']']).to_owned(),
            port: url.port().unwrap_or(usual_port),
            encryption,
            user: decode(url.username())?,
            password: decode(url.password().context("it has no password")?)?,
            folder: decode(Some(url.path().trim_matches('/')).filter(|path| !path.is_empty()).unwrap_or("INBOX"))?,
        })
    }

    /// Signed in, with the folder selected.
    pub async fn open(&self) -> anyhow::Result<Mailbox> {
        within(TIMEOUT, async {
            let mut stream: Box<dyn Stream> = Box::new(TcpStream::connect((self.host.as_str(), self.port)).await?);
            if self.encryption == Encryption::FromTheStart {
                stream = self.encrypt(stream).await?;
            }
            let mut client = Client::new(stream);
            client.read_response().await?.context("the server did not greet")?;
            if self.encryption == Encryption::StartTls {
                let started = client.run_command_and_check_ok("STARTTLS", None).await;
                started.context("the IMAP server refused STARTTLS. To do without, add ?tls=off")?;
                client = Client::new(self.encrypt(client.into_inner()).await?);
            }
            let mut session = client.login(&self.user, &self.password).await.map_err(|(error, _)| error)?;
            session.select(&self.folder).await?;
            Ok(Mailbox(session))
        })
        .await
    }

    async fn encrypt(&self, stream: Box<dyn Stream>) -> anyhow::Result<Box<dyn Stream>> {
        let connector = TlsConnector::from(Arc::new(tls::client_config()));
        Ok(Box::new(connector.connect(ServerName::try_from(self.host.clone())?, stream).await?))
    }
}

impl Mailbox {
    /// Their UIDs, oldest first.
    pub async fn unseen(&mut self) -> anyhow::Result<Vec<u32>> {
        within(TIMEOUT, async {
            // This brings in new mail, and fails on a closed connection, where a search would just find nothing.
            self.0.run_command_and_check_ok("NOOP").await?;
            let mut uids: Vec<_> = self.0.uid_search("UNSEEN UNDELETED").await?.into_iter().collect();
            uids.sort_unstable();
            Ok(uids)
        })
        .await
    }

    /// At most `length` bytes of a message, which stays unread.
    pub async fn peek(&mut self, uid: u32, length: usize) -> anyhow::Result<Vec<u8>> {
        within(FETCH_TIMEOUT, async {
            let answers = self.0.uid_fetch(uid.to_string(), format!("BODY.PEEK[]<0.{length}>")).await?;
            let answers: Vec<_> = answers.try_collect().await?;
            Ok(answers.iter().find_map(|answer| answer.body()).context("a message has gone")?.to_vec())
        })
        .await
    }

    pub async fn mark_seen(&mut self, uid: u32) -> anyhow::Result<()> {
        let command = format!("UID STORE {uid} +FLAGS.SILENT (\\Seen)");
        within(TIMEOUT, async { Ok(self.0.run_command_and_check_ok(command).await?) }).await
    }
}

async fn within<T>(time: Duration, work: impl Future<Output = anyhow::Result<T>>) -> anyhow::Result<T> {
    tokio::time::timeout(time, work).await.context("the IMAP server did not answer in time")?
}
