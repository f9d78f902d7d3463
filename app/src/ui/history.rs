//! Opening a dialog adds an entry to the browser's history, so that Back closes it. Closing it in any other way must
//! then go back too, or the page would be in the history twice.

use leptos::ev;

use crate::prelude::*;

/// What is known of the entries beside the current one. A browser does not tell.
#[derive(Clone, Copy, Default, PartialEq)]
enum Neighbour {
    #[default]
    Unknown,
    /// A dialog is open, and the entry before is its page.
    PageBefore,
    /// The same, and the browser has been asked to go there.
    GoingBack,
    /// The next entry is a dialog on this page.
    DialogAfter,
}

#[derive(Clone, Copy, Default)]
pub struct History {
    neighbour: StoredValue<Neighbour>,
    /// Whether the change under way comes from Back or Forward.
    is_travelling: StoredValue<bool>,
}

impl History {
    /// Call it before the router is made, so that this hears of Back and Forward first.
    pub fn provide() {
        let history = Self::default();
        window_event_listener(ev::popstate, move |_| history.is_travelling.set_value(true));
        provide_context(history);
    }

    pub(super) fn follow(self, place: Place) {
        Effect::new(move |before: Option<(LocalPath, bool)>| {
            let (page, has_dialog) = (place.page(), place.parameter("open").is_some());
            let (travelled, known) = (self.is_travelling.get_value(), self.neighbour.get_value());
            let had_dialog = before.filter(|(earlier, _)| *earlier == page).map(|(_, had_dialog)| had_dialog);
            self.is_travelling.set_value(false);
            self.neighbour.set_value(match (had_dialog, has_dialog) {
                (Some(false), true) if !travelled || known == Neighbour::DialogAfter => Neighbour::PageBefore,
                // One dialog takes another's entry.
                (Some(true), true) if !travelled => known,
                (Some(true), false) if travelled && known != Neighbour::Unknown => Neighbour::DialogAfter,
                _ => Neighbour::Unknown,
            });
            if travelled {
                // The router can miss a step back. It would then add no entry for the link that was followed last.
                let hash = window().location().hash().unwrap_or_default();
                untrack(|| place.replace(format!("{}{hash}", place.here())));
            }
            (page, has_dialog)
        });
    }

    /// Returns false if the entry before is not known to be the dialog's page.
    pub(super) fn back_to_page(self) -> bool {
        if self.neighbour.get_value() == Neighbour::PageBefore {
            self.neighbour.set_value(Neighbour::GoingBack);
            let _ = window().history().map(|history| history.back());
        }
        self.neighbour.get_value() == Neighbour::GoingBack
    }

    /// Runs `then` once a dialog that is closing has closed.
    pub(super) fn when_settled(self, then: Box<dyn FnOnce()>) {
        let wait = move || match self.neighbour.get_value() {
            Neighbour::GoingBack => self.when_settled(then),
            _ => then(),
        };
        set_timeout(wait, std::time::Duration::ZERO);
    }
}
