//! Wires the server and the screens into one router.

mod assets;

use tablo_server::web::{self, Routes};

pub use assets::has_wasm;

pub const NO_WASM: &str = "this executable has no WASM: pages and forms work, live updates and dragging do not. \
    scripts/build makes a whole one";

/// Every route of the product: the JSON API, the pages, the server functions and the assets.
pub fn routes() -> Routes {
    tablo_app::ssr::mount(web::routes(), assets::urls()).page("/assets/{version}/{name}", assets::serve)
}
