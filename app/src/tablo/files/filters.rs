//! Which files are shown.

use tablo_model::approval::ApprovalState;
use tablo_model::file::FileFilter;

use crate::prelude::*;
use crate::tablo::OpenTablo;

pub fn from_url(place: Place) -> FileFilter {
    FileFilter { q: place.parameter("q"), approval: place.parsed("approval"), internal: place.parsed("internal") }
}

pub fn facets(open: OpenTablo) -> Signal<Vec<Facet>> {
    let (t, place) = (words(), place());
    Signal::derive(move || {
        let states = options([
            (ApprovalState::Waiting, t.approval_waiting()),
            (ApprovalState::ChangesRequested, t.changes_requested()),
            (ApprovalState::Declined, t.approval_declined()),
            (ApprovalState::Approved, t.approved()),
        ]);
        let mut facets = vec![Facet::at(place, "approval", t.approval(), states)];
        if open.may_edit() {
            let marks = options([("false", t.shown_to_clients()), ("true", t.internal())]);
            facets.push(Facet::at(place, "internal", t.visibility(), marks));
        }
        facets
    })
}
