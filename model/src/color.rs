use std::fmt;

use serde::{Deserialize, Serialize};

use crate::refusal::{Problem, Refusal};

/// A colour as `#rrggbb`, which is safe to write into a style.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Color(u32);

impl Color {
    pub const PALETTE: [Self; 8] = [
        Self(0x4f46e5),
        Self(0x0284c7),
        Self(0x0d9488),
        Self(0x16a34a),
        Self(0xd97706),
        Self(0xdc2626),
        Self(0xdb2777),
        Self(0x64748b),
    ];

    pub fn parse(text: &str) -> Result<Self, Refusal> {
        text.trim()
            .strip_prefix('#')
            .filter(|digits| digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit()))
            .and_then(|digits| u32::from_str_radix(digits, 16).ok())
            .map(Self)
            .ok_or_else(|| Refusal::invalid("color", Problem::NotAColor))
    }
}

impl Default for Color {
    fn default() -> Self {
        Self::PALETTE[0]
    }
}

impl fmt::Display for Color {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "#{:06x}", self.0)
    }
}

impl TryFrom<String> for Color {
    type Error = Refusal;

    fn try_from(text: String) -> Result<Self, Refusal> {
        Self::parse(&text)
    }
}

impl From<Color> for String {
    fn from(color: Color) -> Self {
        color.to_string()
    }
}

/// The database stores a colour as its number.
impl From<i32> for Color {
    fn from(number: i32) -> Self {
        Self(number.cast_unsigned() & 0xff_ffff)
    }
}

impl From<Color> for i32 {
    fn from(color: Color) -> Self {
        color.0.cast_signed()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_six_hex_digits_are_a_colour() {
        assert_eq!(Color::parse("#00A0ff").unwrap().to_string(), "#00a0ff");
        for text in ["red", "#fff", "#+12345", "#123456;background:url(x)", "#12345é"] {
            assert!(Color::parse(text).is_err(), "{text}");
        }
    }
}
