//! The widgets that screens are made of. Nothing here knows what a tablo is.

mod brand;
mod buttons;
mod copy;
pub(crate) mod dialog;
mod dropdown;
mod dropped;
mod fields;
mod filters;
mod icon;
pub(crate) mod lists;
mod parts;
pub(crate) mod picker;
mod search_field;
mod upload;
pub mod webauthn;

pub use brand::*;
pub use buttons::*;
pub use copy::*;
pub use dialog::*;
pub use dropdown::*;
pub use dropped::*;
pub use fields::*;
pub use filters::*;
pub use icon::*;
pub use lists::*;
pub use parts::*;
pub use picker::{FilePicker, has_chosen_files};
pub use search_field::*;
pub use upload::*;
