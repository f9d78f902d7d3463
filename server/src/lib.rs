//! Everything that Tablo does, with no screens: operations, Postgres, mail, files and the JSON API.
//!
//! An operation is one function that takes who is acting, checks, changes and commits.

pub mod accounts;
mod activity;
mod actor;
pub mod api_tokens;
pub mod approvals;
pub mod audit;
pub mod auth;
mod backend;
pub mod backup;
pub mod calendar;
mod cleanup;
mod clock;
pub mod comments;
pub mod database;
pub mod demo;
mod dev_inbox;
pub mod doctor;
mod error;
pub mod etapes;
pub mod events;
mod exports;
mod feedback;
pub mod files;
mod http;
mod hub;
pub mod imports;
pub mod invites;
pub mod links;
pub mod live;
pub mod mail;
mod markdown;
pub mod messages;
pub mod notifications;
pub mod organizations;
pub mod overview;
mod paging;
mod passwords;
mod pictures;
mod portal;
pub mod portals;
mod queue;
pub mod requests;
pub mod roadmap;
pub mod search;
mod seats;
mod secret;
pub mod settings;
mod spreadsheet;
mod storage;
pub mod tablos;
pub mod tasks;
pub mod telemetry;
#[cfg(feature = "testing")]
pub mod testing;
mod text;
mod tls;
mod transaction;
mod wiring;

pub use actor::{Actor, Admin, Staff};
pub use backend::Backend;
pub use clock::Clock;
pub use error::{Error, Result};
pub use http::{Surface, Visit};
pub use wiring::jobs;

/// HTTP, as the screens and the executable need it.
pub mod web {
    pub use crate::http::{
        BODY_LIMIT, FUNCTION_PREFIX, Routes, forms, read_body, redirect, to_sign_in, tune_connection,
    };
    pub use crate::wiring::router::{routes, serve};
}
