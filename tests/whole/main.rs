//! Tests of the whole router: the API, the pages and the server functions together.

#![expect(clippy::unwrap_used, clippy::panic, reason = "a test should stop at the first surprise")]

mod access_matrix;
mod endpoints;
mod flashes;
mod internal;
mod plain_forms;
mod releases;
mod statements;

use tablo_server::testing::{Install, Options};

async fn install() -> Install {
    Install::with(Options { routes: tablo::routes(), ..Options::default() }).await
}
