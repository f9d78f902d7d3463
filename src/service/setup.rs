//! `tablo setup`: from an installed package to a running portal. Nothing is written before the test mail has left.

use std::io::{IsTerminal, Write};
use std::net::{Ipv4Addr, SocketAddr};
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, bail, ensure};
use clap::Args;
use tablo_model::email::EmailAddress;
use tablo_server::settings::{Mailbox, PublicUrl, Settings};
use tablo_server::{doctor, organizations};

use super::caddy::{self, Outcome};
use super::{SETTINGS, settings_file};
use crate::connection::Postgres;
use crate::options::Options;

const CADDY_FOLDER: &str = "/etc/caddy";

const MAIL_SERVER_HELP: &str = "\nThe mail server is smtps://USER:PASSWORD@HOST for port 465, or \
    smtp://USER:PASSWORD@HOST?tls=required for port 587.\nIn the user and the password, write @ as %40, / as %2F, \
    ? as %3F, # as %23 and % as %25.";

/// The mail server and the sender are `--smtp-url` and `--mail-from`.
#[derive(Args)]
pub struct Answers {
    /// The host name for your team, such as app.example.com
    #[arg(long, value_name = "HOST")]
    app_host: Option<String>,
    /// The host name for your clients, such as clients.example.com
    #[arg(long, value_name = "HOST")]
    portal_host: Option<String>,
    /// Who gets the test mail [default: the sender]
    #[arg(long, value_name = "EMAIL")]
    test_mail_to: Option<String>,
    /// Ask nothing, and keep the present settings where no flag is given
    #[arg(long, short)]
    yes: bool,
}

pub async fn run(options: &Options, answers: Answers) -> anyhow::Result<()> {
    ensure!(nix::unistd::Uid::effective().is_root(), "setup changes the system, so run it as root");
    ensure!(
        super::user().is_some() && Path::new(SETTINGS).exists(),
        "setup is for the Debian package, which makes the user tablo and {SETTINGS}"
    );
    let (settings, recipient) = complete(options.settings()?, answers)?;
    settings.check_for_serving()?;
    doctor::send_test_mail(&settings, &recipient).await.context("nothing was changed")?;
    say!("Sent a test mail to {recipient}.");
    save(&settings)?;
    say!("Wrote {SETTINGS}.");
    let has_caddy = add_to_caddy(&settings)?;

    if Path::new("/run/systemd/system").exists() {
        if has_caddy {
            systemctl(&["enable", "--quiet", "caddy"])?;
            systemctl(&["reload-or-restart", "caddy"])?;
        }
        systemctl(&["enable", "--quiet", "tablo"])?;
        systemctl(&["restart", "tablo"])?;
        wait_until_ready(&settings).await?;
        say!("\nTablo is running.");
    } else {
        say!("\nsystemd is not running here, so start Caddy and `tablo serve` yourself.");
    }
    show_the_way_in(options, settings).await
}

/// What the flags leave open is asked, with the present setting as the default.
fn complete(present: Settings, answers: Answers) -> anyhow::Result<(Settings, EmailAddress)> {
    let terminal = Questions { is_asked: !answers.yes && std::io::stdin().is_terminal() };
    let is_set_up = !present.is_local();
    let host = |question, flag, given: Option<String>, present: &PublicUrl| {
        let default =
            (is_set_up || !present.origin().starts_with("http://")).then(|| present.origin().replace("https://", ""));
        terminal.answer(question, flag, given, default, |host| {
            if host.contains("://") { host.parse() } else { format!("https://{host}").parse::<PublicUrl>() }
        })
    };
    let app_url = host("Host name for your team", "--app-host", answers.app_host, &present.app_url)?;
    let portal_url = host("Host name for your clients", "--portal-host", answers.portal_host, &present.portal_url)?;

    if terminal.is_asked {
        say!("{MAIL_SERVER_HELP}");
    }
    let smtp_url = terminal.answer("Mail server", "--smtp-url", None, present.smtp_url.clone(), |url| {
        ensure!(url.starts_with("smtp://") || url.starts_with("smtps://"), "it must start with smtp:// or smtps://");
        Ok(url.to_owned())
    })?;
    let sender = present.mail_from.as_ref().map_or(format!("Tablo <tablo@{}>", app_url.host()), Mailbox::to_string);
    let mail_from = terminal
        .answer("Sender of all mail", "--mail-from", None, Some(sender), |text| Ok(text.parse::<Mailbox>()?))?;
    let sender = Some(mail_from.email.to_string());
    let recipient = terminal.answer("Send a test mail to", "--test-mail-to", answers.test_mail_to, sender, |text| {
        Ok(EmailAddress::parse(text)?)
    })?;
    Ok((Settings { app_url, portal_url, smtp_url: Some(smtp_url), mail_from: Some(mail_from), ..present }, recipient))
}

struct Questions {
    /// Without a terminal, the defaults count.
    is_asked: bool,
}

