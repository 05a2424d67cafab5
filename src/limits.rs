//! Limits on the size of input. Each is set well above real use and listed in `docs/inputs.md`.

/// Degree of a rational curve. Ten times the usual degree; binomials stay far from overflow.
pub(crate) const DEGREE: usize = 200;
/// Degree of a spline. CAD systems stop near 25.
pub(crate) const SPLINE_DEGREE: usize = 40;
/// Spans of a spline.
pub(crate) const SPANS: usize = 100_000;
/// Points in one list.
pub(crate) const POINTS: usize = 5_000_000;
/// Magnitude of a coordinate, so that products of four of them stay finite.
pub(crate) const COORDINATE: f64 = 1e60;
