/// Like `println!`, which panics once the reader has gone, as in `tablo doctor | head`.
macro_rules! say {
    ($($text:tt)*) => {{
        use std::io::Write;
        let _ = writeln!(std::io::stdout(), $($text)*);
    }};
}

mod commands;
mod connection;
mod mail_pipe;
mod manuals;
mod metrics;
mod options;
mod serve;
mod service;
mod upkeep;

use std::io::IsTerminal;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, CommandFactory, Parser, Subcommand};
use connection::Postgres;
use options::Options;
use tracing_subscriber::EnvFilter;

/// Rendering a page is thousands of small allocations.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const GETTING_STARTED: &str = "\
Getting started (Postgres 15 or later must be installed, or DATABASE_URL set):
  tablo serve --demo    look around a sample agency

To serve real clients with the Debian package:
  tablo setup           asks for two host names and a mail server, and starts everything

Without the package, put an https proxy in front of 127.0.0.1:3000, then:
  export TABLO_APP_URL=https://app.example.com TABLO_PORTAL_URL=https://clients.example.com
  export TABLO_SMTP_URL=smtps://user:password@mail.example.com TABLO_TRUSTED_PROXIES=127.0.0.1
  tablo doctor          checks these settings
  tablo serve           prints a link that creates your organization";

/// A self-hosted client portal
#[derive(Parser)]
#[command(name = "tablo", version, after_help = GETTING_STARTED)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    options: Options,
}

#[derive(Subcommand)]
enum Command {
    /// Ask for the host names and the mail server, write the settings and a Caddy site, and start both
    Setup(service::setup::Answers),
    /// Migrate and serve. With no organization yet, print a link that creates the first
    Serve {
        /// Serve a sample agency, from a data directory of its own, on localhost only
        #[arg(long)]
        demo: bool,
    },
    /// Check the database, the storage, mail and the URLs, and say what to mend
    Doctor,
    /// Write the database and the files to one archive. The server can keep running
    #[command(subcommand_negates_reqs = true, disable_help_subcommand = true)]
    Backup {
        #[arg(required = true)]
        file: Option<PathBuf>,
        #[command(subcommand)]
        command: Option<BackupCommand>,
    },
    /// Verify an archive and restore it. The server must be stopped
    Restore {
        /// A path, s3://BUCKET/PREFIX/NAME, or the name of a backup in TABLO_BACKUP_DIR
        file: PathBuf,
        /// Replace the data that is there
        #[arg(long, alias = "force")]
        overwrite: bool,
        /// Restore all else, if some of its files are missing or damaged
        #[arg(long)]
        skip_damaged: bool,
        #[command(flatten)]
        key: Key,
    },
    /// Take in replies by mail
    #[command(subcommand)]
    Mail(MailCommand),
    #[command(flatten)]
    Other(commands::Command),
    /// Write the manual pages and the shell completions, for a package
    #[command(hide = true)]
    WriteManuals { folder: PathBuf },
}

#[derive(Subcommand)]
enum BackupCommand {
    /// Read a whole archive, and check it against its checksums. It needs no database
    Verify {
        /// A path, s3://BUCKET/PREFIX/NAME, or the name of a backup in TABLO_BACKUP_DIR
        file: PathBuf,
        #[command(flatten)]
        key: Key,
    },
}

#[derive(Args)]
struct Key {
    /// The file from age-keygen that decrypts the archive
    #[arg(long, short, alias = "key", value_name = "FILE")]
    identity: Option<PathBuf>,
}

#[derive(Subcommand)]
enum MailCommand {
    /// Post the reply on standard input. Exits with 75 if it should be tried again, and with 65 if it is no mail
    Receive,
}

impl Command {
    /// A mail server's pipe finds them by itself, so that a failure gets its exit code.
    fn needs_settings(&self) -> bool {
        !matches!(
            self,
            Self::Serve { demo: true }
                | Self::Backup { command: Some(_), .. }
                | Self::Mail(_)
                | Self::WriteManuals { .. }
        )
    }
}

#[tokio::main]
async fn main() -> ExitCode {
    // cargo-leptos starts the executable with no arguments, and has no setting for them.
    let is_bare_dev_loop = std::env::args_os().len() == 1 && std::env::var_os("LEPTOS_OUTPUT_NAME").is_some();
    let command_line =
        if is_bare_dev_loop { CommandLine::parse_from(["tablo", "serve", "--demo"]) } else { CommandLine::parse() };
    match run(command_line).await {
        Ok(code) => code,
        Err(error) => {
            eprintln!("error: {}", tablo_server::doctor::explain(&error));
            ExitCode::FAILURE
        }
    }
}

async fn run(CommandLine { command, options }: CommandLine) -> anyhow::Result<ExitCode> {
    if command.needs_settings() {
        service::adopt_settings(&options)?;
    }
    start_log(options.logs_json()?, matches!(command, Command::Serve { demo: true }));
    let outcome = match command {
        Command::Mail(MailCommand::Receive) => return Ok(mail_pipe::receive(&options).await),
        Command::Serve { demo } => serve::run(options, demo).await,
        Command::Setup(answers) => service::setup::run(&options, answers).await,
        Command::WriteManuals { folder } => manuals::write(CommandLine::command(), &folder),
        Command::Doctor => upkeep::examine(&options).await,
        Command::Backup { command: Some(BackupCommand::Verify { file, key }), .. } => {
            upkeep::verify(&options, &file, key.identity.as_deref()).await
        }
        Command::Backup { file, command: None } => upkeep::back_up(&options, &file.unwrap_or_default()).await,
        Command::Restore { file, overwrite, skip_damaged, key } => {
            let allowed = tablo_server::backup::Allowed { overwrite, skip_damaged };
            upkeep::restore(&options, &file, key.identity.as_deref(), allowed).await
        }
        Command::Other(command) => {
            let settings = options.settings()?;
            service::become_its_user(&settings)?;
            let postgres = Postgres::reach(&settings, options.database()?)?;
            command.run(&postgres.open(settings, "tablo").await?).await
        }
    };
    outcome.map(|()| ExitCode::SUCCESS)
}

fn start_log(as_json: bool, is_demo: bool) {
    // A line for each request would scroll the demo's logins out of sight.
    let default = if is_demo { "warn,tablo=info,tablo::requests=off" } else { "warn,tablo=info" };
    let filter = EnvFilter::try_from_default_env().unwrap_or_else(|_| EnvFilter::new(default));
    // Its traces hold the password, and whole mails.
    let filter = "async_imap=off".parse().into_iter().fold(filter, EnvFilter::add_directive);
    let log = tracing_subscriber::fmt().with_env_filter(filter).with_writer(std::io::stderr);
    if as_json {
        log.json().flatten_event(true).with_span_list(false).init();
    } else {
        log.with_ansi(std::io::stderr().is_terminal()).init();
    }
}
