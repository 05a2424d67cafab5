//! One span of a B-spline, as a polynomial in a local parameter that runs from -1 to 1.

use super::track::Point;
use crate::lanes::{Block, Lanes, block};
use std::array::from_fn;
use std::ops::{Add, Mul};

/// A polynomial piece with `N` coefficients: 4 for a cubic.
#[derive(Clone, Copy)]
pub(super) struct Span<const N: usize> {
    /// The spline's parameter at the middle of the span.
    pub middle: f64,
    /// Half the span's extent in the spline's parameter.
    pub half: f64,
    /// In ascending powers of the local parameter.
    pub coefficients: [Point; N],
}

impl<const N: usize> Span<N> {
    /// The point at a value of the spline's parameter.
    pub fn at(&self, t: f64) -> Point {
        self.jet((t - self.middle) / self.half).0
    }

    /// The point and its derivative at a value of the local parameter.
    #[inline(always)]
    pub fn jet(&self, u: f64) -> (Point, Point) {
        let mut slope = self.coefficients[N - 1];
        let mut point = slope * u + self.coefficients[N - 2];
        for coefficient in self.coefficients[..N - 2].iter().rev() {
            slope = slope * u + point;
            point = point * u + coefficient;
        }
        (point, slope)
    }

    /// [`Self::jet`] at eight values.
    #[inline(always)]
    pub fn jets(&self, u: Lanes) -> (Block, Block) {
        let mut slope = block(|axis| Lanes::splat(self.coefficients[N - 1][axis]));
        let mut point = block(|axis| slope[axis] * u + self.coefficients[N - 2][axis]);
        for coefficient in self.coefficients[..N - 2].iter().rev() {
            slope = block(|axis| slope[axis] * u + point[axis]);
            point = block(|axis| point[axis] * u + coefficient[axis]);
        }
        (point, slope)
    }

    /// The size of the second derivative by the spline's parameter, taken over the span.
    pub fn acceleration(&self) -> f64 {
        (2.0 * self.coefficients[2].norm() + 3.0 * self.coefficients[3].norm()) / self.half.powi(2)
    }

    /// About how far the span reaches from end to end, or out and back.
    pub fn extent(&self) -> f64 {
        2.0 * self.coefficients[1..].iter().map(Point::norm_squared).sum::<f64>().sqrt()
    }

    /// The Bézier control points.
    pub fn bezier(&self) -> [Point; N] {
        let mut control = [Point::zeros(); N];
        to_bernstein(&self.coefficients, &mut control);
        control
    }
}

/// Writes the Bernstein coefficients on [-1, 1] of a polynomial in ascending powers over zeros.
#[inline(always)]
pub(super) fn to_bernstein<T>(powers: &[T], row: &mut [T])
where
    T: Copy + Add<Output = T> + Mul<f64, Output = T>,
{
    // Horner's rule, in which multiplying by the parameter raises the Bernstein degree by one.
    for (degree, &power) in powers.iter().rev().enumerate() {
        for k in (0..=degree).rev() {
            let share = k as f64 / degree.max(1) as f64;
            row[k] = power + row[k.saturating_sub(1)] * share + row[k] * (share - 1.0);
        }
    }
}

/// The `N` B-splines that are not zero on a span, each in ascending powers of the local parameter.
///
/// `knots` holds the `N - 1` knots up to the span's start and the `N - 1` from its end on.
#[inline(always)]
pub(super) fn basis<const N: usize>(knots: &[f64]) -> [[f64; N]; N] {
    let (start, end) = (knots[N - 2], knots[N - 1]);
    let (middle, half) = (0.5 * (start + end), 0.5 * (end - start));
    let mut splines = [[0.0; N]; N];
    splines[0][0] = 1.0;
    for degree in 1..N {
        let mut carried = [0.0; N];
        for k in 0..degree {
            let (left, right) = (knots[N - 1 + k - degree], knots[N - 1 + k]);
            let inverse = 1.0 / (right - left);
            let (offset, slope) = ((middle - left) * inverse, half * inverse);
            let lower = splines[k];
            let rising: [f64; N] =
                from_fn(|j| offset * lower[j] + if j > 0 { slope * lower[j - 1] } else { 0.0 });
            splines[k] = from_fn(|j| carried[j] + lower[j] - rising[j]);
            carried = rising;
        }
        splines[degree] = carried;
    }
    splines
}
