//! Puts all subjects together: the list of routes, the middleware before them, and the list of jobs.

mod gate;
pub mod jobs;
pub mod router;
