//! Brent's method on a bracket that holds a sign change.

use roots::Convergency;

/// Bisection alone narrows any bracket in use to a few units in the last place within this many.
const MAX_STEPS: usize = 400;

/// Stops on a relative width; the stock rule would stop on any small value or small root.
struct Relative {
    noise: f64,
}

impl Convergency<f64> for Relative {
    fn is_root_found(&mut self, value: f64) -> bool {
        value.abs() <= self.noise
    }

    fn is_converged(&mut self, a: f64, b: f64) -> bool {
        (a - b).abs() <= 4.0 * f64::EPSILON * a.abs().max(b.abs())
    }

    fn is_iteration_limit_reached(&mut self, steps: usize) -> bool {
        steps >= MAX_STEPS
    }
}

/// The root of `f` in the bracket, or `None` without a sign change. Values within `noise` are zero.
#[inline]
pub(super) fn root_in([a, b]: [f64; 2], noise: f64, f: impl Fn(f64) -> f64) -> Option<f64> {
    roots::find_root_brent(a, b, f, &mut Relative { noise }).ok()
}
