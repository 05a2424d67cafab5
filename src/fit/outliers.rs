//! Points that are plainly off: short runs that leave a curve which goes on without them.
//!
//! A tip or a corner also lies off the chord between its neighbours, but then the curve bends by
//! more around that chord than the tip stands off it.

use super::samples::{FEWEST_POINTS, Point, Sample, off_segment, probes, quantile};

/// In a shorter list no point is called an outlier.
const FEWEST_TO_SCREEN: usize = 12;
/// The longest run of outliers. More points in a row are taken to be part of the curve.
const LONGEST_RUN: usize = 5;
/// Noise alone does not put a point this many standard deviations off its chord.
const DEVIATIONS: f64 = 6.0;
/// Beyond its noise, an outlier lies off its chord by this many times the bend around the chord.
const BENDS: f64 = 1.5;
/// The way to an outlier turns off by at least this angle, unless it is a jump.
const LEAST_TURN: f64 = 0.15;
/// A step is a jump if it is this many times as long as the others.
const JUMP: f64 = 2.5;
/// Outliers can hide each other, so the list is screened again, up to this many times in all.
const PASSES: usize = 6;

/// Removes the outliers from the samples, and returns their indices in a list of `count` points.
pub(super) fn remove(samples: &mut Vec<Sample>, sigma: f64, count: usize) -> Vec<usize> {
    let (mut outliers, noise) = (Vec::new(), DEVIATIONS * sigma);
    for pass in 0..PASSES {
        let last = samples.len() - 1;
        if last + 1 < FEWEST_TO_SCREEN {
            break;
        }
        let (mut found, mut before) = (Vec::new(), 0);
        while before + 1 < last {
            let run = run_after(samples, before, noise);
            found.extend(before + 1..=before + run);
            before += run + 1;
        }
        // An end is judged by its neighbours on one side only, so those are cleared first.
        if found.is_empty() || pass + 1 == PASSES {
            let [head, tail] = [false, true].map(|is_last| run_at_end(samples, noise, is_last));
            found = (0..head).chain(last + 1 - tail..=last).collect();
        }
        if found.is_empty() || found.len() + FEWEST_POINTS > last {
            break;
        }
        for k in found {
            let end = samples.get(k + 1).map_or(count, |next| next.first as usize);
            outliers.extend(samples[k].first as usize..end);
            samples[k].weight = 0.0;
        }
        samples.retain(|sample| sample.weight > 0.0);
    }
    outliers.sort_unstable();
    outliers.dedup();
    outliers
}

/// Few points say little of how the curve may bend between them, so they call for more evidence.
fn caution(samples: &[Sample]) -> f64 {
    1.0 + (3.0 * FEWEST_TO_SCREEN as f64 / samples.len() as f64).powi(2)
}

/// How many samples in a row are outliers, right after the one at `before`.
fn run_after(samples: &[Sample], before: usize, noise: f64) -> usize {
    let (point, last) = (|k: usize| samples[k].point, samples.len() - 1);
    let start = point(before);
    let (heading, step) = (start - point(before.saturating_sub(1)), point(before + 1) - start);
    let (square, usual, along) = (step.norm_squared(), heading.norm_squared(), step.dot(&heading));
    let least = (noise * noise).max(LEAST_TURN * LEAST_TURN * square);
    let goes_on = along > 0.0 && (square - least) * usual < along * along;
    if square < noise * noise || (goes_on && square < 4.0 * JUMP * JUMP * usual) {
        return 0;
    }
    let is_off = |&run: &usize| {
        let (after, end) = (before + run + 1, point(before + run + 1));
        let mut offsets = (before + 1..after).map(|k| off_segment(point(k), start, end) - noise);
        let Some(offset) = offsets.try_fold(f64::MAX, |a, b| (b > 0.0).then(|| a.min(b))) else {
            return false;
        };
        // Points that join both ways in and out smoothly are a tight turn between long edges.
        let is_smooth = |k: usize| {
            (point(k) - point(k - 1)).angle(&(point(k + 1) - point(k))) < 4.0 * LEAST_TURN
        };
        if run > 1 && is_smooth(before + 1) && is_smooth(after - 1) {
            return false;
        }
        // The median of three arms, since the end of one may be another outlier.
        let mut bends = [0, 1, 2].map(|more| {
            let from = point(before.saturating_sub(run + 1 + more));
            let to = point(last.min(after + run + 1 + more));
            let bend = |near: Point, far: Point| {
                let arm = (near - far).norm().max(f64::MIN_POSITIVE);
                off_segment(near, from, to) * ((end - start).norm() / arm).max(1.0)
            };
            bend(start, from).max(bend(end, to))
        });
        // A shallow detour is more likely to be shape than a steep one.
        let shallowness = (0.5 * (end - start).norm() / (offset + noise)).max(1.0);
        offset > BENDS * caution(samples) * shallowness * quantile(&mut bends, 0.5)
    };
    (1..=LONGEST_RUN.min(last - before - 1)).find(is_off).unwrap_or(0)
}

/// How many samples are outliers at one end. They are cut off by a jump that does not lie in line
/// with the curve, or that is far longer than the whole of it.
fn run_at_end(samples: &[Sample], noise: f64, is_last: bool) -> usize {
    let last = samples.len() - 1;
    let point = |k: usize| samples[if is_last { last - k } else { k }].point;
    let step = |k: usize| (point(k + 1) - point(k)).norm();
    let is_cut_off = |&run: &usize| {
        let mut beside: [f64; LONGEST_RUN] = std::array::from_fn(|k| step(run + k));
        let (jump, usual) = (step(run - 1), quantile(&mut beside, 0.5));
        if jump < JUMP * usual + noise || step(run) > JUMP * usual + noise {
            return false;
        }
        // Where long steps are common, as on a polygon, one more is no evidence.
        let long = quantile(&mut probes(last).map(step).collect::<Vec<_>>(), 0.75);
        let (tip, heading) = (point(run), (point(run) - point(run + 3)).normalize());
        let is_off = |k: usize| {
            let (way, length) = (point(k) - tip, (point(k) - tip).norm());
            let is_aside = way.dot(&heading) < (1.0 - LEAST_TURN) * length;
            length > JUMP * caution(samples) * long && (is_aside || length > long * last as f64)
        };
        (0..run).all(is_off)
    };
    // Two ends that coincide vouch for each other, unless both are markers for a missing value.
    let is_loop = (point(0) - point(last)).norm() <= noise
        && step(0).min(step(last - 1)) < step(last / 2) * last as f64;
    if is_loop { 0 } else { (1..=LONGEST_RUN).rev().find(is_cut_off).unwrap_or(0) }
}
