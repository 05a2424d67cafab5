//! A stand-in of low degree for a Bernstein polynomial, by Chebyshev interpolation.
//!
//! Sturm chains and companion matrices need the power basis, which is ill-conditioned at high
//! degree. On a short enough interval a polynomial of any degree is one of low degree to rounding.

use super::bernstein;
use super::power::largest_magnitude;
use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

/// Going from Chebyshev polynomials to powers costs up to five digits at this degree.
pub(super) const MAX_DEGREE: usize = 16;
/// Interpolation takes one node for each coefficient.
const NODES: usize = MAX_DEGREE + 1;
/// Chebyshev coefficients below this share of the largest are rounding.
const NEGLIGIBLE: f64 = 1e-13;

/// `CHEBYSHEV[k][j]` is the polynomial T_k at node j.
static CHEBYSHEV: LazyLock<[[f64; NODES]; NODES]> = LazyLock::new(|| {
    from_fn(|k| from_fn(|j| (k as f64 * PI * (j as f64 + 0.5) / NODES as f64).cos()))
});

/// A polynomial in powers of x = 2u − 1.
pub(super) struct Proxy {
    powers: [f64; NODES],
    length: usize,
    /// Whether it equals the original to rounding.
    pub is_faithful: bool,
}

impl Proxy {
    pub fn of(piece: &[f64]) -> Self {
        let values = CHEBYSHEV[1].map(|x| bernstein::evaluate(piece, (x + 1.0) / 2.0));
        let mut series =
            CHEBYSHEV.map(|row| row.iter().zip(values).map(|(t, y)| t * y).sum::<f64>());
        series[0] /= 2.0;
        let negligible = NEGLIGIBLE * largest_magnitude(&series);
        let length = series.iter().rposition(|term| term.abs() > negligible).unwrap_or(0) + 1;

        let mut powers = [0.0; NODES];
        // T₋₁ = x and T₀ = 1 start the recurrence.
        let mut older: [f64; NODES] = from_fn(|power| f64::from(power == 1));
        let mut newer: [f64; NODES] = from_fn(|power| f64::from(power == 0));
        for term in &series[..length] {
            powers = from_fn(|power| powers[power] + term * newer[power]);
            let shifted = |power: usize| if power == 0 { 0.0 } else { newer[power - 1] };
            (older, newer) = (newer, from_fn(|power| 2.0 * shifted(power) - older[power]));
        }
        Self { powers, length, is_faithful: piece.len() <= NODES || length < MAX_DEGREE }
    }

    pub fn powers(&self) -> &[f64] {
        &self.powers[..self.length]
    }
}
