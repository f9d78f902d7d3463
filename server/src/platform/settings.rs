//! The configuration, once it has been read from flags and the environment.

use std::mem::discriminant;
use std::net::SocketAddr;
use std::path::PathBuf;

use anyhow::{Context, ensure};
use ipnet::IpNet;
pub use lettre::Address;
pub use lettre::message::Mailbox;
use url::Url;

pub use super::encryption::SecretKey;
pub use super::recipients::Recipient;

/// `docs/operating.md` explains each.
#[doc(alias("config", "Configuration"))]
#[derive(Clone)]
pub struct Settings {
    pub listen: SocketAddr,
    pub app_url: PublicUrl,
    pub portal_url: PublicUrl,
    pub data_dir: PathBuf,
    /// `s3://bucket/prefix`. Without it, files are kept in the data directory.
    pub storage_url: Option<Url>,
    pub smtp_url: Option<String>,
    pub mail_from: Option<Mailbox>,
    /// Replies go to this address, with a secret after a plus sign.
    pub reply_address: Option<Address>,
    /// The mailbox in which they arrive.
    pub imap_url: Option<String>,
    /// Private ranges that webhooks may call.
    pub webhook_allow: Vec<IpNet>,
    pub max_upload: u64,
    /// The bytes of files that each organization may keep.
    pub max_storage: Option<u64>,
    /// The bytes to leave free on each disk. By default, the size of the disk decides.
    pub disk_reserve: Option<u64>,
    pub trusted_proxies: Vec<IpNet>,
    pub require_tenant_slug: bool,
    pub provider: Option<Provider>,
    /// Every address that the provider gives counts as verified.
    pub trusts_provider_emails: bool,
    /// Asked about domains' TXT records, in place of this machine's resolver.
    pub dns_server: Option<SocketAddr>,
    /// The folders of `PATH`, in which Poppler's and libvips's programs are looked for.
    pub program_folders: Vec<PathBuf>,
    /// Where the server keeps the backups that it takes by itself.
    pub backup_dir: Option<BackupDir>,
    /// Each of them can decrypt those backups. With none, they are not encrypted.
    pub backup_recipients: Vec<Recipient>,
    /// The first encrypts the two-factor secrets. The others are earlier ones, which only decrypt.
    pub secret_keys: Vec<SecretKey>,
}

#[derive(Clone)]
pub enum BackupDir {
    Folder(PathBuf),
    Bucket(Url),
}

impl std::str::FromStr for BackupDir {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> anyhow::Result<Self> {
        if !text.contains("://") {
            return Ok(Self::Folder(std::path::absolute(text)?));
        }
        let url = Url::parse(text).ok().filter(|url| url.scheme() == "s3" && url.authority().find('@').is_none());
        Ok(Self::Bucket(url.context("expected a folder, or s3://BUCKET/PREFIX")?))
    }
}

impl std::fmt::Display for BackupDir {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Folder(folder) => folder.display().fmt(out),
            Self::Bucket(url) => url.fmt(out),
        }
    }
}

/// An OpenID Connect provider that staff can sign in through.
#[derive(Clone)]
pub struct Provider {
    pub name: String,
    pub issuer: String,
    pub client_id: String,
    pub client_secret: Option<String>,
}

impl Settings {
    /// What a developer's machine runs with when nothing is set.
    pub fn local(listen: SocketAddr, data_dir: PathBuf) -> anyhow::Result<Self> {
        Ok(Self {
            listen,
            app_url: format!("http://localhost:{}", listen.port()).parse()?,
            portal_url: format!("http://clients.localhost:{}", listen.port()).parse()?,
            data_dir,
            storage_url: None,
            smtp_url: None,
            mail_from: None,
            reply_address: None,
            imap_url: None,
            webhook_allow: Vec::new(),
            max_upload: 1 << 30,
            max_storage: None,
            disk_reserve: None,
            trusted_proxies: Vec::new(),
            require_tenant_slug: false,
            provider: None,
            trusts_provider_emails: false,
            dns_server: None,
            program_folders: std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).collect(),
            backup_dir: None,
            backup_recipients: Vec::new(),
            secret_keys: Vec::new(),
        })
    }

    /// Whether only this machine can reach the install.
    pub fn is_local(&self) -> bool {
        self.listen.ip().is_loopback() && self.app_url.is_localhost() && self.portal_url.is_localhost()
    }

    /// The rules that span several settings.
    pub fn check_for_serving(&self) -> anyhow::Result<()> {
        ensure!(
            self.app_url.host() != self.portal_url.host(),
            "TABLO_PORTAL_URL needs another host name than TABLO_APP_URL, because browsers share cookies across ports"
        );
        ensure!(
            self.smtp_url.is_some() || self.is_local(),
            "TABLO_SMTP_URL is not set. Without it, mail is shown at /dev/mail, which opens every account; \
             that is allowed only when TABLO_LISTEN is loopback and both URLs are localhost names"
        );
        ensure!(
            self.reply_address
                .as_ref()
                .is_none_or(|address| !address.user().contains('+') && address.user().len() < 32),
            "TABLO_REPLY_ADDRESS gets a plus sign and a secret before its @, so that part can have no plus sign, and \
             31 characters at most"
        );
        ensure!(
            crate::platform::mail::imap::ImapServer::of(self)?.is_none() || self.reply_address.is_some(),
            "TABLO_REPLY_ADDRESS must be set, because TABLO_IMAP_URL is"
        );
        ensure!(
            self.backup_recipients.is_empty() || self.backup_dir.is_some(),
            "TABLO_BACKUP_DIR must be set, because TABLO_BACKUP_RECIPIENT is"
        );
        ensure!(
            self.backup_recipients.windows(2).all(|pair| discriminant(&pair[0]) == discriminant(&pair[1])),
            "TABLO_BACKUP_RECIPIENT cannot mix post-quantum keys with others"
        );
        Ok(())
    }
}

/// The scheme, host and port at which people reach one of the apps.
#[derive(Debug, Clone, PartialEq)]
pub struct PublicUrl {
    origin: String,
    host: String,
}

impl PublicUrl {
    /// With no trailing slash, as browsers write it in `Origin`.
    pub fn origin(&self) -> &str {
        &self.origin
    }

    pub fn host(&self) -> &str {
        &self.host
    }

    /// The same scheme and port, on another host.
    #[must_use]
    pub fn at_host(&self, host: &str) -> Self {
        Self {
            origin: self.origin.replacen(&format!("//{}", self.host), &format!("//{host}"), 1),
            host: host.to_owned(),
        }
    }

    pub fn is_https(&self) -> bool {
        self.origin.starts_with("https:")
    }

    pub(crate) fn is_localhost(&self) -> bool {
        self.host == "localhost" || self.host.ends_with(".localhost")
    }
}

impl std::str::FromStr for PublicUrl {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> anyhow::Result<Self> {
        let url = Url::parse(text).context("expected a URL such as https://app.example.com")?;
        ensure!(matches!(url.scheme(), "http" | "https"), "the URL must start with http:// or https://");
        let origin = url.origin().ascii_serialization();
        ensure!(url.as_str() == format!("{origin}/"), "the URL may hold only a scheme, a host and a port");
        Ok(Self { origin, host: url.host_str().unwrap_or_default().to_owned() })
    }
}
