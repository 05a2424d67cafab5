//! Text in the bundled DejaVu Sans, and numbers as a paper would set them.

use super::style::{BLACK, Color, GREY};
use crate::digits;
use ab_glyph::{Font, FontRef, GlyphId};
use std::sync::LazyLock;

/// Text shrinks to this share of its size before it is cut short.
const MOST_SHRINKING: f64 = 0.8;
/// A cap on characters, above what fits legibly across the widest picture.
const MOST_LETTERS: usize = 400;

pub(super) const TITLE: Lettering = Lettering::new(15.0, BLACK);
pub(super) const HEADING: Lettering = Lettering::new(13.5, BLACK);
pub(super) const LABEL: Lettering = Lettering::new(12.0, BLACK);
pub(super) const SMALL: Lettering = Lettering::new(11.0, BLACK);
pub(super) const NOTE: Lettering = Lettering::new(11.0, GREY);

#[derive(Clone, Copy, Debug)]
pub(super) struct Lettering {
    /// The height of an em, in page lengths.
    pub size: f64,
    pub color: Color,
    /// Whether it reads from the bottom up.
    pub is_turned: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Align {
    Start,
    Middle,
    End,
}

impl Lettering {
    const fn new(size: f64, color: Color) -> Self {
        Self { size, color, is_turned: false }
    }

    pub fn width(&self, text: &str) -> f64 {
        typeset(text).1 * self.size
    }

    /// Shrunk, and then cut short, to fit in `room`. Characters that XML forbids become spaces.
    pub fn fitted(self, text: &str, room: f64) -> (String, Self) {
        let is_forbidden =
            |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}');
        let safe = |letter| if is_forbidden(letter) { ' ' } else { letter };
        let mut text: String = text.chars().take(MOST_LETTERS).map(safe).collect();
        let shrinking = (room / self.width(&text)).min(1.0);
        let lettering = Self { size: self.size * shrinking.max(MOST_SHRINKING), ..self };
        if shrinking < MOST_SHRINKING {
            while lettering.width(&text) + lettering.size > room && text.pop().is_some() {}
            text.push('…');
        }
        (text, lettering)
    }
}

pub(super) fn font() -> &'static FontRef<'static> {
    static FONT: LazyLock<FontRef> = LazyLock::new(|| {
        FontRef::try_from_slice(dejavu::sans::regular()).expect("the bundled font is valid")
    });
    &FONT
}

/// The font's design units in one em.
pub(super) const UNITS_PER_EM: f64 = 2048.0;

/// Each glyph with its distance from the start, and the whole width, in ems.
pub(super) fn typeset(text: &str) -> (Vec<(GlyphId, f64)>, f64) {
    let (mut glyphs, mut width) = (Vec::<(GlyphId, f64)>::new(), 0.0);
    for glyph in text.chars().map(|letter| font().glyph_id(letter)) {
        let kerning = glyphs.last().map_or(0.0, |last| font().kern_unscaled(last.0, glyph));
        width += f64::from(kerning) / UNITS_PER_EM;
        glyphs.push((glyph, width));
        width += f64::from(font().h_advance_unscaled(glyph)) / UNITS_PER_EM;
    }
    (glyphs, width)
}

/// A power of ten, such as "10⁻⁴".
pub(super) fn power_of_ten(exponent: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raised = |letter: char| letter.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
    format!("10{}", exponent.to_string().chars().map(raised).collect::<String>())
}

/// To this many significant digits: "−0.25", "4.1×10⁻⁴", "∞".
pub(super) fn number(value: f64, digits: i32) -> String {
    let plain = digits::significant(value, digits);
    let parts = plain.split_once('e').and_then(|(head, tail)| Some((head, tail.parse().ok()?)));
    let text = match parts {
        Some(("1", exponent)) => power_of_ten(exponent),
        Some((head, exponent)) => format!("{head}×{}", power_of_ten(exponent)),
        None => plain.replace("infinity", "∞"),
    };
    text.replace('-', "−")
}

/// A distance or a tolerance.
pub(super) fn length(value: f64) -> String {
    number(value, 3)
}

/// Coordinates, to this many digits of the largest.
pub(super) fn coordinates(values: &[f64], digits: i32) -> String {
    let order = |value: f64| value.abs().max(f64::MIN_POSITIVE).log10().floor() as i32;
    let top = values.iter().map(|&value| order(value)).max().unwrap_or(0);
    let parts: Vec<_> =
        values.iter().map(|&value| number(value, digits + order(value) - top)).collect();
    format!("({})", parts.join(", "))
}
