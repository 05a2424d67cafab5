//! The range of tolerances over which the answer holds best, and a tolerance to recommend.

use crate::report::sweep::StableRange;

/// Unrelated curves often come within a tenth of the image's size of each other, so a candidate
/// further than this share is no evidence of a projection.
const CREDIBLE: f64 = 0.05;
/// Advice is drawn from a range at least this wide, by ratio, where the thresholds allow.
const HEADROOM: f64 = 4.0;
/// A double has no more digits to round to.
const MOST_DIGITS: usize = 17;

/// The widest gap between thresholds, by ratio, that accepts only credible eyes. `distances` ascend.
/// Differences below `rounding`, and tolerances above the image's `size`, add no width.
pub(super) fn stable_range(distances: &[f64], rounding: f64, size: f64) -> StableRange {
    let next = |accepted: usize| distances.get(accepted).copied().unwrap_or(f64::INFINITY);
    let ends = |accepted: usize| [distances[accepted - 1].max(rounding), next(accepted).min(size)];
    let width = |accepted: &usize| ends(*accepted)[1] / ends(*accepted)[0];
    let credible = distances.partition_point(|&distance| distance <= CREDIBLE * size);
    // A tolerance far above what is credible would accept false eyes for the next pair of curves.
    let advice = |[low, high]: [f64; 2]| {
        round_middle([low, high.min((CREDIBLE * size).max(HEADROOM * low))])
    };
    match (1..=credible).max_by(|a, b| width(a).total_cmp(&width(b))) {
        None => StableRange { from: 0.0, to: next(0), accepted: 0, recommended: None },
        Some(accepted) => StableRange {
            from: distances[accepted - 1],
            to: next(accepted),
            accepted,
            recommended: Some(advice(ends(accepted))),
        },
    }
}

/// The geometric mean, with the fewest digits that leave it in the middle half of the range.
fn round_middle([low, high]: [f64; 2]) -> f64 {
    let (middle, leeway) = (low.sqrt() * high.sqrt(), (high / low).powf(0.25));
    let decade = format!("1e{}", middle.log10().round());
    let rounded = (0..MOST_DIGITS).map(|decimals| format!("{middle:.decimals$e}"));
    let mut choices = [decade].into_iter().chain(rounded).filter_map(|text| text.parse().ok());
    choices.find(|value| (middle / leeway..=middle * leeway).contains(value)).unwrap_or(low)
}
