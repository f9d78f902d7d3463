//! The tablo that is open, as each of its tabs gets it.

use tablo_model::tablo::{Abilities, Tablo};

use super::live::Live;
use super::outbox::Outbox;
use super::transfers::Transfers;
use crate::prelude::*;

#[derive(Clone, Copy)]
pub struct OpenTablo {
    pub id: Uuid,
    pub tablo: RwSignal<Tablo>,
    /// A tab is built again when these change, so it can treat them as fixed.
    pub(super) may: Abilities,
    /// Whose eyes these are: the signed-in person's, or those of the client whom they are viewing as.
    pub(super) viewer: Uuid,
    pub(super) live: Live,
    pub(super) recent: RecentAnswers,
    // These two outlive their tabs, so that looking at another tab loses nothing that is under way.
    pub(super) outbox: Outbox,
    pub(super) transfers: Transfers,
}

impl OpenTablo {
    #[inline(always)]
    pub(super) fn may_edit(self) -> bool {
        crate::HAS_STAFF_VIEWS && self.may.edit
    }

    /// Unlike [`Self::may_edit`], it also holds in an archived tablo.
    #[inline(always)]
    pub(super) fn is_seen_by_staff(self) -> bool {
        crate::HAS_STAFF_VIEWS && boot().viewer.as_ref().is_some_and(|me| me.id == self.viewer && !me.is_client)
    }

    /// As they are now, with the client who is being viewed as.
    pub(super) fn rights(self) -> (Abilities, Option<Uuid>) {
        self.tablo.with(|tablo| (tablo.may, tablo.viewed_as.as_ref().map(|client| client.id)))
    }
}

/// Gives a view the tablo around it.
pub fn within(view: fn(OpenTablo) -> AnyView) -> Option<AnyView> {
    use_context().map(view)
}
