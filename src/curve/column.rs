//! Coefficients in double-double arithmetic that know how many digits they have lost.

use crate::algebra::double_double::DoubleDouble;
use nalgebra::Vector4;
use std::array::from_fn;
use std::ops::{Add, Mul};

/// The error that [`is_sure`] allows, as a share of each coordinate's [`sizes`]. Rounding to doubles
/// adds half an epsilon.
const SURE: f64 = 8.0 * f64::EPSILON;
/// One operation errs by less than 2⁻¹⁰² of its terms. Reading, substituting and the deepest halving
/// chain fewer than 64 of them for each coefficient of a piece.
const ERROR_PER_COEFFICIENT: f64 = 64.0 * 4.0 * f64::EPSILON * f64::EPSILON;
/// A term of this size accounts for whatever underflow takes from a column.
const UNDERFLOW: f64 = 1e-280;
/// A coordinate is never held to less than this share of the others, so that it may be zero.
const LEAST_SHARE: f64 = 1e-150;

/// The coefficients of x, y, z and w at one power, or at one control point.
#[derive(Clone, Copy, Default)]
pub(super) struct CoefficientColumn {
    values: [DoubleDouble; 4],
    /// What the same sums give when nothing cancels. Rounding errors are in proportion to it.
    terms: Vector4<f64>,
}

impl CoefficientColumn {
    pub fn new(values: [DoubleDouble; 4]) -> Self {
        Self { values, terms: Vector4::from_fn(|axis, _| values[axis].high.abs() + UNDERFLOW) }
    }

    #[inline(always)]
    pub fn rounded(&self) -> Vector4<f64> {
        Vector4::from_fn(|axis, _| self.values[axis].high)
    }

    /// Whether cancellation has left this share of its terms.
    pub fn keeps(&self, share: f64) -> bool {
        self.rounded().amax() >= share * self.terms.max()
    }

    /// Times a positive power of two, which may magnify what has underflowed.
    #[inline(always)]
    pub fn rescaled(self, factor: f64) -> Self {
        Self { terms: self.terms.add_scalar(UNDERFLOW), ..self } * factor
    }
}

impl Add for CoefficientColumn {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let values = from_fn(|axis| self.values[axis] + other.values[axis]);
        Self { values, terms: self.terms + other.terms }
    }
}

/// Exact scaling by a power of two.
impl Mul<f64> for CoefficientColumn {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        Self {
            values: from_fn(|axis| self.values[axis] * factor),
            terms: self.terms * factor.abs(),
        }
    }
}

impl Mul<DoubleDouble> for CoefficientColumn {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: DoubleDouble) -> Self {
        let values = from_fn(|axis| self.values[axis] * factor);
        Self { values, terms: self.terms * factor.high.abs() }
    }
}

/// The largest magnitude of each coordinate of a piece.
pub(super) fn sizes(points: impl Iterator<Item = Vector4<f64>>) -> Vector4<f64> {
    let largest = points.fold(Vector4::zeros(), |most, point| most.sup(&point.abs()));
    largest.sup(&Vector4::repeat(LEAST_SHARE * largest.max()))
}

/// How many times larger than a sure value its terms may be.
fn most_cancellation(piece: &[CoefficientColumn]) -> f64 {
    SURE / (ERROR_PER_COEFFICIENT * piece.len() as f64)
}

/// Whether every coordinate of the piece is as good as doubles can hold it.
pub(super) fn is_sure(piece: &[CoefficientColumn]) -> bool {
    let allowed = sizes(piece.iter().map(CoefficientColumn::rounded)) * most_cancellation(piece);
    piece.iter().all(|column| column.terms <= allowed)
}

/// Whether the two ends are known well enough to decide how the piece is cut.
pub(super) fn has_sure_ends(piece: &[CoefficientColumn]) -> bool {
    let ends = [&piece[0], &piece[piece.len() - 1]];
    ends.iter().all(|end| end.keeps(1.0 / most_cancellation(piece)))
}

/// From powers of u / (1 − u) to control points, for pieces of one length.
pub(super) fn divide_by_binomials(pieces: &mut [CoefficientColumn], length: usize) {
    let mut reciprocal = DoubleDouble::from(1.0);
    for k in 1..length {
        reciprocal = reciprocal * DoubleDouble::from(k as f64) / ((length - k) as f64).into();
        pieces.chunks_mut(length).for_each(|piece| piece[k] = piece[k] * reciprocal);
    }
}
