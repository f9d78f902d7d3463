//! Tests of the whole router: the API, the pages and the server functions together.

#![expect(clippy::unwrap_used, clippy::panic, reason = "a test should stop at the first surprise")]

mod access_matrix;
mod endpoints;
mod flashes;
mod internal;
mod passkeys;
mod pdf_pages;
mod plain_forms;
mod reauthentication;
mod releases;
mod server_functions;
mod statements;

use tablo_server::testing::{Install, Options};

async fn install() -> Install {
    let settings = Box::new(|settings: &mut tablo_server::settings::Settings| {
        settings.pdf_program = Some(env!("CARGO_BIN_EXE_tablo").into());
    });
    Install::with(Options { routes: tablo::routes(), settings, ..Options::default() }).await
}
