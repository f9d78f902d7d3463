//! Plain types and validation that the browser and the server share. Nothing here does I/O.

#[macro_use]
mod words;

pub mod account;
pub mod api_token;
pub mod approval;
pub mod audit;
pub mod audit_detail;
pub mod board;
pub mod color;
pub mod comment;
pub mod email;
pub mod etape;
pub mod event;
pub mod file;
pub mod form;
pub mod history;
pub mod home;
pub mod import;
pub mod invite;
pub mod item;
pub mod label;
pub mod link;
pub mod live;
pub mod message;
pub mod notice;
pub mod organization;
pub mod overview;
pub mod page;
pub mod patch;
pub mod refusal;
pub mod request;
pub mod roadmap;
pub mod sign_in;
pub mod status_update;
pub mod sticky_ticks;
pub mod tablo;
pub mod task;
pub mod task_view;
pub mod text;
pub mod trouble;
pub mod validate;
pub mod webhook;

pub use refusal::Refusal;

/// An instant, with the offset that the viewer's time zone had at the time.
pub type Moment = chrono::DateTime<chrono::FixedOffset>;
