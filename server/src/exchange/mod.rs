//! The ways in and out: imports, exports, templates, calendar feeds, mail and webhooks.

pub mod calendar;
pub mod exports;
pub mod imports;
pub mod notification_mail;
pub mod receipts;
pub mod replies;
pub mod templates;
pub mod webhooks;
