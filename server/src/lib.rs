//! Everything that Tablo does, with no screens: operations, Postgres, mail, files and the JSON API.
//!
//! An operation is one function that takes who is acting, checks, changes and commits.
//!
//! The source is in floors, and each uses only those below it. `docs/architecture.md` lists them. Other crates name a
//! subject without its floor: `planning::tasks` is `tablo_server::tasks`.

mod changes;
mod exchange;
mod feedback;
pub mod files;
mod http;
mod operating;
mod planning;
mod platform;
mod summaries;
mod tenancy;
#[cfg(feature = "testing")]
pub mod testing;
mod undoing;
mod wiring;

pub use changes::notifications;
pub use exchange::{calendar, imports, replies, templates, webhooks};
pub use feedback::{approvals, comments, messages, requests, rounds, status_updates};
pub use http::{Surface, Visit};
pub use operating::{backup, demo, doctor, health};
pub use planning::{etapes, events, labels, tasks};
pub use platform::actor::{Actor, Admin, Staff};
pub use platform::backend::Backend;
pub use platform::clock::Clock;
pub use platform::error::{Error, Result};
pub use platform::{database, links, mail, settings, telemetry};
pub use summaries::{agenda, details, first_steps, home, live, overview, paths, reminders, roadmap, search, viewer};
pub use tenancy::{accounts, api_tokens, audit, auth, invites, organizations, portals, tablos};
pub use undoing::{trash, undo};
pub use wiring::jobs;

/// HTTP, as the screens and the executable need it.
pub mod web {
    pub use crate::http::{
        BODY_LIMIT, FUNCTION_PREFIX, Routes, forms, read_body, redirect, to_sign_in, tune_connection,
    };
    pub use crate::wiring::router::{routes, serve};
}
