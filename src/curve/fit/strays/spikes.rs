//! Single outliers where the points crowd, as at the tip of a hairpin, and no curve can be read.

use super::super::track::Point;

/// Steps on each side whose third longest is the usual one: the two longest may lead to an outlier.
const SIDE: usize = 4;
/// Visiting a spike lengthens the polygon by this many usual steps. A tip adds two at most.
const DETOUR_STEPS: f64 = 3.0;
/// It also lengthens it by this many standard deviations, which noise does at one point in 20,000.
const DETOUR_SIGMAS: f64 = 8.0;

/// The points that the polygon turns back from after going well out of its way.
pub(in super::super) fn spikes(points: &[Point], sigma: f64) -> Vec<usize> {
    let least = DETOUR_SIGMAS * sigma;
    let is_spike = |window: &[Point; 2 * SIDE + 3]| {
        let (into, out) = (window[SIDE + 1] - window[SIDE], window[SIDE + 2] - window[SIDE + 1]);
        if into.dot(&out) > 0.0 || 4.0 * into.norm_squared() < least * least {
            return false;
        }
        let mut around: [f64; 2 * SIDE] = std::array::from_fn(|k| {
            let from = if k < SIDE { k } else { k + 2 };
            (window[from + 1] - window[from]).norm()
        });
        around.sort_unstable_by(f64::total_cmp);
        let detour = into.norm() + out.norm() - (into + out).norm();
        detour > least.max(DETOUR_STEPS * around[2 * SIDE - 3])
    };
    let windows = points.array_windows().zip(SIDE + 1..);
    windows.filter_map(|(window, middle)| is_spike(window).then_some(middle)).collect()
}
