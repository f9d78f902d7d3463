//! Replies by mail. A notification's `Reply-To` holds a secret, and what comes back to it is posted as its reader.

pub(crate) mod addresses;
