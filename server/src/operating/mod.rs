//! What an operator runs or relies on: backups, the doctor, the health check, the clean-up and the demo.

pub mod backup;
pub mod cleanup;
pub mod demo;
pub mod dev_inbox;
pub mod doctor;
pub mod health;
