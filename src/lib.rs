//! Wires the server and the screens into one router.

mod assets;

use tablo_server::web::{self, Routes};

pub use assets::has_wasm;

/// Every route of the product: the JSON API, the pages, the server functions and the assets.
pub fn routes() -> Routes {
    tablo_app::ssr::mount(web::routes(), assets::urls()).get("/assets/{version}/{name}", assets::serve)
}
