mod commands;
mod connection;
mod metrics;
mod options;
mod serve;

use std::io::IsTerminal;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use connection::Connection;
use options::Options;
use tracing_subscriber::EnvFilter;

/// A self-hosted client portal. Start with `tablo serve --demo`.
#[derive(Parser)]
#[command(name = "tablo", version)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    options: Options,
}

#[derive(Subcommand)]
enum Command {
    /// Migrate and serve. With no organization yet, print a link that creates the first
    Serve {
        /// Serve a sample agency, from a data directory of its own, on localhost only
        #[arg(long)]
        demo: bool,
    },
    #[command(flatten)]
    Other(commands::Command),
}

#[tokio::main]
async fn main() -> ExitCode {
    // cargo-leptos starts the executable with no arguments, and has no setting for them.
    let is_bare_dev_loop = std::env::args_os().len() == 1 && std::env::var_os("LEPTOS_OUTPUT_NAME").is_some();
    let CommandLine { command, options } =
        if is_bare_dev_loop { CommandLine::parse_from(["tablo", "serve", "--demo"]) } else { CommandLine::parse() };
    let filter = EnvFilter::try_from_default_env().unwrap_or_else(|_| EnvFilter::new("warn,tablo=info"));
    tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(std::io::stderr)
        .with_ansi(std::io::stderr().is_terminal())
        .init();
    let outcome = match command {
        Command::Serve { demo } => serve::run(options, demo).await,
        Command::Other(command) => {
            async { command.run(&Connection::open(options.settings()?, options.database()?).await?.backend).await }
                .await
        }
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
