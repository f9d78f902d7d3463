//! In a change, an absent field is left alone and `null` clears it.

use serde::{Deserialize, Deserializer};

/// `None` leaves the value alone; `Some(None)` clears it.
pub type Clearable<T> = Option<Option<T>>;

/// For `#[serde(deserialize_with)]`, which otherwise reads `null` as absent.
pub fn clearable<'de, T: Deserialize<'de>, D: Deserializer<'de>>(input: D) -> Result<Clearable<T>, D::Error> {
    Option::deserialize(input).map(Some)
}
