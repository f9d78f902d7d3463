//! The settings, each from a flag or an environment variable.

use std::net::{IpAddr, SocketAddr};
use std::path::PathBuf;

use anyhow::{Context, anyhow};
use bytesize::ByteSize;
use clap::Args;
use ipnet::IpNet;
use tablo_server::database::PgConnectOptions;
use tablo_server::settings::{BackupDir, Provider, Settings};

/// Values are taken as text and parsed afterwards, so that an error names the variable and never echoes a password.
#[derive(Args)]
#[command(next_help_heading = "Settings")]
pub struct Options {
    /// The address to listen on [default: 127.0.0.1:3000]
    #[arg(long, global = true, env = "TABLO_LISTEN", value_name = "ADDRESS")]
    listen: Option<String>,
    /// The public URL of the main app [default: http://localhost:PORT]
    #[arg(long, global = true, env = "TABLO_APP_URL", value_name = "URL")]
    app_url: Option<String>,
    /// The public URL of the portal, on another host [default: http://clients.localhost:PORT]
    #[arg(long, global = true, env = "TABLO_PORTAL_URL", value_name = "URL")]
    portal_url: Option<String>,
    /// Where the private Postgres and the files are kept [default: the platform's data directory]
    #[arg(long, global = true, env = "TABLO_DATA_DIR", value_name = "FOLDER")]
    data_dir: Option<String>,
    /// A Postgres of your own, in place of the private one
    #[arg(long, global = true, env = "DATABASE_URL", value_name = "URL", hide_env_values = true)]
    database_url: Option<String>,
    /// s3://BUCKET/PREFIX, with the usual AWS_* variables [default: files in the data directory]
    #[arg(long, global = true, env = "TABLO_STORAGE_URL", value_name = "URL")]
    storage_url: Option<String>,
    /// smtps://HOST, or smtp://HOST with an optional ?tls=required or ?tls=off. Without it, mail is shown at /dev/mail
    #[arg(long, global = true, env = "TABLO_SMTP_URL", value_name = "URL", hide_env_values = true)]
    smtp_url: Option<String>,
    /// The sender of all mail [default: Tablo <tablo@APP_HOST>]
    #[arg(long, global = true, env = "TABLO_MAIL_FROM", value_name = "MAILBOX")]
    mail_from: Option<String>,
    /// Where replies to mail go, with a secret after a plus sign [default: they are not read]
    #[arg(long, global = true, env = "TABLO_REPLY_ADDRESS", value_name = "ADDRESS")]
    reply_address: Option<String>,
    /// The mailbox of those replies: imaps://USER:PASSWORD@HOST, imap://… (STARTTLS) or imap://…?tls=off
    #[arg(long, global = true, env = "TABLO_IMAP_URL", value_name = "URL", hide_env_values = true)]
    imap_url: Option<String>,
    /// Private addresses and ranges that webhooks may call, separated by commas [default: none]
    #[arg(long, global = true, env = "TABLO_WEBHOOK_ALLOW", value_name = "LIST")]
    webhook_allow: Option<String>,
    /// The largest file, in bytes or with a unit [default: 1GiB]
    #[arg(long, global = true, env = "TABLO_MAX_UPLOAD", value_name = "SIZE")]
    max_upload: Option<String>,
    /// The most that each organization's files may take up, in bytes or with a unit [default: no limit]
    #[arg(long, global = true, env = "TABLO_MAX_STORAGE", value_name = "SIZE")]
    max_storage: Option<String>,
    /// The room on each disk that uploads, imports and backups leave free [default: 2GiB, or 5% of a smaller disk]
    #[arg(long, global = true, env = "TABLO_DISK_RESERVE", value_name = "SIZE")]
    disk_reserve: Option<String>,
    /// A folder or s3://BUCKET/PREFIX for a backup each night [default: none is taken]
    #[arg(long, global = true, env = "TABLO_BACKUP_DIR", value_name = "PLACE")]
    backup_dir: Option<String>,
    /// The age public keys (age1…) that those backups are encrypted for, separated by commas
    #[arg(long, global = true, env = "TABLO_BACKUP_RECIPIENT", value_name = "KEYS", hide_env_values = true)]
    backup_recipient: Option<String>,
    /// 64 hexadecimal digits that encrypt two-factor secrets. Earlier keys may follow, after commas [default: none]
    #[arg(long, global = true, env = "TABLO_SECRET_KEY", value_name = "KEYS", hide_env_values = true)]
    secret_key: Option<String>,
    /// Addresses and ranges whose forwarding headers count, separated by commas
    #[arg(long, global = true, env = "TABLO_TRUSTED_PROXIES", value_name = "LIST")]
    trusted_proxies: Option<String>,
    /// Ask for an organization's slug on the portal even when there is only one [default: false]
    #[arg(long, global = true, env = "TABLO_REQUIRE_TENANT_SLUG", value_name = "BOOL")]
    #[arg(num_args = 0..=1, default_missing_value = "true")]
    require_tenant_slug: Option<String>,
    /// An OpenID Connect provider for staff, such as https://accounts.google.com
    #[arg(long, global = true, env = "TABLO_OIDC_ISSUER", value_name = "URL")]
    oidc_issuer: Option<String>,
    /// The id under which Tablo is registered with the provider
    #[arg(long, global = true, env = "TABLO_OIDC_CLIENT_ID", value_name = "ID")]
    oidc_client_id: Option<String>,
    /// The secret that goes with that id
    #[arg(long, global = true, env = "TABLO_OIDC_CLIENT_SECRET", value_name = "SECRET", hide_env_values = true)]
    oidc_client_secret: Option<String>,
    /// What the sign-in button calls the provider [default: Google, or the issuer's host]
    #[arg(long, global = true, env = "TABLO_OIDC_NAME", value_name = "NAME")]
    oidc_name: Option<String>,
    /// Take the provider's addresses as verified. Only for one where people cannot set their own [default: false]
    #[arg(long, global = true, env = "TABLO_OIDC_TRUST_EMAIL", value_name = "BOOL")]
    #[arg(num_args = 0..=1, default_missing_value = "true")]
    oidc_trust_email: Option<String>,
    /// The DNS server that checks own domains, with its port [default: this machine's]
    #[arg(long, global = true, env = "TABLO_DNS_SERVER", value_name = "ADDRESS")]
    dns_server: Option<String>,
    /// Where to serve Prometheus metrics [default: nowhere]
    #[arg(long, global = true, env = "TABLO_METRICS_LISTEN", value_name = "ADDRESS")]
    metrics_listen: Option<String>,
    /// text or json [default: text]
    #[arg(long, global = true, env = "TABLO_LOG_FORMAT", value_name = "FORMAT")]
    log_format: Option<String>,
}

