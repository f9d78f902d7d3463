//! What is in a tablo, and the ways of getting it in and out.

pub mod activity;
pub mod approvals;
pub mod attachments;
pub mod calendar;
pub mod comments;
pub mod etapes;
pub mod events;
pub mod exports;
pub mod feedback;
pub mod files;
pub mod imports;
pub mod labels;
pub mod live;
pub mod messages;
pub mod notifications;
pub mod overview;
pub mod recurrence;
pub mod reminders;
pub mod requests;
pub mod roadmap;
pub mod search;
pub mod status_updates;
pub mod tasks;
pub mod templates;
pub mod trash;
pub mod undo;
