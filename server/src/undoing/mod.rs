//! Takes a change back, or an item out of the trash, by handing it to its subject.

pub mod trash;
pub mod undo;
