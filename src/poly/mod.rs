//! Floating-point polynomials: evaluation, subdivision and real roots.
//!
//! Coefficients are in ascending powers, or in the Bernstein basis on [0, 1] where a name says so.

pub(crate) mod bernstein;
mod bracket;
pub(crate) mod companion;
mod power;
mod proxy;
pub(crate) mod roots;
mod sturm;
#[cfg(test)]
mod tests;
