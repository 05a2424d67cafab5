//! The number in one cell, and what it shows about the table's decimal mark.

use crate::input::options::DecimalMark::{self, Comma, Point};

/// No measured number is longer, even with its thousands grouped.
const LONGEST_CELL: usize = 128;
/// What spreadsheets and scripts write for a value that they lack, in lower case.
#[rustfmt::skip]
const MISSING: [&str; 16] = [
    "nan", "-nan", "inf", "-inf", "na", "n/a", "null", "none",
    "#n/a", "#nv", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!",
];

/// What trackers write in a cell for a frame in which they found nothing.
const VACANT: [&str; 10] = ["", "-", "nan", "-nan", "na", "n/a", "null", "none", "#n/a", "#nv"];
/// Units that may follow a number, as in SolidWorks's curve files. Each comes before its own endings.
const UNITS: [&str; 10] = ["mm", "cm", "µm", "μm", "um", "nm", "m", "in", "ft", "px"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Cell {
    /// Finite.
    pub value: f64,
    /// The decimal mark that this reading assumes, if it matters.
    pub mark: Option<DecimalMark>,
    /// The mark could as well group thousands, as in 1,234.
    pub is_doubtful: bool,
    pub unit: Option<&'static str>,
}

/// Reads a trimmed cell. With no `decimal` mark given, the cell's own form decides.
#[inline]
pub(super) fn parse(text: &str, decimal: Option<DecimalMark>) -> Option<Cell> {
    match fast_float2::parse::<f64, _>(text) {
        Ok(value) if decimal != Some(Comma) => {
            let mark = text.bytes().any(|byte| byte == b'.').then_some(Point);
            value.is_finite().then_some(Cell { value, mark, is_doubtful: false, unit: None })
        }
        _ => match UNITS.iter().find_map(|&unit| Some((text.strip_suffix(unit)?, unit))) {
            Some((number, unit)) if number.contains(char::is_numeric) => {
                parse_unusual(number.trim_end(), decimal)
                    .map(|cell| Cell { unit: Some(unit), ..cell })
            }
            _ => parse_unusual(text, decimal),
        },
    }
}

pub(in crate::input) fn is_number(text: &str) -> bool {
    parse(text, None).is_some()
}

pub(in crate::input) fn is_vacant(text: &str) -> bool {
    VACANT.iter().any(|word| text.eq_ignore_ascii_case(word))
}

/// Whether the text starts with a word for a missing value.
pub(super) fn starts_as_missing(text: &str) -> bool {
    let word = text.split(|c: char| c.is_whitespace() || ",;|".contains(c)).next().unwrap_or(text);
    MISSING.iter().any(|missing| word.eq_ignore_ascii_case(missing))
}

fn parse_unusual(text: &str, decimal: Option<DecimalMark>) -> Option<Cell> {
    let (mut spelled, mut plain) = ([0; LONGEST_CELL], [0; LONGEST_CELL]);
    let mut length = 0;
    for c in text.chars() {
        *spelled.get_mut(length)? = ascii(c)?;
        length += 1;
    }
    let spelled = &spelled[..length];
    let sign = usize::from(matches!(spelled.first(), Some(b'+' | b'-')));
    let mantissa_end = spelled[sign..].iter().position(|byte| b"e+-".contains(byte));
    let (mantissa, exponent) = spelled[sign..].split_at(mantissa_end.unwrap_or(length - sign));

    let (mark, is_doubtful) =
        decimal.map_or_else(|| own_mark(mantissa), |mark| (Some(mark), false));
    let mark_byte = if mark == Some(Comma) { b',' } else { b'.' };
    let whole_end = mantissa.iter().position(|&byte| byte == mark_byte);
    let (whole, fraction) = mantissa.split_at(whole_end.unwrap_or(mantissa.len()));
    let fraction = fraction.get(1..);
    // A comma with nothing on one side is a separator that was missed, not a decimal mark.
    let is_bare_comma =
        mark == Some(Comma) && fraction.is_some_and(|f| f.is_empty() || whole.is_empty());
    if is_bare_comma || !(is_digits(whole) || is_grouped(whole)) || !fraction.is_none_or(is_digits)
    {
        return None;
    }
    // Without a decimal comma after them, `12 345` may as well be two numbers.
    if decimal.is_none() && mark != Some(Comma) && text.contains(' ') {
        return None;
    }
    let exponent = match exponent {
        [] => &b"0"[..],
        [b'e', power @ ..] => power,
        // Fortran drops the E before an exponent of three digits.
        [_, _, _, _] if fraction.is_some() => exponent,
        _ => return None,
    };
    let digits = whole.iter().filter(|byte| byte.is_ascii_digit());
    let before = spelled[..sign].iter().chain(digits).chain(b".");
    let mut length = 0;
    for &byte in before.chain(fraction.unwrap_or_default()).chain(b"e").chain(exponent) {
        *plain.get_mut(length)? = byte;
        length += 1;
    }
    let value: f64 = fast_float2::parse(&plain[..length]).ok()?;
    value.is_finite().then_some(Cell { value, mark, is_doubtful, unit: None })
}

/// The ASCII that a character of a number stands for. A space groups thousands.
fn ascii(c: char) -> Option<u8> {
    Some(match c {
        '0'..='9' | '+' | '-' | '.' | ',' => c as u8,
        'e' | 'E' | 'd' | 'D' => b'e',
        '−' | '–' | '－' => b'-',
        '．' => b'.',
        '０'..='９' => b'0' + (u32::from(c) - u32::from('０')) as u8,
        ' ' | '\u{a0}' | '\u{2009}' | '\u{202f}' | '\'' | '’' => b' ',
        _ => return None,
    })
}

fn own_mark(mantissa: &[u8]) -> (Option<DecimalMark>, bool) {
    let mut marks = mantissa.iter().rev().filter(|byte| b".,".contains(byte));
    match (marks.next(), marks.next()) {
        (None, _) => (None, false),
        (Some(b','), None) => (Some(Comma), is_grouped(mantissa)),
        // A mark that comes twice groups thousands.
        (Some(b'.'), Some(b'.')) | (Some(b','), Some(b'.')) => (Some(Comma), false),
        _ => (Some(Point), false),
    }
}

fn is_digits(bytes: &[u8]) -> bool {
    bytes.iter().all(u8::is_ascii_digit)
}

/// Whether these are digits in groups of three, with one kind of mark between the groups.
fn is_grouped(bytes: &[u8]) -> bool {
    let leading = bytes.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let (groups, rest) = bytes[leading..].as_chunks::<4>();
    (1..=3).contains(&leading)
        && bytes[0] != b'0'
        && !groups.is_empty()
        && rest.is_empty()
        && groups.iter().all(|group| group[0] == groups[0][0] && is_digits(&group[1..]))
}
