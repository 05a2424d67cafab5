//! Decimal literals exactly as typed.

use super::text::quote;
use crate::algebra::number::Number;
use crate::error::{Error, Result};
use crate::limits;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

/// Any this many decimal digits fit an `i64`.
const SHORT_DIGITS: usize = 18;

/// Refuses NaN, infinity, and a number too large for a double.
#[inline(always)]
pub(super) fn finite(text: &str, value: f64) -> Result<f64> {
    if value.is_finite() { Ok(value) } else { Err(not_finite(text)) }
}

#[cold]
fn not_finite(text: &str) -> Error {
    Error::input(
        format_args!("{} is not a finite number", quote(text)),
        "replace it with a number below 1e308, or remove it",
    )
}

/// The number that a decimal literal spells, given the double that was parsed from it.
pub(super) fn exact(literal: &str, nearest: f64) -> Result<Number> {
    finite(literal, nearest)?;
    let (mut digits, mut count, mut exponent, mut after_point) = (0i64, 0, 0i32, false);
    for (at, byte) in literal.bytes().enumerate() {
        match byte {
            b'0'..=b'9' if count < SHORT_DIGITS && at < limits::EXPONENT => {
                digits = digits * 10 + i64::from(byte - b'0');
                count += usize::from(digits != 0);
                exponent -= i32::from(after_point);
            }
            b'0'..=b'9' => return ratio(literal).map(Number::from),
            b'.' => after_point = true,
            b'e' | b'E' => {
                exponent += power_of_ten(&literal[at + 1..])?;
                break;
            }
            _ => {}
        }
    }
    let digits = if literal.starts_with('-') { -digits } else { digits };
    Ok(Number::decimal(digits, exponent, nearest))
}

/// The value of a decimal literal of any magnitude.
pub(crate) fn ratio(literal: &str) -> Result<RBig> {
    let (mantissa, exponent) = literal.split_once(['e', 'E']).unwrap_or((literal, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    if whole.trim_start_matches(['+', '-']).len() + fraction.len() > limits::DIGITS {
        return Err(too_many_digits());
    }
    let digits: IBig = format!("{whole}{fraction}").parse().map_err(|_| {
        Error::input(format_args!("{} is not a number", quote(literal)), "write it as 1.5e-3")
    })?;
    let exponent = power_of_ten(exponent)? - fraction.len() as i32;
    let power = UBig::from(10u8).pow(exponent.unsigned_abs() as usize);
    Ok(if exponent < 0 { RBig::from_parts(digits, power) } else { (digits * power).into() })
}

pub(super) fn too_many_digits() -> Error {
    let limit = format_args!("{} digits", limits::DIGITS);
    Error::limit("the length of a number", limit, "use shorter numbers or smaller powers")
}

fn power_of_ten(exponent: &str) -> Result<i32> {
    let is_allowed = |power: &i32| power.unsigned_abs() as usize <= limits::EXPONENT;
    exponent.parse().ok().filter(is_allowed).ok_or_else(|| {
        let what = format_args!("the exponent {}", quote(exponent));
        Error::limit(what, format_args!("±{}", limits::EXPONENT), "use other units")
    })
}
