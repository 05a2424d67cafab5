//! Single outliers where the points crowd, as at the tip of a hairpin, and no curve can be read.

use super::super::sieve::sieve;
use super::super::track::Track;
use crate::lanes::{Lanes, dot};
use multiversion::multiversion;

/// Steps on each side whose third longest is the usual one: the two longest may lead to an outlier.
const SIDE: usize = 4;
/// Visiting a spike lengthens the polygon by this many usual steps. A tip adds two at most.
const DETOUR_STEPS: f64 = 3.0;
/// It also lengthens it by this many standard deviations, which noise does at one point in 20,000.
const DETOUR_SIGMAS: f64 = 8.0;

/// The points that the polygon turns back from after going well out of its way.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
pub(in super::super) fn spikes(track: &Track, sigma: f64) -> Vec<usize> {
    let least = DETOUR_SIGMAS * sigma;
    let mut found = sieve(
        SIDE + 1..track.points.len().saturating_sub(SIDE + 1),
        #[inline(always)]
        |first| {
            let (into, out) = (track.columns.way(first, [-1, 0]), track.columns.way(first, [0, 1]));
            let turns_back = Lanes::default() - dot::<3>(&into, &out);
            turns_back.min(dot::<3>(&into, &into) * 4.0 - least * least)
        },
    );
    found.retain(|middle| {
        let window = &track.points[middle - SIDE - 1..];
        let (into, out) = (window[SIDE + 1] - window[SIDE], window[SIDE + 2] - window[SIDE + 1]);
        let mut around: [f64; 2 * SIDE] = std::array::from_fn(|k| {
            let from = if k < SIDE { k } else { k + 2 };
            (window[from + 1] - window[from]).norm()
        });
        around.sort_unstable_by(f64::total_cmp);
        let detour = into.norm() + out.norm() - (into + out).norm();
        detour > least.max(DETOUR_STEPS * around[2 * SIDE - 3])
    });
    found
}
