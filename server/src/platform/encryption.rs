//! Encrypts what Tablo must be able to read again, with `TABLO_SECRET_KEY`.

use anyhow::{Context, anyhow};
use ring::aead::{AES_256_GCM, Aad, LessSafeKey, NONCE_LEN, Nonce, UnboundKey};

/// The first byte of what is stored, so that the cipher can change. The nonce, the ciphertext and its tag follow.
const AES_GCM: u8 = 1;

/// 256 bits, written as 64 hexadecimal digits.
#[derive(Clone)]
pub struct SecretKey(LessSafeKey);

impl std::str::FromStr for SecretKey {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> anyhow::Result<Self> {
        let bytes = hex::decode(text).ok().and_then(|bytes| bytes.try_into().ok());
        Self::from_bytes(&bytes.context("expected 64 hexadecimal digits, as `openssl rand -hex 32` prints")?)
    }
}

impl SecretKey {
    pub(crate) fn from_bytes(bytes: &[u8; 32]) -> anyhow::Result<Self> {
        Ok(Self(LessSafeKey::new(UnboundKey::new(&AES_256_GCM, bytes).map_err(|_| anyhow!("not a key"))?)))
    }

    /// The result decrypts only with the same `owner`, so it cannot be copied to another row.
    pub(crate) fn encrypt(&self, plain: &[u8], owner: &[u8]) -> anyhow::Result<Vec<u8>> {
        let (mut nonce, mut sealed) = ([0; NONCE_LEN], plain.to_vec());
        getrandom::fill(&mut nonce).map_err(|error| anyhow!("no randomness: {error}"))?;
        self.0
            .seal_in_place_append_tag(Nonce::assume_unique_for_key(nonce), Aad::from(owner), &mut sealed)
            .map_err(|_| anyhow!("cannot encrypt"))?;
        Ok([&[AES_GCM][..], &nonce, &sealed].concat())
    }

    pub(crate) fn decrypt(&self, stored: &[u8], owner: &[u8]) -> Option<Vec<u8>> {
        let (nonce, sealed) = stored.strip_prefix(&[AES_GCM])?.split_first_chunk()?;
        let mut sealed = sealed.to_vec();
        let plain = self.0.open_in_place(Nonce::assume_unique_for_key(*nonce), Aad::from(owner), &mut sealed);
        Some(plain.ok()?.to_vec())
    }
}
