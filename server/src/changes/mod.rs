//! What every subject records of a change: activity, notifications, mentions, the trash and the steps of an undo.

pub mod activity;
pub mod deleted;
pub mod mentions;
pub mod notifications;
pub(crate) mod prose;
pub mod undo_steps;
