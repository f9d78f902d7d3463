//! Everything that Tablo does, with no screens: operations, Postgres, mail, files and the JSON API.
//!
//! An operation is one function that takes who is acting, checks, changes and commits.
//!
//! The source is in floors, and each uses only those below it. They are private, so a subject's public path is the
//! same on any floor.
//!
//! | Floor | Holds |
//! |---|---|
//! | `wiring` | the list of routes, the middleware and the list of jobs |
//! | `operating` | backups, the doctor, the clean-up and the demo |
//! | `work` | what is in a tablo |
//! | `tenancy` | who is who, and who may enter |
//! | `http` | the request, extractors, answers and OpenAPI |
//! | `platform` | Postgres, transactions, errors, storage, mail and the clock |

mod http;
mod operating;
mod platform;
mod tenancy;
#[cfg(feature = "testing")]
pub mod testing;
mod wiring;
mod work;

pub use http::{Surface, Visit};
pub use operating::{backup, demo, doctor, health};
pub use platform::actor::{Actor, Admin, Staff};
pub use platform::backend::Backend;
pub use platform::clock::Clock;
pub use platform::error::{Error, Result};
pub use platform::{database, links, mail, settings, telemetry};
pub use tenancy::{accounts, api_tokens, audit, auth, invites, organizations, portals, tablos};
pub use wiring::jobs;
pub use work::{
    approvals, calendar, comments, details, etapes, events, files, home, imports, labels, live, messages,
    notifications, overview, paths, reminders, replies, requests, roadmap, search, status_updates, tasks, templates,
    trash, undo, viewer, webhooks,
};

/// HTTP, as the screens and the executable need it.
pub mod web {
    pub use crate::http::{
        BODY_LIMIT, FUNCTION_PREFIX, Routes, forms, read_body, redirect, to_sign_in, tune_connection,
    };
    pub use crate::wiring::router::{routes, serve};
}
