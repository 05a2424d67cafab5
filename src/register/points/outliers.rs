//! Which points the match shows to be wrong.
//!
//! A point far from the projection is an outlier if the list *jumps* to it. Where the list leaves
//! the projection gradually it has another shape, or runs on past the end, and those points stay.

use crate::optimize::loss::median;

/// Gaussian noise puts one point in 16,000 further from the curve than this many deviations.
pub(super) const OUTLIER: f64 = 4.0;
/// A run of up to this many far points has no shape of its own.
const SHORT_RUN: usize = 5;
/// In a list under this many times as long as a run, that run may be a part of the shape.
const LIST_PER_RUN: usize = 16;
/// A longer run was jumped to if its first and last residuals are this share of its median one.
const JUMP: f64 = 0.5;

/// Marks the outliers among the residuals of one chain. Those beyond `limit` are far. A run at an
/// end of the chain stays if `runs_on` says that it continues the curve.
pub(super) fn mark_outliers(
    sizes: &[f64],
    limit: f64,
    runs_on: impl Fn(std::ops::Range<usize>) -> bool,
    mut mark: impl FnMut(usize),
) {
    let (short, mut start) = ((sizes.len() / LIST_PER_RUN).clamp(1, SHORT_RUN), 0);
    for run in sizes.chunk_by(|a, b| (*a > limit) == (*b > limit)) {
        let range = start..start + run.len();
        start = range.end;
        let [is_first, is_last] = [range.start == 0, range.end == sizes.len()];
        if run[0] <= limit || (is_first || is_last) && runs_on(range.clone()) {
            continue;
        }
        let edges = [(!is_first).then_some(run[0]), (!is_last).then_some(run[run.len() - 1])];
        let is_cut_off = || {
            let least = (JUMP * median(run.iter().copied())).max(2.0 * limit);
            !(is_first && is_last) && edges.into_iter().flatten().all(|edge| edge >= least)
        };
        if run.len() <= short || is_cut_off() {
            range.for_each(&mut mark);
            continue;
        }
        // Spikes on top of a stretch that has another shape.
        for index in range {
            let around = &sizes[index.saturating_sub(short)..(index + short + 1).min(sizes.len())];
            if sizes[index] > 2.0 * median(around.iter().copied()) + limit {
                mark(index);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outliers(far: impl Fn(usize) -> f64) -> Vec<usize> {
        let (sizes, mut found) = ((0..200).map(|k| 1.0 + far(k)).collect::<Vec<_>>(), Vec::new());
        mark_outliers(&sizes, OUTLIER, |_| false, |index| found.push(index));
        found
    }

    #[test]
    fn jumps_are_outliers_and_a_dent_is_not() {
        let dent = |k: usize| 40.0 * (-((k as f64 - 100.0) / 9.0).powi(2)).exp();
        assert!(outliers(dent).is_empty());
        assert_eq!(outliers(|k| dent(k) + if k == 98 || k == 7 { 300.0 } else { 0.0 }), [7, 98]);
        let another_object = |k: usize| if (50..80).contains(&k) { 90.0 + k as f64 } else { 0.0 };
        assert_eq!(outliers(another_object), (50..80).collect::<Vec<_>>());
    }
}
