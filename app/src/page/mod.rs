//! What every page runs on: loading, forms, drafts, sockets, the address and its history.

#[cfg(not(feature = "ssr"))]
mod asking;
mod dom;
pub(crate) mod drafts;
pub(crate) mod edits;
pub(crate) mod form;
mod history;
pub(crate) mod load;
mod place;
mod recent;
pub mod resumable;
mod runtime;
pub mod sending;
mod socket;
#[cfg(all(test, feature = "ssr"))]
mod stand_ins;
#[cfg(not(feature = "ssr"))]
mod taps;

pub use dom::*;
pub use drafts::*;
#[cfg(feature = "ssr")]
pub use edits::{Posted, edited, version_if_edited};
pub use form::*;
pub use history::History;
pub use load::*;
pub use place::*;
pub use recent::RecentAnswers;
pub use runtime::*;
pub use socket::Socket;
#[cfg(feature = "hydrate")]
pub use taps::ignore_second_taps;
