//! Whether a list is in order along a curve, and whether that curve closes.

use super::samples::{Point, Sample, probes, step};
use crate::definition::Points;

/// A shorter list can be a coarse polygon in any order.
const FEWEST_TO_JUDGE: usize = 10;
/// A shuffled list turns back after a long step at two points in three. This share is evidence.
const SHUFFLED_SHARE: f64 = 0.45;
/// A step is long if it is this share of the reach of the whole list.
const LONG_STEP: f64 = 0.2;
/// A sorted list comes back within this many points to the branch that it has left.
const RETURN_WITHIN: usize = 32;
/// A point is near an end or the middle of a step if it is within this share of the step's length.
const NEAR: f64 = 0.25;
/// Outliers and noise make fewer hops than this share of the steps.
const HOPPING_SHARE: f64 = 0.1;
/// A closing step may be this many times the longest of the steps beside it.
const CLOSING_STEP: f64 = 1.7;
/// The cosine of the sharpest turn into or out of a closing step on a smooth curve.
const SMOOTH_TURN: f64 = 0.85;

/// The evidence that a list is plainly in no order: shuffled, sorted by one coordinate, or in
/// raster order. A list that merely wanders or jitters gives none.
pub(crate) fn disorder(list: &Points) -> Option<&'static str> {
    let points = &list.points[..];
    if points.len() < FEWEST_TO_JUDGE {
        None
    } else if is_sorted_across_branches(points) {
        Some("they hop between branches, as when sorted by one coordinate")
    } else {
        is_shuffled(points).then_some("they jump to and fro across the whole shape")
    }
}

fn is_shuffled(points: &[[f64; 3]]) -> bool {
    let step = |k: usize| Point::from(points[k + 1]) - Point::from(points[k]);
    let places = probes(points.len() - 2);
    let needed = SHUFFLED_SHARE * places.len() as f64 + 2.0;
    let reversals = places.filter(|&k| step(k).dot(&step(k + 1)) < 0.0);
    if reversals.clone().count() as f64 <= needed {
        return false;
    }
    // The reach is a distance between two runs of points, so that outliers do not add to it.
    let runs = || points.as_chunks::<3>().0.iter();
    let apart = |a: &[[f64; 3]; 3], b: &[[f64; 3]; 3]| {
        (0..3).map(|k| (Point::from(a[k]) - Point::from(b[k])).norm()).fold(f64::MAX, f64::min)
    };
    let from = |a| runs().map(|b| apart(a, b)).fold(0.0, f64::max);
    let reach = runs().step_by(points.len() / FEWEST_TO_JUDGE).map(from).fold(f64::MAX, f64::min);
    reversals.filter(|&k| step(k).norm() > LONG_STEP * reach).count() as f64 > needed
}

/// Whether one coordinate never turns back, while many steps are hops: they cross empty
/// space, with other points of the list near both their ends.
fn is_sorted_across_branches(points: &[[f64; 3]]) -> bool {
    let way = Point::from(points[points.len() - 1]) - Point::from(points[0]);
    let is_sorted = |axis: usize| points.is_sorted_by_key(|point| point[axis] * way[axis].signum());
    if !(0..3).any(|axis| way[axis] != 0.0 && is_sorted(axis)) {
        return false;
    }
    let starts = (1..points.len()).step_by(points.len().div_ceil(RETURN_WITHIN.pow(2)) | 1);
    let is_hop = |&k: &usize| {
        let (from, to) = (Point::from(points[k - 1]), Point::from(points[k]));
        let visits = |others: &[[f64; 3]], place: Point| {
            let limit = NEAR * NEAR * (to - from).norm_squared();
            others.iter().any(|&other| (Point::from(other) - place).norm_squared() < limit)
        };
        let earlier = &points[k.saturating_sub(RETURN_WITHIN)..k];
        let later = &points[k..points.len().min(k + RETURN_WITHIN)];
        let is_empty = |others| !visits(others, from.lerp(&to, 0.5));
        visits(later, from) && visits(earlier, to) && is_empty(earlier) && is_empty(later)
    };
    starts.clone().filter(is_hop).count() as f64 > HOPPING_SHARE * starts.len() as f64 + 2.0
}

/// Whether the step from the last sample to the first is like its neighbours, given that `missing`
/// outliers were dropped from it.
pub(super) fn closes(samples: &[Sample], missing: usize) -> bool {
    let last = samples.len() - 1;
    let longest =
        |steps: [usize; 4]| steps.map(|k| step(samples, k).norm()).into_iter().fold(0.0, f64::max);
    let near = [0, 1, 2, 3].map(|k: usize| k.min(last / 2 - 1));
    // The ends of a loop are neighbours, so they move at much the same speed.
    let (head, tail) = (longest(near), longest(near.map(|k| last - 1 - k)));
    let usual = head.midpoint(tail).min(2.0 * head.min(tail));
    let closing = samples[0].point - samples[last].point;
    let [leaving, arriving] = [0, last - 1].map(|k| step(samples, k).angle(&closing).cos());
    let allowed = match [leaving, arriving].map(|cosine| cosine > SMOOTH_TURN) {
        [true, true] => CLOSING_STEP + missing as f64,
        // A list may close at a corner, but not by turning back.
        _ if leaving + arriving > 0.0 && leaving.min(arriving) > -SMOOTH_TURN => 1.1,
        _ => 0.0,
    };
    closing.norm() < allowed * usual
}
