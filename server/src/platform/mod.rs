//! What every subject stands on: Postgres, transactions, errors, storage, mail and the clock.

pub mod actor;
pub mod backend;
pub mod clock;
pub mod database;
pub mod error;
pub mod hub;
pub mod links;
pub mod mail;
pub mod markdown;
pub mod outbound;
pub mod paging;
pub mod passwords;
pub mod pdf;
pub mod pictures;
pub mod portal;
pub mod queue;
pub mod seats;
pub mod secret;
pub mod settings;
pub mod spreadsheet;
pub mod storage;
pub mod telemetry;
pub mod text;
pub mod tls;
pub mod transaction;
pub mod watchers;
