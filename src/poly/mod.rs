//! Floating-point polynomials: evaluation, subdivision and real roots.
//!
//! Coefficients are in ascending powers, or in the Bernstein basis on [0, 1] where a name says so.

pub(crate) mod bernstein;
mod bracket;
pub(crate) mod companion;
mod proxy;
mod roots;
mod sturm;
#[cfg(test)]
mod tests;

pub(crate) use roots::RootFinder;
pub use roots::RootSolver;

/// Horner's rule.
#[inline(always)]
fn evaluate(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient)
}

fn largest_magnitude(coefficients: &[f64]) -> f64 {
    coefficients.iter().fold(0.0, |largest, coefficient| coefficient.abs().max(largest))
}
