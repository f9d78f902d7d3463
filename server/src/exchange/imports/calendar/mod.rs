//! Works out which events a calendar would add or change, and stores them.

mod entry;
mod events;
mod hidden;
mod save;
mod series;

pub use events::{EventPlan, plan};
pub(crate) use save::save;
