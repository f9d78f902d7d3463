//! Everything that Tablo does, with no screens: operations, Postgres, mail, files and the JSON API.
//!
//! An operation is one function that takes who is acting, checks, changes and commits.

pub mod accounts;
mod activity;
mod actor;
pub mod audit;
pub mod auth;
mod backend;
mod cleanup;
mod clock;
pub mod database;
pub mod demo;
mod error;
pub mod etapes;
pub mod events;
pub mod files;
pub mod invites;
pub mod jobs;
pub mod links;
pub mod live;
pub mod mail;
mod markdown;
pub mod messages;
pub mod organizations;
pub mod overview;
mod paging;
mod pictures;
pub mod portals;
pub mod roadmap;
mod secret;
pub mod settings;
pub mod tablos;
pub mod tasks;
pub mod telemetry;
#[cfg(feature = "testing")]
pub mod testing;
mod visit;
pub mod web;

pub use actor::{Actor, Admin, Staff};
pub use backend::Backend;
pub use clock::Clock;
pub use error::{Error, Result};
pub use visit::{Surface, Visit};
