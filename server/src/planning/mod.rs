//! Tasks, étapes, events and labels.

pub mod etapes;
pub mod events;
pub mod labels;
pub mod tasks;
