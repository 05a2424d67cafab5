//! A rational curve in integers, from which any piece can be had with no loss of digits.

use super::chart::PieceChart;
use super::column::{CoefficientColumn, divide_by_binomials};
use crate::algebra::budget::{Budget, Decided, Undecided};
use crate::algebra::double_double::DoubleDouble;
use crate::algebra::field::{Real, RealPoly};
use crate::algebra::int_poly::IntPoly;
use crate::algebra::real_poly::{clear_denominators, reduce};
use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::IBig;
use dashu_ratio::RBig;
use std::array::from_fn;

const NOT_FINITE: Undecided = Undecided("a parameter is beyond the range of floating point");
/// More bits than a double-double holds, and fewer than an `i128` does.
const KEPT_BITS: usize = 120;

/// x, y, z and w, with no common factor.
pub(super) struct ExactRows([IntPoly; 4]);

impl ExactRows {
    /// From rational coefficients in ascending powers.
    pub fn new(rows: [Vec<RBig>; 4], budget: &Budget) -> Decided<Self> {
        let mut rows = rows.map(|row| RealPoly::new(row.into_iter().map(Real::from).collect()));
        reduce(&mut rows, budget)?;
        Ok(Self(rows.map(|row| row.as_integers().unwrap_or_default())))
    }

    pub fn degree(&self) -> usize {
        self.0.iter().map(IntPoly::degree).max().unwrap_or(0)
    }

    /// The coefficients in ascending powers.
    pub fn powers(&self) -> Vec<CoefficientColumn> {
        columns(&self.0, self.degree())
    }

    /// The control points over a chart, at a degree no lower than the curve's. With an `arc`, the
    /// chart's half line stands for that arc.
    pub fn piece(
        &self,
        chart: &PieceChart,
        arc: Option<&[RBig; 2]>,
        degree: usize,
        budget: &Budget,
    ) -> Decided<Vec<CoefficientColumn>> {
        let mut ends = chart.exact_ends().ok_or(NOT_FINITE)?;
        if let Some([start, end]) = arc {
            ends = ends.map(|[x, y]| [&x * end + &y * start, x + y]);
        }
        let line = |k: usize| RealPoly::new(ends.iter().map(|end| end[k].clone().into()).collect());
        let mut lines = [line(0), line(1)];
        clear_denominators(&mut lines, budget)?;
        let [above, below] = lines.map(|line| line.as_integers().unwrap_or_default());

        // Horner's rule for t = above / below, with the denominator cleared.
        let (own, words) = (self.degree(), |rows: &[IntPoly]| longest(rows) / 64 + 1);
        let factor_words = words(&self.0) + 2 * longest([&above, &below]).div_ceil(64);
        let (mut sums, mut power) = (<[IntPoly; 4]>::default(), IntPoly::constant(1));
        for k in (0..=own).rev() {
            budget.spend(16 * (own - k + 1), [words(&sums), factor_words.div_ceil(4)])?;
            for (sum, row) in sums.iter_mut().zip(&self.0) {
                *sum = &above * &*sum;
                if let Some(coefficient) = row.coefficients().get(k).filter(|c| !c.is_zero()) {
                    *sum = &*sum + &(&power * coefficient);
                }
            }
            power = &below * &power;
        }
        let raising = IntPoly::new(vec![IBig::ONE; 2]).pow(degree - own);
        let mut piece = columns(&sums.map(|sum| &raising * &sum), degree);
        divide_by_binomials(&mut piece, degree + 1);
        Ok(piece)
    }

    /// Divides by t − root and drops the remainder, working from the end where that is stable.
    pub fn without_root(&self, root: f64, budget: &Budget) -> Decided<Self> {
        let is_small = root.abs() <= 1.0;
        let factor = RBig::try_from(if is_small { root } else { 1.0 / root });
        let (factor, degree) = (factor.map_err(|_| NOT_FINITE)?, self.degree());
        let words = longest(&self.0) / 64 + degree;
        budget.spend(16 * degree, [words, words])?;
        let quotient = |row: &IntPoly| {
            let mut carried = RBig::ZERO;
            let next = |k: usize| {
                let coefficient = row.coefficients().get(if is_small { degree - k } else { k });
                carried = &carried * &factor + coefficient.unwrap_or(&IBig::ZERO);
                carried.clone()
            };
            let mut quotient: Vec<RBig> = (0..degree).map(next).collect();
            if is_small {
                quotient.reverse();
            }
            quotient
        };
        Self::new(self.0.each_ref().map(quotient), budget)
    }
}

fn bits(integer: &IBig) -> usize {
    integer.unsigned_abs().bit_len()
}

/// The bits of the longest coefficient.
fn longest<'a>(rows: impl IntoIterator<Item = &'a IntPoly>) -> usize {
    rows.into_iter().flat_map(IntPoly::coefficients).map(bits).max().unwrap_or(0)
}

/// The coefficients to 32 digits each, scaled together so that the largest is about 1.
fn columns(rows: &[IntPoly; 4], degree: usize) -> Vec<CoefficientColumn> {
    let most = longest(rows);
    let half_to_the = |exponent: usize| 0.5f64.powi(exponent.try_into().unwrap_or(i32::MAX));
    let rounded = |integer: &IBig| {
        let length = bits(integer);
        let top = i128::try_from(integer >> length.saturating_sub(KEPT_BITS)).unwrap_or_default();
        let high = top as f64;
        let leading = DoubleDouble::sum(high, (top - high as i128) as f64);
        leading * half_to_the(length.min(KEPT_BITS)) * half_to_the(most - length)
    };
    let entry = |axis: usize, k: usize| rows[axis].coefficients().get(k).map(rounded);
    (0..=degree)
        .map(|k| CoefficientColumn::new(from_fn(|axis| entry(axis, k).unwrap_or_default())))
        .collect()
}
