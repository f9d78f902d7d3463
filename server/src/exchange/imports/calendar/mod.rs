//! Works out which events a calendar would add or change, and stores them.

mod events;
mod save;

pub use events::{EventPlan, plan};
pub(crate) use save::save;
