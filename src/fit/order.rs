//! Whether the points follow one curve in order, and whether that curve closes.

use super::sieve::sieve;
use super::track::{Point, Track};
use crate::error::{Error, Result};
use crate::lanes::dot;

/// Shorter lists can be a coarse polygon in any order.
const FEWEST_TO_JUDGE: usize = 10;
/// A jump is a step of at least this share of the curve's size.
const JUMP: f64 = 0.05;
/// In a shuffled list about three steps in four turn back, and in an ordered one next to none.
const SHUFFLED_SHARE: f64 = 0.4;
/// A shuffled list's steps are about 1.3 times its size; noise has to be far smaller than that.
const SHUFFLED_STEP: f64 = 0.35;
/// How many points away the list may come back to a branch that it jumped from.
const RETURN_WITHIN: usize = 6;
/// Coming back means landing this near, as a share of the jump. Noise seldom does.
const RETURN_NEARNESS: f64 = 0.15;
/// This share of steps, and at least this many, hopping between branches is no accident.
const HOPPING_SHARE: f64 = 0.05;
const FEWEST_HOPS: usize = 5;

/// Steps at each end that say how long a closing step may be.
const END_STEPS: usize = 8;
/// A closing step may be this many times their mean, plus this many times their spread.
const CLOSING_STEPS: (f64, f64) = (1.5, 3.0);
/// The spread of random steps, in means. A wider one is the work of an outlier.
const WIDEST_SPREAD: f64 = 1.5;
/// Noise can part the two ends of a closed curve by this many standard deviations.
const CLOSING_SIGMAS: f64 = 5.0;
/// The cosine of the sharpest turn into or out of a closing step on a smooth curve.
const SMOOTH_TURN: f64 = 0.85;
/// What each outlier dropped from the closing step takes off that cosine.
const TURN_PER_MISSING: f64 = 0.02;
/// Shorter lists bend so much at each point that neither their noise nor their turns say much.
const COARSE: usize = 24;

/// Refuses a list that is shuffled, or that hops between branches as one sorted by x does.
pub(super) fn check(track: &Track) -> Result<()> {
    let points = &track.points;
    if points.len() < FEWEST_TO_JUDGE {
        return Ok(());
    }
    let (mut reversals, mut hops) = (0, 0);
    let jumps = sieve(1..points.len() - 1, |first| {
        let step = track.columns.way(first, [-1, 0]);
        dot::<3>(&step, &step) - JUMP * JUMP
    });
    for k in jumps {
        let step = points[k] - points[k - 1];
        let square = step.norm_squared();
        let turns_back = step.dot(&(points[k + 1] - points[k])) < 0.0;
        reversals += usize::from(turns_back && square > SHUFFLED_STEP * SHUFFLED_STEP);
        let revisits = |others: &[Point], point: Point| {
            let limit = RETURN_NEARNESS * RETURN_NEARNESS * square;
            others.iter().any(|other| (other - point).norm_squared() < limit)
        };
        let earlier = &points[(k - 1).saturating_sub(RETURN_WITHIN)..k - 1];
        let later = &points[k + 1..points.len().min(k + 1 + RETURN_WITHIN)];
        hops += usize::from(revisits(later, points[k - 1]) && revisits(earlier, points[k]));
    }
    let count = points.len() as f64;
    if hops >= FEWEST_HOPS && hops as f64 > HOPPING_SHARE * count {
        Err(disorder("they hop between branches, as when sorted by one coordinate"))
    } else if reversals as f64 > SHUFFLED_SHARE * count {
        Err(disorder("they jump to and fro across the whole shape"))
    } else {
        Ok(())
    }
}

pub(super) fn disorder(evidence: &str) -> Error {
    Error::input(
        format_args!("the points are not in order along a curve: {evidence}"),
        "list them in the order in which the curve passes through them",
    )
}

/// Whether the step from the last point to the first is like the others.
///
/// `loose` holds the positions of the points near the ends that may be outliers.
pub(super) fn closes(track: &Track, loose: &[usize], sigma: f64) -> bool {
    let (points, count) = (&track.points, track.points.len());
    let firm = |k: &usize| !loose.contains(k);
    let inward = |end: usize, step: usize| if end == 0 { step } else { count - 1 - step };
    let ends = [0, 1].map(|end| (0..count).map(move |step| inward(end, step)).filter(firm));
    let (mut means, mut longest) = ([0.0; 2], 0.0_f64);
    for (end, mean) in ends.clone().into_iter().zip(&mut means) {
        let (mut total, mut steps) = (0.0, 0);
        for (a, b) in end.clone().zip(end.skip(1)).take(END_STEPS.min(count / 2)) {
            let length = (points[b] - points[a]).norm();
            (total, steps, longest) = (total + length, steps + a.abs_diff(b), longest.max(length));
        }
        *mean = total / steps as f64;
    }
    // The ends of a loop are neighbours, so they move at much the same speed.
    let mean = means[0].midpoint(means[1]).min(2.0 * means[0].min(means[1]));
    let noise = (CLOSING_SIGMAS * sigma).min(if count < COARSE { 0.25 * mean } else { f64::MAX });
    let [Some(first), Some(last)] = ends.clone().map(|mut end| end.next()) else { return false };
    let closing = points[first] - points[last];
    if closing.norm().min((points[0] - points[count - 1]).norm()) <= noise {
        return true;
    }
    // A heading is taken over enough points to stand clear of the noise.
    let [Some(leaving), Some(backward)] = [(0, first), (1, last)].map(|(end, tip)| {
        ends[end].clone().map(|k| points[k] - points[tip]).find(|way| way.norm() > 2.0 * noise)
    }) else {
        return false;
    };
    let length = closing.norm();
    let dropped: usize = track.strays_outside(first, last).iter().sum();
    let missing = (dropped + first + count - 1 - last) as f64;
    let allowance = 0.5 * (noise / length).powi(2) + TURN_PER_MISSING * missing;
    let is_smooth = |heading: Point| {
        heading.dot(&closing) / (heading.norm() * length) + allowance > SMOOTH_TURN
    };

    let usual = (CLOSING_STEPS.0 + missing) * mean;
    match [leaving, -backward].map(is_smooth) {
        [true, true] => {
            length < usual + CLOSING_STEPS.1 * (longest - mean).min(mean * WIDEST_SPREAD)
        }
        _ if missing > 1.0 => false,
        [false, false] if count >= COARSE => missing == 0.0 && length < mean,
        _ => length < usual && (leaving - backward).dot(&closing) > 0.0,
    }
}
