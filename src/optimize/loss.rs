//! Robust losses. Each is the square of a small residual, and grows more slowly past its threshold.

use crate::lanes::Lanes;

/// The standard deviation of Gaussian noise over its median magnitude.
const DEVIATION_PER_MEDIAN: f64 = 1.4826;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Loss {
    /// A residual past the threshold counts by its length, so it still pulls.
    Huber(f64),
    /// No residual costs more than the threshold's square, so a far one lets go.
    GemanMcClure(f64),
}

impl Loss {
    /// The losses of squared residuals, and the least-squares weights that share their gradient.
    #[inline(always)]
    pub fn of(self, squares: Lanes) -> (Lanes, Lanes) {
        let one = Lanes::splat(1.0);
        match self {
            Self::Huber(threshold) => {
                let stretch = (squares * threshold.powi(-2) + 1.0).sqrt();
                (squares * 2.0 / (stretch + 1.0), one / stretch)
            }
            Self::GemanMcClure(threshold) => {
                let shrink = one / (squares * threshold.powi(-2) + 1.0);
                (squares * shrink, shrink * shrink)
            }
        }
    }
}

/// The median of values that are not negative, or zero if there are none.
pub(crate) fn median(values: impl Iterator<Item = f64>) -> f64 {
    // Their bits are in their order, and integers compare faster.
    let mut bits = Vec::with_capacity(values.size_hint().1.unwrap_or_default());
    bits.extend(values.map(f64::to_bits));
    let middle = bits.len() / 2;
    if bits.is_empty() { 0.0 } else { f64::from_bits(*bits.select_nth_unstable(middle).1) }
}

/// The standard deviation of Gaussian residuals, by an estimate that outliers barely move.
pub(crate) fn robust_deviation(residuals: impl Iterator<Item = f64>) -> f64 {
    DEVIATION_PER_MEDIAN * median(residuals.map(f64::abs))
}
