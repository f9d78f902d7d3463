//! Which view a path shows.
//!
//! Leptos's `<Routes>` builds its table anew for each request, and compiles a matcher for each shape of route into the
//! WASM. These tables are constants. `<Router>` still follows links and keeps the history.

use leptos_router::location::{BrowserUrl, LocationProvider};

use crate::prelude::*;

pub enum Route {
    /// A whole path, written as Axum writes it: `/tablo/{id}/tasks`.
    Page(&'static str, fn() -> AnyView),
    /// A view that stays in place while its pages change inside it.
    #[doc(alias = "ParentRoute")]
    Frame(fn(Outlet) -> AnyView, &'static [Route]),
}

/// The pages of a frame.
#[derive(Clone, Copy)]
pub struct Outlet(&'static [Route]);

impl Route {
    fn matches(&self, path: &str) -> bool {
        match self {
            Self::Page(pattern, _) => fits(pattern, path),
            Self::Frame(_, routes) => routes.iter().any(|route| route.matches(path)),
        }
    }

    fn view(&self) -> AnyView {
        match self {
            Self::Page(_, page) => page(),
            Self::Frame(frame, routes) => frame(Outlet(routes)),
        }
    }

    #[cfg(feature = "ssr")]
    pub fn paths(&self) -> Vec<&'static str> {
        match self {
            Self::Page(pattern, _) => vec![pattern],
            Self::Frame(_, routes) => routes.iter().flat_map(Self::paths).collect(),
        }
    }
}

impl Outlet {
    pub fn view(self) -> AnyView {
        let place = place();
        // When the path leaves the frame, its last page stays until the frame itself goes.
        let index = Memo::new(move |last: Option<&Option<usize>>| self.find(&place.path()).or(last.copied().flatten()));
        keyed(move || index.get(), move |index| self.0.get(index?).map(Route::view))
    }

    fn find(self, path: &str) -> Option<usize> {
        self.0.iter().position(|route| route.matches(path))
    }
}

/// The page of the current path.
#[doc(alias = "Routes")]
pub fn route_to(routes: &'static [Route], not_found: fn() -> AnyView) -> AnyView {
    let place = place();
    // After a click on a link, the router waits for this before it changes the address bar.
    if let Some(browser) = use_context::<BrowserUrl>() {
        Effect::new(move || {
            browser.as_url().track();
            browser.ready_to_complete();
        });
    }
    keyed(
        move || Outlet(routes).find(&place.path()),
        move |index| index.and_then(|index| routes.get(index)).map_or_else(not_found, Route::view),
    )
}

fn fits(pattern: &str, path: &str) -> bool {
    let (mut wanted, mut given) = (segments(pattern), segments(path));
    let is_same = |wanted: &str, given: &str| wanted == given || (wanted.starts_with('{') && !given.is_empty());
    wanted.all(|wanted| given.next().is_some_and(|given| is_same(wanted, given))) && given.next().is_none()
}

fn segments(path: &str) -> std::str::Split<'_, char> {
    path.strip_suffix('/').unwrap_or(path).split('/')
}

#[cfg(test)]
mod tests {
    use super::fits;

    #[test]
    fn a_path_fits_a_pattern_segment_by_segment() {
        for (pattern, path) in [("/", "/"), ("/inbox", "/inbox/"), ("/tablo/{id}/tasks", "/tablo/7/tasks")] {
            assert!(fits(pattern, path), "{path}");
        }
        for (pattern, path) in [
            ("/", "/inbox"),
            ("/inbox", "/"),
            ("/inbox", "/inboxes"),
            ("/inbox", "/inbox//"),
            ("/tablo/{id}", "/tablo/"),
            ("/tablo/{id}", "/tablo/7/tasks"),
            ("/tablo/{id}/tasks", "/tablo//tasks"),
        ] {
            assert!(!fits(pattern, path), "{path}");
        }
    }
}
