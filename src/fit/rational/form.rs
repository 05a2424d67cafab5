//! A rational curve as a function of the angle whose tangent is its parameter.
//!
//! In the angle a whole curve is periodic and t = ∞ is a point like any other.

use super::super::bspline::to_bernstein;
use super::super::samples::Point;
use crate::poly::bernstein::{binomials, stays_positive};
use nalgebra::Vector4;
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

/// Samples, for each coefficient, at which the denominator and the length are looked at.
const SAMPLES: usize = 24;
/// Times an interval may be halved to show that the denominator is positive on it.
const MOST_HALVINGS: usize = 8;

/// The curve Σ `coefficients[k]` √C(n, k) sinᵏ cosⁿ⁻ᵏ, in homogeneous coordinates.
#[derive(Clone)]
pub(super) struct TrigonometricForm {
    pub coefficients: Vec<Vector4<f64>>,
    pub whole: bool,
    /// The square roots, which favour no angle over another.
    scales: Vec<f64>,
}

impl TrigonometricForm {
    /// A curve that stays at the origin, with no pole at any angle if it is whole.
    pub fn origin(degree: usize, whole: bool) -> Self {
        let scales: Vec<f64> = (0..=degree).map(|k| binomials(degree)[k].sqrt()).collect();
        let weight = |k: usize| match (whole, k % 2) {
            (true, 0) => binomials(degree / 2)[k / 2] / scales[k],
            _ => f64::from(u8::from(k == 0)),
        };
        let coefficients = (0..=degree).map(|k| Vector4::w() * weight(k)).collect();
        Self { coefficients, whole, scales }
    }

    /// The curve covers the angles up to this one, on each side of zero.
    pub fn reach(whole: bool) -> f64 {
        if whole { FRAC_PI_2 } else { FRAC_PI_4 }
    }

    /// Writes the value of each basis function at an angle into `values`.
    pub fn basis(&self, angle: f64, values: &mut [f64]) {
        let (sine, cosine) = angle.sin_cos();
        let mut power = 1.0;
        for (value, scale) in values.iter_mut().zip(&self.scales) {
            *value = scale * power;
            power *= sine;
        }
        power = 1.0;
        for value in values.iter_mut().rev() {
            *value *= power;
            power *= cosine;
        }
    }

    /// The point at an angle, its derivative, and the denominator there.
    pub fn jet(&self, angle: f64) -> (Point, Point, f64) {
        let (sine, cosine) = angle.sin_cos();
        let (mut value, mut slope) = (Vector4::zeros(), Vector4::zeros());
        let (mut power, mut power_slope) = (1.0, 0.0);
        for (coefficient, &scale) in self.coefficients.iter().zip(&self.scales) {
            slope = slope * cosine - value * sine + coefficient * (scale * power_slope);
            value = value * cosine + coefficient * (scale * power);
            (power, power_slope) = (power * sine, power_slope * sine + power * cosine);
        }
        let point = value.xyz() / value.w;
        (point, (slope.xyz() - point * slope.w) / value.w, value.w)
    }

    /// The coefficients of the ascending powers of the parameter.
    pub fn powers(&self) -> Vec<Vector4<f64>> {
        self.coefficients.iter().zip(&self.scales).map(|(c, &scale)| c * scale).collect()
    }

    /// The length of a fine polygon on the curve.
    pub fn length(&self) -> f64 {
        let count = SAMPLES * self.coefficients.len();
        let angle = |k: usize| Self::reach(self.whole) * (2.0 * k as f64 / count as f64 - 1.0);
        let points: Vec<Point> = (0..=count).map(|k| self.jet(angle(k)).0).collect();
        points.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum()
    }

    /// Whether the denominator is shown to be positive all along the curve.
    pub fn is_free_of_poles(&self) -> bool {
        let mut weights: Vec<f64> = self.powers().iter().map(|power| power.w).collect();
        let inside = is_positive(&weights);
        // The rest of a whole curve is the same interval in the parameter 1/t.
        weights.reverse();
        inside && (!self.whole || is_positive(&weights))
    }
}

/// Whether a polynomial in ascending powers is shown to be positive on [-1, 1].
fn is_positive(powers: &[f64]) -> bool {
    let mut row = vec![0.0; powers.len()];
    to_bernstein(powers, &mut row);
    stays_positive(&mut row, powers.len(), MOST_HALVINGS)
}
