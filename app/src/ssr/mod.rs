//! Mounts the pages and the server functions.

mod arrival;
mod document;
mod functions;
mod pages;

use std::sync::Arc;

use axum::extract::Request;
pub use document::AssetUrls;
use tablo_server::Visit;
use tablo_server::web::Routes;

pub fn mount(mut routes: Routes, assets: AssetUrls) -> Routes {
    for (path, _) in leptos::server_fn::axum::server_fn_paths() {
        routes = routes.form(path, functions::call);
    }
    let site = Arc::new(pages::Site::new(assets));
    let paths = site.paths();
    let render = move |visit: Visit, request: Request| site.clone().render(visit, request);
    paths.iter().fold(routes, |routes, path| routes.page(path, render.clone())).fallback(render)
}