impl Options {
    pub fn settings(&self) -> anyhow::Result<Settings> {
        let listen = parsed("TABLO_LISTEN", &self.listen)?.unwrap_or(SocketAddr::from(([127, 0, 0, 1], 3000)));
        let data_dir = match parsed::<PathBuf>("TABLO_DATA_DIR", &self.data_dir)? {
            Some(folder) => folder,
            None => directories::ProjectDirs::from("", "", "tablo")
                .context("TABLO_DATA_DIR must be set")?
                .data_dir()
                .to_owned(),
        };
        let defaults = Settings::local(listen, data_dir)?;
        Ok(Settings {
            app_url: parsed("TABLO_APP_URL", &self.app_url)?.unwrap_or(defaults.app_url),
            portal_url: parsed("TABLO_PORTAL_URL", &self.portal_url)?.unwrap_or(defaults.portal_url),
            storage_url: parsed("TABLO_STORAGE_URL", &self.storage_url)?,
            smtp_url: parsed("TABLO_SMTP_URL", &self.smtp_url)?,
            mail_from: parsed("TABLO_MAIL_FROM, such as `Agency <portal@example.com>`", &self.mail_from)?,
            reply_address: parsed("TABLO_REPLY_ADDRESS, such as reply@example.com", &self.reply_address)?,
            imap_url: parsed("TABLO_IMAP_URL", &self.imap_url)?,
            max_upload: parsed::<ByteSize>("TABLO_MAX_UPLOAD, such as 500MB", &self.max_upload)?
                .map_or(defaults.max_upload, |size| size.0),
            max_storage: parsed::<ByteSize>("TABLO_MAX_STORAGE, such as 50GB", &self.max_storage)?.map(|size| size.0),
            disk_reserve: parsed::<ByteSize>("TABLO_DISK_RESERVE, such as 5GB", &self.disk_reserve)?.map(|size| size.0),
            trusted_proxies: networks("TABLO_TRUSTED_PROXIES", &self.trusted_proxies)?,
            webhook_allow: networks("TABLO_WEBHOOK_ALLOW", &self.webhook_allow)?,
            require_tenant_slug: switch("TABLO_REQUIRE_TENANT_SLUG", &self.require_tenant_slug)?,
            provider: self.provider()?,
            trusts_provider_emails: switch("TABLO_OIDC_TRUST_EMAIL", &self.oidc_trust_email)?,
            dns_server: parsed("TABLO_DNS_SERVER", &self.dns_server)?,
            secret_keys: list("TABLO_SECRET_KEY", &self.secret_key)?,
            backup_dir: self.backup_dir()?,
            backup_recipients: list("TABLO_BACKUP_RECIPIENT", &self.backup_recipient)?,
            ..defaults
        })
    }

