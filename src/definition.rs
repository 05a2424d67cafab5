//! A curve as the user gave it, before it is checked and cut into pieces.

use crate::algebra::number::Number;
use crate::error::{Error, Result};

/// One of the ways to give a curve. In each, a 2D curve has z = 0.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Definition {
    Rational(Rational),
    Spline(Spline),
    Points(Points),
    /// Points in no order. Their `closed` is ignored.
    Loose(Points),
    /// Curves that move as one. A picture gives this even if it holds a single stroke.
    Several(Vec<Definition>),
}

/// The curve (x/w, y/w, z/w).
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rational {
    /// 2 or 3.
    pub dimension: usize,
    /// x, y, z and w in ascending powers. Rows may differ in length; an empty row is zero.
    pub rows: [Vec<Number>; 4],
    /// The arc's ends. Without them the curve is whole, t = ∞ included.
    pub domain: Option<[Number; 2]>,
    /// An irrational constant was rounded, so the rows are not exactly the user's curve.
    pub rounded: bool,
}

/// A Bézier curve, B-spline or NURBS, clamped or not.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Spline {
    /// 2 or 3.
    pub dimension: usize,
    pub degree: usize,
    /// `control_points.len() + degree + 1` of them, or none for a Bézier curve on [0, 1].
    pub knots: Vec<Number>,
    /// Not multiplied by their weights.
    pub control_points: Vec<[Number; 3]>,
    /// One for each control point, or none when all are 1.
    pub weights: Vec<Number>,
}

/// Measured points in order along a curve.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Points {
    /// 2 or 3.
    pub dimension: usize,
    pub points: Vec<[f64; 3]>,
    /// Detected when absent.
    pub closed: Option<bool>,
    /// Standard deviation of the noise on one coordinate. Estimated when absent.
    pub sigma: Option<f64>,
}

impl Definition {
    pub fn dimension(&self) -> usize {
        match self {
            Self::Rational(curve) => curve.dimension,
            Self::Spline(curve) => curve.dimension,
            Self::Points(curve) | Self::Loose(curve) => curve.dimension,
            Self::Several(parts) => parts.iter().map(Self::dimension).max().unwrap_or(2),
        }
    }
}

pub(crate) fn checked_sigma(sigma: f64) -> Result<f64> {
    if sigma >= 0.0 && sigma.is_finite() {
        return Ok(sigma);
    }
    Err(Error::input(
        format_args!("sigma is {sigma}"),
        "give the noise's standard deviation, which is zero or more",
    ))
}
