//! `tablo setup`: from an installed package to a running portal. Nothing is written before the test mail has left.

use std::io::IsTerminal;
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
use super::questions::Questions;
use super::{SETTINGS, settings_file};
use crate::connection::Postgres;
use crate::options::Options;

const CADDY_FOLDER: &str = "/etc/caddy";
/// As in the archive's settings file, whose sample values are no defaults.
const SAMPLE_MAIL_SERVER: &str = "smtps://user:password@mail.example.com";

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
    /// Let Caddy sign with its own authority, for hosts that the internet cannot reach
    #[arg(long)]
    local_certificates: bool,
    /// Ask nothing, and keep the present settings where no flag is given
    #[arg(long, short)]
    yes: bool,
}

pub async fn run(options: &Options, answers: Answers) -> anyhow::Result<()> {
    ensure!(nix::unistd::Uid::effective().is_root(), "setup changes the system, so run it as root");
    ensure!(
        super::user().is_some() && Path::new(SETTINGS).exists(),
        "setup needs the user tablo and {SETTINGS}. The Debian package makes both"
    );
    let terminal = Questions { is_asked: !answers.yes && std::io::stdin().is_terminal() };
    let settings = ask_for_hosts(&terminal, &answers, options.settings()?)?;
    let settings = ask_until_mail_leaves(&terminal, &answers, settings).await.context("nothing was changed")?;
    let saved = with_settings(std::fs::read_to_string(SETTINGS)?, &settings)?;
    let has_caddy = add_to_caddy(&settings, answers.local_certificates)?;
    // In place, so that the file keeps its owner and its mode.
    std::fs::write(SETTINGS, saved).with_context(|| format!("cannot write {SETTINGS}"))?;
    say!("Wrote {SETTINGS}.");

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

fn ask_for_hosts(terminal: &Questions, answers: &Answers, present: Settings) -> anyhow::Result<Settings> {
    let is_sample_file = present.smtp_url.as_deref() == Some(SAMPLE_MAIL_SERVER);
    let default = |url: &PublicUrl| {
        let is_placeholder =
            (is_sample_file && url.host().ends_with(".example.com")) || (!url.is_https() && present.is_local());
        (!is_placeholder).then(|| url.origin().replace("https://", ""))
    };
    let (question, given) = ("Host name for your team, such as app.example.com", answers.app_host.clone());
    let app_url = terminal.answer(question, "--app-host", given, default(&present.app_url), public_url)?;
    let (question, given) = ("Host name for your clients, such as clients.example.com", answers.portal_host.clone());
    let portal_url = terminal.answer(question, "--portal-host", given, default(&present.portal_url), |host| {
        let url = public_url(host)?;
        ensure!(url.host() != app_url.host(), "it must differ from the team's");
        Ok(url)
    })?;
    Ok(Settings { app_url, portal_url, ..present })
}

fn public_url(host: &str) -> anyhow::Result<PublicUrl> {
    let url: PublicUrl = if host.contains("://") { host.parse()? } else { format!("https://{host}").parse()? };
    ensure!(url.host().chars().all(|sign| sign.is_ascii_alphanumeric() || ".-".contains(sign)), "that is no host name");
    Ok(url)
}

async fn ask_until_mail_leaves(
    terminal: &Questions,
    answers: &Answers,
    mut settings: Settings,
) -> anyhow::Result<Settings> {
    if terminal.asks_for("--smtp-url") {
        say!("{MAIL_SERVER_HELP}");
    }
    let mut recipient = answers.test_mail_to.clone();
    loop {
        let present = settings.smtp_url.clone().filter(|url| url != SAMPLE_MAIL_SERVER);
        settings.smtp_url = Some(terminal.answer("Mail server", "--smtp-url", None, present, |url| Ok(url.into()))?);
        let usual = format!("Tablo <tablo@{}>", settings.app_url.host());
        let present = settings.mail_from.as_ref().map_or(usual, Mailbox::to_string);
        let sender = terminal.answer("Sender of all mail", "--mail-from", None, Some(present), |text| {
            text.parse::<Mailbox>().context("expected something like Agency <portal@example.com>")
        })?;
        let default = recipient.unwrap_or(sender.email.to_string());
        let to = terminal.answer("Send a test mail to", "--test-mail-to", None, Some(default), |text| {
            Ok(EmailAddress::parse(text)?)
        })?;
        (settings.mail_from, recipient) = (Some(sender), Some(to.to_string()));
        settings.check_for_serving()?;
        match doctor::send_test_mail(&settings, &to).await {
            Ok(()) => {
                say!("Sent a test mail to {to}.");
                return Ok(settings);
            }
            Err(error) if terminal.asks_for("--smtp-url") => say!("  {error:#}"),
            Err(error) => return Err(error),
        }
    }
}

fn with_settings(mut text: String, settings: &Settings) -> anyhow::Result<String> {
    for (name, value) in [
        ("TABLO_APP_URL", settings.app_url.origin()),
        ("TABLO_PORTAL_URL", settings.portal_url.origin()),
        ("TABLO_SMTP_URL", settings.smtp_url.as_deref().unwrap_or_default()),
        ("TABLO_MAIL_FROM", &settings.mail_from.as_ref().map(Mailbox::to_string).unwrap_or_default()),
    ] {
        text = settings_file::with_variable(&text, name, value)?;
    }
    Ok(text)
}

/// Whether there is a Caddy to start.
fn add_to_caddy(settings: &Settings, has_local_certificates: bool) -> anyhow::Result<bool> {
    if Command::new("caddy").arg("version").output().is_err() {
        say!("Caddy is not installed. Make your own proxy pass both hosts on to {}.", local_address(settings));
        return Ok(false);
    }
    match caddy::add_site(Path::new(CADDY_FOLDER), settings, has_local_certificates)? {
        Outcome::WithOwnDomains => say!("Wrote {CADDY_FOLDER}/tablo.caddy, which the Caddyfile imports."),
        Outcome::TwoHostsOnly => say!(
            "Wrote {CADDY_FOLDER}/tablo.caddy, which the Caddyfile imports. Organizations' own domains also need the \
             first and the last block of Tablo's sample Caddyfile, in /usr/share/doc/tablo/examples or in the archive."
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