    pub fn backup_dir(&self) -> anyhow::Result<Option<BackupDir>> {
        parsed("TABLO_BACKUP_DIR", &self.backup_dir)
    }

    pub fn names_its_data(&self) -> bool {
        [&self.data_dir, &self.database_url].into_iter().flatten().any(|value| !value.trim().is_empty())
    }

    pub fn metrics_listen(&self) -> anyhow::Result<Option<SocketAddr>> {
        parsed("TABLO_METRICS_LISTEN", &self.metrics_listen)
    }

    pub fn logs_json(&self) -> anyhow::Result<bool> {
        match parsed::<String>("TABLO_LOG_FORMAT", &self.log_format)?.as_deref() {
            None | Some("text") => Ok(false),
            Some("json") => Ok(true),
            Some(_) => Err(anyhow!("TABLO_LOG_FORMAT: expected text or json")),
        }
    }

    fn provider(&self) -> anyhow::Result<Option<Provider>> {
        let client_id = parsed("TABLO_OIDC_CLIENT_ID", &self.oidc_client_id)?;
        // The issuer stays as it was typed, because it must equal the provider's own spelling, last slash included.
        let Some(issuer) = parsed::<String>("TABLO_OIDC_ISSUER", &self.oidc_issuer)? else {
            anyhow::ensure!(client_id.is_none(), "TABLO_OIDC_ISSUER must be set, because TABLO_OIDC_CLIENT_ID is");
            return Ok(None);
        };
        let url = url::Url::parse(&issuer).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let host = url
            .as_ref()
            .and_then(url::Url::host_str)
            .context("TABLO_OIDC_ISSUER: expected a URL such as https://accounts.google.com")?;
        Ok(Some(Provider {
            name: parsed("TABLO_OIDC_NAME", &self.oidc_name)?.unwrap_or(host.replace("accounts.google.com", "Google")),
            client_id: client_id.context("TABLO_OIDC_CLIENT_ID must be set, because TABLO_OIDC_ISSUER is")?,
            client_secret: parsed("TABLO_OIDC_CLIENT_SECRET", &self.oidc_client_secret)?,
            issuer,
        }))
    }

    pub fn database(&self) -> anyhow::Result<Option<PgConnectOptions>> {
        let is_postgres =
            |url: &String| url.is_empty() || url.starts_with("postgres://") || url.starts_with("postgresql://");
        anyhow::ensure!(self.database_url.iter().all(is_postgres), "DATABASE_URL must start with postgres://");
        let names_an_authority =
            |url: &String| ["sslrootcert=", "ssl-root-cert=", "ssl-ca="].iter().any(|key| url.contains(key));
        let has_own = self.database_url.iter().any(names_an_authority) || std::env::var_os("PGSSLROOTCERT").is_some();
        let bundle = std::env::var_os("SSL_CERT_FILE").map(PathBuf::from).filter(|file| !has_own && file.is_file());
        let options: Option<PgConnectOptions> = parsed("DATABASE_URL", &self.database_url)?;
        Ok(options.map(|options| bundle.into_iter().fold(options, PgConnectOptions::ssl_root_cert)))
    }
}

/// An empty value counts as unset, as it does in most files of environment variables.
fn parsed<T: std::str::FromStr<Err: std::fmt::Display>>(
    name: &str,
    text: &Option<String>,
) -> anyhow::Result<Option<T>> {
    let text = text.as_deref().map(str::trim).filter(|text| !text.is_empty());
    text.map(|text| text.parse().map_err(|error| anyhow!("{name}: {error}"))).transpose()
}

fn list<T: std::str::FromStr<Err: std::fmt::Display>>(name: &str, text: &Option<String>) -> anyhow::Result<Vec<T>> {
    entries(text).map(|entry| entry.parse().map_err(|error| anyhow!("{name}: {error}"))).collect()
}

fn entries(list: &Option<String>) -> impl Iterator<Item = &str> {
    list.as_deref().unwrap_or_default().split([',', ' ']).filter(|entry| !entry.is_empty())
}

fn switch(name: &str, text: &Option<String>) -> anyhow::Result<bool> {
    match text.as_deref().unwrap_or_default().trim().to_lowercase().as_str() {
        "true" | "1" | "yes" | "on" => Ok(true),
        "false" | "0" | "no" | "off" | "" => Ok(false),
        _ => Err(anyhow!("{name}: expected true or false")),
    }
}

fn networks(name: &str, list: &Option<String>) -> anyhow::Result<Vec<IpNet>> {
    let network = |entry: &str| {
        let network = entry.parse().or_else(|_| entry.parse::<IpAddr>().map(IpNet::from));
        network.map_err(|_| anyhow!("{name}: {entry} is neither an address nor a range such as 10.0.0.0/8"))
    };
    entries(list).map(network).collect()
}
