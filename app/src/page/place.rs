//! State that lives in the URL, so that it works without JavaScript, survives a reload and can be linked to.
//!
//! The router's own query map decodes twice, which corrupts a `callbackUrl`; this reads the raw query instead.

use std::str::FromStr;

use leptos_router::NavigateOptions;
use leptos_router::hooks::{use_location, use_navigate};

use crate::prelude::*;

#[derive(Clone, Copy)]
pub struct Place {
    here: Memo<LocalPath>,
    /// Without the open dialog.
    page: Memo<LocalPath>,
    navigate: Callback<(String, NavigateOptions)>,
    pub(crate) history: History,
}

/// The current URL, and the ways of moving from it.
#[doc(alias("use_location", "use_query", "use_navigate"))]
pub fn place() -> Place {
    use_context().unwrap_or_else(Place::new)
}

impl Place {
    pub(crate) fn new() -> Self {
        let (location, navigate) = (use_location(), use_navigate());
        let here = Memo::new(move |_| match location.search.get() {
            query if query.is_empty() => LocalPath::from(location.pathname.get()),
            query => LocalPath::from(format!("{}?{query}", location.pathname.get())),
        });
        let page = Memo::new(move |_| without_dialog(here.get()));
        let navigate = Callback::new(move |(to, options): (String, _)| navigate(&to, options));
        Self { here, page, navigate, history: use_context().unwrap_or_default() }
    }

    pub fn here(self) -> LocalPath {
        self.here.get()
    }

    pub fn path(self) -> String {
        self.page.with(|page| page.as_str().split('?').next().unwrap_or_default().to_owned())
    }

    pub fn parameter(self, name: &str) -> Option<String> {
        self.here.with(|here| here.parameter(name))
    }

    /// A value that cannot be read counts as absent.
    pub fn parsed<T: FromStr>(self, name: &str) -> Option<T> {
        self.parameter(name)?.parse().ok()
    }

    pub fn date(self, name: &str) -> Option<NaiveDate> {
        self.parsed(name).filter(|date| tablo_model::validate::is_usual_date(*date))
    }

    /// This page, with no dialog open.
    pub fn page(self) -> LocalPath {
        self.page.get()
    }

    /// This page with one parameter changed, back at the start of its list.
    pub fn with(self, name: &str, value: Option<&str>) -> String {
        self.page().with("cursor", None).with(name, value).to_string()
    }

    /// This page with a dialog open; see [`dialog()`].
    pub fn opening(self, name: &str, id: Option<Uuid>) -> LocalPath {
        self.page.read().with("open", Some(name)).with("id", id.map(|id| id.to_string()).as_deref())
    }

    pub fn go(self, to: impl ToString) {
        let to = to.to_string();
        let stays = to.split('?').next() == Some(&untrack(|| self.path()));
        self.navigate.run((to, NavigateOptions { scroll: !stays, ..NavigateOptions::default() }));
    }

    /// Leaves the open dialog for `to`, so that Back neither reopens it nor finds its page a second time.
    pub fn leave_dialog(self, to: LocalPath) {
        if to != self.page.get_untracked() || !self.history.back_to_page() {
            self.replace(to);
        }
    }

    /// However many links are followed while a dialog is open, it has one entry in the history.
    pub fn follow_from_dialog(self, click: &leptos::ev::MouseEvent) {
        let link = event_target::<web_sys::Element>(click).closest("a[href^='/']:not([rel=external])").ok().flatten();
        let to = link.and_then(|link| link.get_attribute("href")).map(LocalPath::from);
        let wants_new_tab = click.ctrl_key() || click.meta_key() || click.shift_key();
        let stays_here = |to: &LocalPath| without_dialog(to.clone()) == self.page.get_untracked();
        if let Some(to) = to.filter(|to| stays_here(to) && !wants_new_tab && !click.default_prevented()) {
            click.prevent_default();
            self.leave_dialog(to);
        }
    }

    /// For an event on a GET form: does what sending it would, in place.
    pub fn apply_filters(self, event: &leptos::ev::Event) {
        use wasm_bindgen::JsCast;
        let Some(query) = event.current_target().and_then(|form| encoded(form.unchecked_ref()).ok()) else { return };
        let chosen = tablo_model::link::pairs(&query).filter(|(_, value)| !value.is_empty());
        let path = LocalPath::from(untrack(|| self.path()));
        self.replace(chosen.fold(path, |page, (name, value)| page.with(&name, Some(&value))));
    }

    pub fn has_dialog(self) -> bool {
        untrack(|| self.parameter("open")).is_some()
    }

    /// Opens a dialog, in place of any that is open.
    pub fn open(self, dialog: LocalPath) {
        if self.has_dialog() { self.replace(dialog) } else { self.go(dialog) }
    }

    pub fn replace(self, to: impl ToString) {
        self.navigate
            .run((to.to_string(), NavigateOptions { replace: true, scroll: false, ..NavigateOptions::default() }));
    }
}

/// The parameters that go when a dialog closes.
const OF_DIALOGS: &[&str] =
    &["open", "id", "ids", "more", "comments", "notice", "email", "lang", "field", "on", "starter"];
const OF_THE_VIEWER: &[&str] = &["version", "compare", "page", "zoom", "pin", "pins", "author", "list", "back"];

pub(crate) fn belongs_to_a_dialog(name: &str) -> bool {
    OF_DIALOGS.contains(&name) || OF_THE_VIEWER.contains(&name)
}

fn without_dialog(path: LocalPath) -> LocalPath {
    if !path.as_str().contains('?') {
        return path;
    }
    OF_DIALOGS.iter().chain(OF_THE_VIEWER).fold(path, |page, name| page.with(name, None))
}

/// Sends the viewer elsewhere: by status on the server, and in place of this history entry in the browser.
pub fn forward(to: LocalPath) -> AnyView {
    #[cfg(feature = "ssr")]
    if let (Some(response), Ok(location)) = (use_context::<leptos_axum::ResponseOptions>(), to.as_str().try_into()) {
        response.set_status(axum::http::StatusCode::SEE_OTHER);
        response.insert_header(axum::http::header::LOCATION, location);
    }
    let place = place();
    Effect::new(move || place.replace(&to));
    ().into_any()
}
