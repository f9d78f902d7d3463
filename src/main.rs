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
    let CommandLine { command, options } = CommandLine::parse();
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
