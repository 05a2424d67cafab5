//! Fits one penalised B-spline with corners to measured points, with its flexibility and the noise
//! found from the points.
//!
//! A fit only proposes: one list alone cannot always tell a corner from an outlier. The list
//! is [`prepared`] as [`samples`]: its [`order`] is checked, its [`noise`] estimated, and plain
//! [`outliers`] and [`corners`] are found. [`knots`] are added to a least-squares [`bspline`]
//! until its residuals look like noise. `docs/fitting.md` describes the method.

mod banded;
mod bspline;
mod corners;
mod knots;
mod noise;
pub(crate) mod order;
mod outliers;
mod prepared;
pub(crate) mod rational;
mod samples;
pub(crate) mod spline;
mod summary;

#[cfg(test)]
mod tests;
