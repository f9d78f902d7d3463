//! Opening a dialog adds an entry to the browser's history, so that Back closes it. Closing it in any other way must
//! then go back too, or the page would be in the history twice.

use leptos::ev;
use leptos_router::location::{BrowserUrl, LocationProvider};

use crate::prelude::*;

/// The state of a dialog's entry when the one before is its page. A browser does not tell, but keeps this through a
/// reload.
const AFTER_ITS_PAGE: &str = "after its page";

#[derive(Clone, Copy, Default)]
pub struct History {
    /// Whether the change under way comes from Back or Forward.
    is_travelling: StoredValue<bool>,
    /// Whether the browser has been asked to go back, and has yet to.
    is_going_back: StoredValue<bool>,
}

/// What an entry shows.
struct Entry {
    page: LocalPath,
    has_dialog: bool,
    is_after_its_page: bool,
}

impl History {
    /// Call it before the router is made, so that this hears of Back and Forward first.
    pub fn provide() {
        let history = Self::default();
        window_event_listener(ev::popstate, move |_| {
            history.is_travelling.set_value(true);
            // A jump within the page changes nothing that `follow` would hear of.
            set_timeout(move || history.is_travelling.set_value(false), std::time::Duration::ZERO);
        });
        provide_context(history);
    }

    pub(crate) fn follow(self, place: Place) {
        // The router changes the address bar once the new page's `<Outlet>` is drawn. A tablo that is refused has none.
        if let Some(browser) = use_context::<BrowserUrl>() {
            Effect::new(move || {
                browser.as_url().track();
                browser.ready_to_complete();
            });
        }
        Effect::new(move |before: Option<Entry>| {
            let (page, has_dialog) = (place.page(), place.parameter("open").is_some());
            let travelled = self.is_travelling.get_value();
            self.is_travelling.set_value(false);
            self.is_going_back.set_value(false);
            let is_after_its_page = match before.filter(|_| !travelled) {
                // One dialog takes another's entry.
                Some(before) => has_dialog && before.page == page && (!before.has_dialog || before.is_after_its_page),
                None => is_marked(),
            };
            if travelled {
                // The router can miss a step back. It would then add no entry for the link that was followed last.
                let hash = window().location().hash().unwrap_or_default();
                untrack(|| place.replace(format!("{}{hash}", place.here())));
            }
            if is_after_its_page {
                let _ = window().history().map(|history| history.replace_state(&AFTER_ITS_PAGE.into(), ""));
            }
            Entry { page, has_dialog, is_after_its_page }
        });
    }

    /// Returns false if the entry before is not known to be the dialog's page.
    pub(crate) fn back_to_page(self) -> bool {
        if is_marked() && !self.is_going_back.get_value() {
            self.is_going_back.set_value(true);
            let _ = window().history().map(|history| history.back());
        }
        self.is_going_back.get_value()
    }

    /// Runs `then` once a dialog that is closing has closed.
    pub(crate) fn when_settled(self, then: Box<dyn FnOnce()>) {
        let wait = move || if self.is_going_back.get_value() { self.when_settled(then) } else { then() };
        set_timeout(wait, std::time::Duration::ZERO);
    }
}

fn is_marked() -> bool {
    window().history().and_then(|history| history.state()).is_ok_and(|state| state == AFTER_ITS_PAGE)
}
