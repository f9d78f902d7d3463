//! The parts that screens are made of. Nothing here knows what a tablo is.

#[cfg(not(feature = "ssr"))]
mod asking;
mod brand;
mod buttons;
mod copy;
mod dialog;
mod dom;
mod drafts;
mod dropped;
mod edits;
mod fields;
mod form;
mod history;
mod icon;
mod lists;
mod load;
mod parts;
mod picker;
mod place;
mod recent;
mod routes;
mod runtime;
mod socket;
#[cfg(not(feature = "ssr"))]
mod taps;
mod upload;
pub mod webauthn;

pub use brand::*;
pub use buttons::*;
pub use copy::*;
pub use dialog::*;
pub use dom::*;
pub use drafts::*;
pub use dropped::*;
#[cfg(feature = "ssr")]
pub use edits::{Posted, edited, version_if_edited};
pub use fields::*;
pub use form::*;
pub use history::History;
pub use icon::*;
pub use lists::*;
pub use load::*;
pub use parts::*;
pub use picker::{FilePicker, has_chosen_files};
pub use place::*;
pub use recent::RecentAnswers;
pub use routes::*;
pub use runtime::*;
pub use socket::Socket;
#[cfg(feature = "hydrate")]
pub use taps::ignore_second_taps;
pub use upload::*;
