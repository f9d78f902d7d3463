//! What is said about the work: messages, comments, approvals, requests and status updates.

pub mod approvals;
pub mod comments;
pub mod messages;
pub mod of_item;
pub mod requests;
pub mod rounds;
pub mod status_updates;
