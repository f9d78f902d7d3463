//! Password rules and hashing. Both are slow on purpose, so they run off the async threads, a few at a time.

use std::sync::Arc;

use anyhow::anyhow;
use argon2::Argon2;
use argon2::password_hash::phc::PasswordHash;
use argon2::password_hash::{PasswordHasher, PasswordVerifier};
use tablo_model::Refusal;
use tablo_model::refusal::Weakness;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::Result;

const LENGTH: std::ops::RangeInclusive<usize> = 10..=256;

pub struct Passwords(Arc<Semaphore>);

/// The right to hash. Each hash takes 19 MiB, and a core.
pub struct Turn(Arc<OwnedSemaphorePermit>);

impl Default for Passwords {
    fn default() -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Self(Arc::new(Semaphore::new(cores.min(4))))
    }
}

impl Passwords {
    pub async fn turn(&self) -> Result<Turn> {
        Ok(Turn(Arc::new(self.0.clone().acquire_owned().await.map_err(anyhow::Error::from)?)))
    }

    /// Hashes a password that someone has just chosen, unless it is weak.
    pub async fn hash_new(&self, password: &str, email: &str) -> Result<String> {
        let length = password.chars().count();
        if !LENGTH.contains(&length) {
            let weakness = if length < *LENGTH.start() { Weakness::TooShort } else { Weakness::TooLong };
            return Err(Refusal::WeakPassword(weakness).into());
        }
        let (password, email) = (password.to_owned(), email.to_owned());
        let work = move || {
            if zxcvbn::zxcvbn(&password, &[&email, "tablo"]).score() < zxcvbn::Score::Two {
                return Err(Refusal::WeakPassword(Weakness::Common).into());
            }
            hash(&password)
        };
        self.turn().await?.run(work).await?
    }
}

impl Turn {
    pub async fn hash(&self, secret: &str) -> Result<String> {
        let secret = secret.to_owned();
        self.run(move || hash(&secret)).await?
    }

    /// With no stored hash it does the same work, so that timing does not tell which addresses are known.
    pub async fn verify(&self, password: &str, stored: Option<String>) -> Result<bool> {
        let password = password.to_owned();
        self.run(move || match stored.as_deref().map(PasswordHash::new) {
            Some(Ok(stored)) => Ok(Argon2::default().verify_password(password.as_bytes(), &stored).is_ok()),
            _ => hash(&password).map(|_| false),
        })
        .await?
    }

    /// Makes a key from something that holds a password, at the cost of a hash for each guess.
    pub async fn stretch(&self, secret: [u8; 32], salt: [u8; 32]) -> Result<[u8; 32]> {
        self.run(move || {
            let mut key = [0; 32];
            Argon2::default()
                .hash_password_into(&secret, &salt, &mut key)
                .map_err(|error| anyhow!("argon2: {error}"))?;
            Ok(key)
        })
        .await?
    }

    /// The thread keeps the turn, because it runs on even when the request is dropped.
    async fn run<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
        let turn = self.0.clone();
        let holding_the_turn = move || {
            let _turn = turn;
            work()
        };
        Ok(tokio::task::spawn_blocking(holding_the_turn).await?)
    }
}

fn hash(password: &str) -> Result<String> {
    let hash = Argon2::default().hash_password(password.as_bytes()).map_err(|error| anyhow!("argon2: {error}"))?;
    Ok(hash.to_string())
}

#[cfg(test)]
mod tests {
    #[test]
    fn hashes_are_argon2id_at_the_promised_cost() {
        assert!(super::hash("x").unwrap().starts_with("$argon2id$v=19$m=19456,t=2,p=1$"));
    }
}
