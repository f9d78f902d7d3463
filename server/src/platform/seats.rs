//! Counts each person's open sockets in this process.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use tablo_model::Refusal;
use uuid::Uuid;

use crate::Result;
use crate::platform::error::require;

/// Two for each open tab, with room for those of a dropped connection, which linger for a minute.
const SOCKETS_PER_PERSON: usize = 50;

#[derive(Clone, Default)]
pub struct Seats(Arc<Mutex<HashMap<Uuid, usize>>>);

/// Held for as long as a socket is open.
pub struct Seat(Seats, Uuid);

impl Seats {
    pub fn take(&self, account: Uuid) -> Result<Seat> {
        let mut counts = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let count = counts.entry(account).or_default();
        require(*count < SOCKETS_PER_PERSON, Refusal::RateLimited { retry_after_seconds: 60 })?;
        *count += 1;
        Ok(Seat(self.clone(), account))
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        let Self(Seats(counts), account) = self;
        let mut counts = counts.lock().unwrap_or_else(PoisonError::into_inner);
        match counts.get_mut(account) {
            Some(count) if *count > 1 => *count -= 1,
            _ => drop(counts.remove(account)),
        }
    }
}
