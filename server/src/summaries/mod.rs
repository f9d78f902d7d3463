//! What reads across subjects: the overview, the home page, the roadmap, search, reminders and sockets.

pub mod agenda;
pub mod details;
pub mod first_steps;
pub mod home;
pub mod live;
pub mod overview;
pub mod paths;
pub mod reminders;
pub mod roadmap;
pub mod search;
pub mod viewer;
