//! What every subject records of a change: activity, notifications, mentions, the trash and the steps of an undo.

pub mod activity;
pub mod deleted;
pub mod mentions;
pub mod notifications;
pub mod undo_steps;
pub(crate) mod prose;
