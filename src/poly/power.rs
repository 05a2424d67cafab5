//! Polynomials in ascending powers.

/// Horner's rule.
#[inline(always)]
pub(super) fn evaluate(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient)
}

pub(super) fn largest_magnitude(coefficients: &[f64]) -> f64 {
    coefficients.iter().fold(0.0, |largest, coefficient| coefficient.abs().max(largest))
}
