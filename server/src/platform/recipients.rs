//! The public keys of `age` that backups are encrypted for.

#![expect(deprecated, reason = "the library prefers post-quantum keys, but age-keygen makes X25519 ones by default")]

use age::{pq, x25519};

#[derive(Clone)]
pub enum Recipient {
    X25519(x25519::Recipient),
    PostQuantum(Box<pq::Recipient>),
}

impl std::str::FromStr for Recipient {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let post_quantum = text.parse().map(|key| Self::PostQuantum(Box::new(key))).ok();
        post_quantum.or(text.parse().map(Self::X25519).ok()).ok_or("expected a public key from age-keygen, age1…")
    }
}

impl std::fmt::Display for Recipient {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::X25519(key) => key.fmt(out),
            Self::PostQuantum(key) => key.fmt(out),
        }
    }
}

impl Recipient {
    pub(crate) fn key(&self) -> &dyn age::Recipient {
        match self {
            Self::X25519(key) => key,
            Self::PostQuantum(key) => key.as_ref(),
        }
    }

    /// A new pair of keys. It is of the same kind, because `age` does not mix them in one file.
    pub(crate) fn generate_another(&self) -> (Self, Box<dyn age::Identity + Send + Sync>) {
        match self {
            Self::X25519(_) => {
                let identity = x25519::Identity::generate();
                (Self::X25519(identity.to_public()), Box::new(identity))
            }
            Self::PostQuantum(_) => {
                let identity = pq::Identity::generate();
                (Self::PostQuantum(Box::new(identity.to_public())), Box::new(identity))
            }
        }
    }
}
