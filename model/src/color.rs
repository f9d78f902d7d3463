use std::fmt;

use serde::{Deserialize, Serialize};

use crate::refusal::{Problem, Refusal};

/// A colour as `#rrggbb`, which is safe to write into a style.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema, sqlx::Type), sqlx(transparent))]
#[serde(try_from = "String", into = "String")]
pub struct Color(i32);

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
            .and_then(|digits| i32::from_str_radix(digits, 16).ok())
            .map(Self)
            .ok_or_else(|| Refusal::invalid("color", Problem::NotAColor))
    }
}

/// The darkest background of the light theme, and the lightest of the dark one, that accented text stands on.
const LIGHT_BACKGROUND: Color = Color(0xe6e6ea);
const DARK_BACKGROUND: Color = Color(0x32323a);
/// WCAG's minimum for text.
const READABLE: f64 = 4.5;

impl Color {
    /// This colour, darkened just enough to be read in the light theme. White can be read on it in turn.
    #[must_use]
    pub fn for_light_theme(self) -> Self {
        self.blended_until_readable(Self(0), LIGHT_BACKGROUND)
    }

    #[must_use]
    pub fn for_dark_theme(self) -> Self {
        self.blended_until_readable(Self(0xff_ffff), DARK_BACKGROUND)
    }

    /// WCAG's contrast ratio, from 1 to 21.
    pub fn contrast(self, other: Self) -> f64 {
        let (first, second) = (self.luminance() + 0.05, other.luminance() + 0.05);
        first.max(second) / first.min(second)
    }

    fn blended_until_readable(self, towards: Self, background: Self) -> Self {
        let blend = |percent: i32| {
            let channel = |shift: u32| {
                (((self.0 >> shift & 0xff) * (100 - percent) + (towards.0 >> shift & 0xff) * percent) / 100) << shift
            };
            Self(channel(16) | channel(8) | channel(0))
        };
        (0..100).map(blend).find(|color| color.contrast(background) >= READABLE).unwrap_or(towards)
    }

    fn luminance(self) -> f64 {
        let linear = |shift: u32| match f64::from(self.0 >> shift & 0xff) / 255.0 {
            dark if dark <= 0.04045 => dark / 12.92,
            light => ((light + 0.055) / 1.055).powf(2.4),
        };
        0.2126 * linear(16) + 0.7152 * linear(8) + 0.0722 * linear(0)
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
        Self(number & 0xff_ffff)
    }
}

impl From<Color> for i32 {
    fn from(color: Color) -> Self {
        color.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_accent_is_readable_in_both_themes_and_a_readable_one_is_left_alone() {
        assert!((Color(0x767676).contrast(Color(0xff_ffff)) - 4.54).abs() < 0.01);
        assert_eq!(Color::default().for_light_theme(), Color::default());
        for color in (0..=0xff_ffff).step_by(4099).chain([0xff_ffff, 0xff_ff00, 0xff]).map(Color) {
            for background in [0xff_ffff, 0xf7_f7f9, 0xef_eff3] {
                assert!(color.for_light_theme().contrast(Color(background)) >= 4.5, "{color}");
            }
            for background in [0x12_1217, 0x14_121f, 0x1b_1b22, 0x25_252e] {
                assert!(color.for_dark_theme().contrast(Color(background)) >= 4.5, "{color}");
            }
        }
    }

    #[test]
    fn only_six_hex_digits_are_a_colour() {
        assert_eq!(Color::parse("#00A0ff").unwrap().to_string(), "#00a0ff");
        for text in ["red", "#fff", "#+12345", "#123456;background:url(x)", "#12345é"] {
            assert!(Color::parse(text).is_err(), "{text}");
        }
    }
}
