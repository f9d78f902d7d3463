//! Turns the bytes that people send into plain values. Nothing here knows a database or a tablo.

pub mod calendar;
pub mod encoding;
pub mod mail;
pub mod media_type;
pub mod poppler;
pub mod sheets;
pub mod source;
pub mod text;
pub mod zone;
