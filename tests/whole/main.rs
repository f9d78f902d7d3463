//! Tests of the whole router: the API, the pages and the server functions together.

#![expect(clippy::unwrap_used, clippy::panic, reason = "a test should stop at the first surprise")]

mod access_matrix;
mod audit_log;
mod endpoints;
mod flashes;
mod internal;
mod links;
mod open_pages;
mod passkeys;
mod plain_forms;
mod reauthentication;
mod releases;
mod saving;
mod server_functions;
mod statements;
mod stylesheet;
mod wording;

use tablo_model::account::Role;
use tablo_server::testing::{Browser, Install, Options};

async fn install() -> Install {
    Install::with(Options { routes: tablo::routes(), ..Options::default() }).await
}

/// The tablo "Website", and its client.
async fn with_a_client() -> (Install, String, Browser) {
    let install = install().await;
    let tablo = install.tablo("Website").await;
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    (install, tablo, client)
}

fn data(tablo: &str, path: &str) -> String {
    format!("/api/v1/tablo-data/{tablo}/{path}")
}
