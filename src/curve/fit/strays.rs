//! Finds gross outliers from the polygon alone, before they can bend a curve or its parameter.

use super::noise::median;
use super::track::Point;
use nalgebra::{Matrix3, Vector3};

/// The longest run of outliers. More points in a row are taken to be part of the curve.
const LONGEST_RUN: usize = 5;
/// Steps in a block whose median is the usual step there: enough to outvote two runs of outliers.
const BLOCK: usize = 21;
/// Dropping a point must shorten the polygon by this many usual steps. The tip of a hairpin saves
/// two at most.
const DETOUR_STEPS: f64 = 3.5;
/// A step under this many usual ones cannot be part of such a detour.
const LONG_STEP: f64 = 2.0;
/// Standard deviations between a spike and the chord of its neighbours, whose noise counts too.
const SPIKE_SIGMAS: f64 = 6.0;
/// The longest run that is tested as a spike.
const LONGEST_SPIKE: usize = 2;

/// Points at each end that must each follow on from those before them.
const END_POINTS: usize = 3;
/// Points from which the next is predicted.
const END_SUPPORT: usize = 9;
/// Standard errors by which a point at an end may miss the prediction.
const END_SIGMAS: f64 = 5.0;
/// A curve that bends too fast for that gets a second, stricter chance with fewer points.
const SHORT_SUPPORT: usize = 4;
const SHORT_SIGMAS: f64 = 3.0;
/// The last step may be this many times the longest before it, as one in 100 random steps is.
const END_STEP_RATIO: f64 = 2.5;

/// The positions, in order, of the points that a much shorter polygon leaves out.
///
/// This is the shortest path through the list, with a price on each point that it skips.
pub(super) fn detours(points: &[Point]) -> Vec<usize> {
    let lengths: Vec<f64> = points.windows(2).map(|pair| (pair[1] - pair[0]).norm()).collect();
    let medians = block_medians(&lengths);
    let usual = |k: usize| {
        let block = |k: usize| medians[(k / BLOCK).min(medians.len() - 1)];
        block(k.saturating_sub(BLOCK / 2)).max(block(k + BLOCK / 2))
    };
    let long: Vec<bool> = (0..lengths.len()).map(|k| lengths[k] > LONG_STEP * usual(k)).collect();
    if !long.contains(&true) {
        return Vec::new();
    }
    let price = |k: usize, skipped: usize| DETOUR_STEPS * usual(k) * skipped as f64;
    // For each point, the cost of the best path that ends there, and the run skipped just before.
    let mut costs = vec![0.0; points.len()];
    let mut skips = vec![0u8; points.len()];
    let mut since_long = usize::MAX;
    for k in 1..points.len() {
        since_long = if long[k - 1] { 0 } else { since_long.saturating_add(1) };
        costs[k] = costs[k - 1] + lengths[k - 1];
        for run in since_long.max(1)..=LONGEST_RUN.min(k) {
            let from = k.checked_sub(run + 1);
            let way = from.map_or(0.0, |from| costs[from] + (points[k] - points[from]).norm());
            let cost = way + price(k - run / 2 - 1, run);
            if cost < costs[k] {
                (costs[k], skips[k]) = (cost, run as u8);
            }
        }
    }
    let last = points.len() - 1;
    let ending = |run: &usize| costs[last - run] + price(last, *run);
    let tail = (0..=LONGEST_RUN.min(last)).min_by(|a, b| ending(a).total_cmp(&ending(b)));
    let mut kept = last - tail.unwrap_or(0);
    let mut dropped: Vec<usize> = (kept + 1..=last).rev().collect();
    while kept > 0 {
        let first = kept - usize::from(skips[kept]);
        dropped.extend((first..kept).rev());
        kept = first.saturating_sub(1);
    }
    dropped.reverse();
    dropped
}

/// Of sorted positions in a list, those inside it, and how many run unbroken from each of its ends.
pub(super) fn split_off_ends(positions: &[usize], count: usize) -> (&[usize], [usize; 2]) {
    let head = positions.iter().zip(0..).take_while(|(a, b)| *a == b).count();
    let rest = &positions[head..];
    let tail = rest.iter().rev().zip((0..count).rev()).take_while(|(a, b)| *a == b).count();
    (&rest[..rest.len() - tail], [head, tail])
}

fn block_medians(lengths: &[f64]) -> Vec<f64> {
    let size = BLOCK.min(lengths.len());
    let block_median = |start: usize| {
        let mut block = [0.0; BLOCK];
        block[..size].copy_from_slice(&lengths[start.min(lengths.len() - size)..][..size]);
        median(&mut block[..size])
    };
    (0..lengths.len()).step_by(BLOCK).map(block_median).collect()
}

