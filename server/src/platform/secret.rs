//! Random tokens, and the hashes that are stored in their place.

use sha2::{Digest, Sha256};

use crate::Result;

/// 256 random bits for a cookie or a link. Only the hash is ever stored, and nothing prints the value.
#[derive(Clone)]
pub struct Token(String);

impl Token {
    pub fn generate() -> Result<Self> {
        let mut bits = [0; 32];
        getrandom::fill(&mut bits).map_err(|error| anyhow::anyhow!("no randomness: {error}"))?;
        Ok(Self(hex::encode(bits)))
    }

    pub fn expose(&self) -> &str {
        &self.0
    }

    pub fn hash(&self) -> Vec<u8> {
        hash(&self.0)
    }
}

pub fn hash(text: &str) -> Vec<u8> {
    Sha256::digest(text.trim()).to_vec()
}
