//! Tablo's screens. They render on the server, work as plain HTML, and then hydrate.
//!
//! A screen's file holds its server functions and its views. Reads go through `page::load` and writes through
//! `page::Form`; the rules are all in `tablo-server`.

#![recursion_limit = "256"]
#![expect(clippy::too_many_arguments, reason = "a server function takes one argument for each field of its form")]

mod account;
mod auth;
mod boot;
#[cfg_attr(feature = "split", allow(unsafe_code, reason = "`wasm_split` declares imports and exports"))]
mod chunks;
mod inbox;
mod main_app;
mod page;
mod portal;
mod prelude;
mod search;
mod server;
#[cfg(feature = "ssr")]
pub mod ssr;
mod tablo;
mod ui;
mod undo;
mod words;

use leptos_router::components::Router;

use crate::prelude::*;

/// False in the WASM that clients download. The compiler then drops every view that only staff can reach.
const HAS_STAFF_VIEWS: bool = cfg!(feature = "staff");

#[component]
fn App() -> impl IntoView {
    leptos_meta::provide_meta_context();
    History::provide();
    view! {
        <Router>
            <Runtime>{routes()}</Runtime>
        </Router>
    }
}

fn routes() -> AnyView {
    if !HAS_STAFF_VIEWS || boot().is_portal { portal::Portal().into_any() } else { main_app::MainApp().into_any() }
}

#[cfg(feature = "hydrate")]
pub fn hydrate() {
    wasm_bindgen_futures::spawn_local(load_and_hydrate());
}

#[cfg(feature = "hydrate")]
async fn load_and_hydrate() {
    let Some(handover) = boot::Handover::read() else { return };
    let chunks = handover.first_render().chunks.clone();
    for chunk in chunks {
        // The page goes on working as plain HTML.
        if !chunk.load().await {
            return;
        }
    }
    page::drop_drafts_after_sign_out();
    page::ignore_keys_of_compositions();
    leptos::mount::hydrate_body(move || {
        page::ignore_second_taps();
        provide_context(handover);
        App()
    });
}