impl Questions {
    fn answer<T>(
        &self,
        question: &str,
        flag: &str,
        given: Option<String>,
        default: Option<String>,
        parse: impl Fn(&str) -> anyhow::Result<T>,
    ) -> anyhow::Result<T> {
        let is_on_command_line = std::env::args().any(|argument| argument.split('=').next() == Some(flag));
        if is_on_command_line || !self.is_asked {
            let text = given.or(default).with_context(|| format!("give {flag}, or run this in a terminal"))?;
            return parse(text.trim()).context(flag.to_owned());
        }
        loop {
            let shown = default.as_deref().map(|default| format!(" [{}]", without_password(default)));
            write!(std::io::stdout(), "{question}{}: ", shown.unwrap_or_default())?;
            std::io::stdout().flush()?;
            let mut line = String::new();
            ensure!(std::io::stdin().read_line(&mut line)? > 0, "nothing was changed");
            match Some(line.trim()).filter(|typed| !typed.is_empty()).or(default.as_deref()).map(&parse) {
                Some(Ok(answer)) => return Ok(answer),
                Some(Err(error)) => say!("  {error:#}"),
                None => {}
            }
        }
    }
}

fn without_password(text: &str) -> String {
    match url::Url::parse(text).ok().filter(|url| url.password().is_some()) {
        Some(mut url) => url.set_password(Some("***")).map_or(String::new(), |()| url.into()),
        None => text.to_owned(),
    }
}

/// In place, so that the file keeps its owner and its mode.
fn save(settings: &Settings) -> anyhow::Result<()> {
    let mut text = std::fs::read_to_string(SETTINGS)?;
    for (name, value) in [
        ("TABLO_APP_URL", settings.app_url.origin()),
        ("TABLO_PORTAL_URL", settings.portal_url.origin()),
        ("TABLO_SMTP_URL", settings.smtp_url.as_deref().unwrap_or_default()),
        ("TABLO_MAIL_FROM", &settings.mail_from.as_ref().map(Mailbox::to_string).unwrap_or_default()),
    ] {
        text = settings_file::with_variable(&text, name, value)?;
    }
    std::fs::write(SETTINGS, text).with_context(|| format!("cannot write {SETTINGS}"))
}

/// Whether there is a Caddy to start.
fn add_to_caddy(settings: &Settings) -> anyhow::Result<bool> {
    if Command::new("caddy").arg("version").output().is_err() {
        say!("Caddy is not installed. Make your own proxy pass both hosts on to {}.", local_address(settings));
        return Ok(false);
    }
    match caddy::add_site(Path::new(CADDY_FOLDER), settings)? {
        Outcome::WithOwnDomains => say!("Wrote {CADDY_FOLDER}/tablo.caddy, which the Caddyfile imports."),
        Outcome::TwoHostsOnly => say!(
            "Wrote {CADDY_FOLDER}/tablo.caddy, which the Caddyfile imports. Organizations' own domains also need the \
             first and the last block of /usr/share/doc/tablo/examples/Caddyfile, merged with yours."
        ),
        Outcome::LeftAlone => say!("The Caddyfile serves both hosts already, and stays as it is."),
    }
    Ok(true)
}

/// Where this machine reaches the server.
pub(super) fn local_address(settings: &Settings) -> SocketAddr {
    let listen = settings.listen;
    if listen.ip().is_unspecified() { (Ipv4Addr::LOCALHOST, listen.port()).into() } else { listen }
}

fn systemctl(arguments: &[&str]) -> anyhow::Result<()> {
    let status = Command::new("systemctl").args(arguments).status()?;
    ensure!(status.success(), "`systemctl {}` failed", arguments.join(" "));
    Ok(())
}

/// A start may first back up and migrate, so it waits for as long as the service runs.
async fn wait_until_ready(settings: &Settings) -> anyhow::Result<()> {
    while !doctor::answers_at(settings, local_address(settings)).await {
        tokio::time::sleep(Duration::from_millis(300)).await;
        if systemctl(&["is-active", "--quiet", "tablo"]).is_err() {
            bail!("Tablo did not start. `journalctl -u tablo` says why");
        }
    }
    Ok(())
}

async fn show_the_way_in(options: &Options, settings: Settings) -> anyhow::Result<()> {
    say!("\n  Main app  {}\n  Portal    {}", settings.app_url.origin(), settings.portal_url.origin());
    match &settings.backup_dir {
        Some(place) => say!("  Backups   {place}, each night. Copy them to another machine"),
        None => say!("  Backups   none, until TABLO_BACKUP_DIR is set"),
    }
    super::become_its_user(&settings)?;
    let postgres = Postgres::reach(&settings, options.database()?)?;
    if let Some(link) = organizations::first_run_link(&postgres.open(settings, "tablo").await?).await? {
        say!("\nCreate the first organization with this one-time link:\n\n  {link}");
    }
    say!("\nBoth host names must lead to this machine. `tablo doctor` checks that, and everything else.");
    Ok(())
}
