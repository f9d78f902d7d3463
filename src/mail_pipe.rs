//! `tablo mail receive`, which a mail server runs with one message on standard input.

use std::io::Read;
use std::process::ExitCode;

use tablo_server::doctor::explain;
use tablo_server::replies::{self, Outcome, SIZE_LIMIT};

use crate::connection::Postgres;
use crate::options::Options;

/// From `sysexits.h`. The mail server returns the message after the first, and keeps it for later after the second.
const EX_DATAERR: u8 = 65;
const EX_TEMPFAIL: u8 = 75;

pub async fn receive(options: &Options) -> ExitCode {
    match take_message(options).await {
        Ok(outcome) => {
            say!("{outcome}");
            if outcome == Outcome::NotAMail { EX_DATAERR.into() } else { ExitCode::SUCCESS }
        }
        // A wrong setting can be mended too, and the reply should still be there when it is.
        Err(error) => {
            eprintln!("error: {}", explain(&error));
            EX_TEMPFAIL.into()
        }
    }
}

async fn take_message(options: &Options) -> anyhow::Result<Outcome> {
    crate::service::adopt_settings(options)?;
    let mut message = Vec::new();
    std::io::stdin().take(SIZE_LIMIT as u64 + 1).read_to_end(&mut message)?;
    // A mail server takes a pipe that closes early for a failure.
    std::io::copy(&mut std::io::stdin(), &mut std::io::sink())?;

    let settings = options.settings()?;
    crate::service::become_its_user(&settings)?;
    let postgres = Postgres::reach_existing(&settings, options.database()?)?;
    Ok(replies::receive(&postgres.open(settings, "tablo").await?, message).await?)
}