/// The positions, in order, of points that stick out where the polygon runs on smoothly without
/// them. It does not at a corner or the tip of a hairpin, so those are kept.
pub(super) fn spikes(points: &[Point], sigma: f64) -> Vec<usize> {
    let floor = SPIKE_SIGMAS * sigma;
    let mut found = Vec::new();
    let (mut earlier, mut before) = (points[0], points[1]);
    let mut k = 2;
    while k + 2 < points.len() {
        let is_spike = |&run: &usize| {
            let Some(&[after, later]) = points[k + run..].first_chunk() else { return false };
            let chord = after - before;
            let beyond = |limit: f64| {
                points[k..k + run].iter().all(|point| off_segment(point - before, chord, limit))
            };
            beyond(floor) && beyond(floor + bend_allowance(before - earlier, chord, later - after))
        };
        if let Some(run) = (1..=LONGEST_SPIKE).find(is_spike) {
            found.extend(k..k + run);
            k += run;
        }
        (earlier, before) = (before, points[k]);
        k += 1;
    }
    found
}

/// Whether a point is farther than `limit` from the segment between the origin and `chord`.
#[inline(always)]
fn off_segment(point: Point, chord: Point, limit: f64) -> bool {
    let (along, square) = (point.dot(&chord), chord.norm_squared());
    if along <= 0.0 {
        point.norm_squared() > limit * limit
    } else if along >= square {
        (point - chord).norm_squared() > limit * limit
    } else {
        point.cross(&chord).norm_squared() > limit * limit * square
    }
}

/// Twice as far as a corner could stand from a chord, given the steps into and out of it.
fn bend_allowance(into: Point, chord: Point, out: Point) -> f64 {
    let lengths = [into, chord, out].map(|step| step.norm().max(f64::MIN_POSITIVE));
    let heading = chord / lengths[1];
    let bend = (into / lengths[0] - heading).norm() + (out / lengths[2] - heading).norm();
    0.5 * bend * lengths[1].max(lengths[0] + lengths[2])
}

/// The positions, in order, of points at the ends of a list that do not follow on.
///
/// A fit cannot find these, since nothing beyond an end holds the curve back from following them.
/// `suspects` counts the points at each end that a shorter polygon would leave out. They may only
/// be speeding up, so they are tested like the rest.
pub(super) fn loose_ends(points: &[Point], sigma: f64, suspects: [usize; 2]) -> Vec<usize> {
    let count = points.len();
    let [head, tail] = suspects.map(|suspects| suspects.max(END_POINTS));
    let support = END_SUPPORT.min(count.saturating_sub(head + tail));
    if support < SHORT_SUPPORT {
        return Vec::new();
    }
    let mut found = loose_end(points, (0..head + support).rev(), support, sigma);
    found.reverse();
    found.extend(loose_end(points, count - tail - support..count, support, sigma));
    found
}

fn loose_end(
    points: &[Point],
    mut outward: impl Iterator<Item = usize>,
    size: usize,
    sigma: f64,
) -> Vec<usize> {
    let mut support: Vec<Point> = outward.by_ref().take(size).map(|k| points[k]).collect();
    let mut found = Vec::new();
    let mut skipped = 0;
    for k in outward {
        if follows(&support, points[k], skipped, sigma) {
            support.rotate_left(1);
            support[size - 1] = points[k];
            skipped = 0;
        } else {
            found.push(k);
            skipped += 1;
        }
    }
    found
}

/// Whether `next` carries on from `support`, about `skipped + 1` steps further on.
fn follows(support: &[Point], next: Point, skipped: usize, sigma: f64) -> bool {
    let squares = support.windows(2).map(|pair| (pair[1] - pair[0]).norm_squared());
    let longest = squares.fold(0.0, f64::max).sqrt();
    let step = (next - support[support.len() - 1]).norm();
    step < END_SIGMAS * sigma
        || step < (END_STEP_RATIO + skipped as f64) * longest
            && (surprise(support, next, sigma) < END_SIGMAS
                || surprise(&support[support.len() - SHORT_SUPPORT..], next, sigma) < SHORT_SIGMAS)
}

/// By how many standard errors `next` misses the parabola that fits `support` best.
fn surprise(support: &[Point], next: Point, sigma: f64) -> f64 {
    let last = support[support.len() - 1];
    let axis = (last - support[0]) / (last - support[0]).norm_squared();
    let powers = |point: &Point| {
        let x = (point - last).dot(&axis);
        Vector3::new(1.0, x, x * x)
    };
    let gram: Matrix3<f64> = support.iter().map(|p| powers(p) * powers(p).transpose()).sum();
    let sums: Matrix3<f64> = support.iter().map(|p| (p - last) * powers(p).transpose()).sum();
    let inverse = gram.try_inverse().unwrap_or_default();
    let parabola = sums * inverse;
    let miss = |point: &Point| (point - last - parabola * powers(point)).norm_squared();
    let scatter = support.iter().map(miss).sum::<f64>() / (support.len() - 3) as f64;
    let leverage = powers(&next).dot(&(inverse * powers(&next)));
    // Points that give no parabola, such as a loop, give no cause for surprise either.
    (miss(&next) / (scatter.max(sigma * sigma) * (1.0 + leverage))).max(0.0).sqrt()
}
