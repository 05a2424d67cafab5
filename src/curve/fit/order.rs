//! Whether the points follow one curve in order, and whether that curve closes.

use super::track::Point;
use crate::{Error, Result};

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
/// A closing step may be this many times the longest of those.
const CLOSING_RATIO: f64 = 1.5;
/// Noise can part the two ends of a closed curve by this many standard deviations.
const CLOSING_SIGMAS: f64 = 4.0;
/// The cosine of the sharpest turn into or out of a closing step.
const CLOSING_TURN: f64 = 0.7;

/// Refuses a list that is shuffled, or that hops between branches as one sorted by x does.
pub(super) fn check(points: &[Point]) -> Result<()> {
    if points.len() < FEWEST_TO_JUDGE {
        return Ok(());
    }
    let (mut reversals, mut hops) = (0, 0);
    for k in 1..points.len() - 1 {
        let step = points[k] - points[k - 1];
        let square = step.norm_squared();
        if square < JUMP * JUMP {
            continue;
        }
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
/// `missing` counts the outliers that were dropped from between the two.
pub(super) fn closes(points: &[Point], sigma: f64, missing: usize) -> bool {
    let last = points.len() - 1;
    let closing = points[0] - points[last];
    let length = closing.norm();
    let reach = END_STEPS.min(last / 2);
    let longest = [&points[..=reach], &points[last - reach..]]
        .iter()
        .flat_map(|end| end.windows(2))
        .fold(0.0, |most: f64, pair| most.max((pair[1] - pair[0]).norm()));
    // The noise of a few coarse points is overrated, since their bends pass for noise.
    let noise = (CLOSING_SIGMAS * sigma).min(JUMP.max(0.25 * longest));
    if length <= noise {
        return true;
    }
    if length > CLOSING_RATIO * longest * (missing + 1) as f64 {
        return false;
    }
    // A heading is taken over enough points to stand clear of the noise.
    let clear = |heading: &Point| heading.norm() > 2.0 * noise;
    let leaving = points.iter().map(|point| point - points[0]).find(clear);
    let arriving = points.iter().rev().map(|point| points[last] - point).find(clear);
    let (Some(leaving), Some(arriving)) = (leaving, arriving) else { return false };
    let cosines =
        [leaving, arriving].map(|heading| heading.dot(&closing) / heading.norm() / length);
    let slack = noise / length;
    cosines[0].max(cosines[1]) > CLOSING_TURN - slack && cosines[0].min(cosines[1]) > -0.6 - slack
}
