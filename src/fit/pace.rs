//! Turns lengths into steps of a parameter that slows down where the points do.
//!
//! Points that were taken at a steady rate crowd round the tip of a hairpin. In length such a tip
//! is a kink, and in time it is a parabola, which takes far fewer knots. Where the pace changes
//! abruptly the reverse is true, and the lengths are left as they are.

use super::spacing::mean;

/// Steps over which the speed is averaged: enough to smooth out uneven sampling.
const BLOCK: usize = 8;
/// The speed may change by this many times its mean from one block to the next.
const SPEED_JUMP: f64 = 2.0;
/// Speeds under this share of the mean count as standing still, which takes up no parameter.
const CRAWL: f64 = 0.1;
/// A step this many times its neighbour means that a row is missing, or that the rate has changed.
const STEP_JUMP: f64 = 1.7;

/// Divides each step by the speed around it. Uneven steps stay uneven.
pub(super) fn by_speed(steps: &mut [f64]) {
    let (count, blocks, overall) = (steps.len(), steps.len() / BLOCK, mean(steps));
    let block = |k: usize| &steps[k * count / blocks..(k + 1) * count / blocks];
    let speeds: Vec<f64> = (0..blocks).map(|k| (mean(block(k)) / overall).max(CRAWL)).collect();
    if blocks < 2 || speeds.array_windows().any(|[a, b]| (a - b).abs() > SPEED_JUMP) {
        return;
    }
    // The speed is linear from the middle of one block to the middle of the next, and past the
    // ends.
    let middle = |k: usize| (2 * k + 1) * count / (2 * blocks);
    for (k, &[left, right]) in speeds.array_windows().enumerate() {
        let (from, to) = (middle(k), middle(k + 1));
        let covered = if k == 0 { 0 } else { from }..if k + 2 == blocks { count } else { to };
        let slope = (right - left) / (to - from) as f64;
        let mut speed = left + slope * (covered.start as f64 + 0.5 - from as f64);
        for step in &mut steps[covered] {
            *step /= speed.max(0.5 * left.min(right));
            speed += slope;
        }
    }
}

/// Makes the steps equal, allowing for the points that are `missing` from each, and says whether it
/// could.
pub(super) fn by_count(steps: &mut [f64], missing: impl Fn(usize) -> usize) -> bool {
    let counts: Vec<f32> = (0..steps.len()).map(|k| (missing(k) + 1) as f32).collect();
    let unit = steps.iter().sum::<f64>() / counts.iter().copied().map(f64::from).sum::<f64>();
    let jumps = |k: usize| {
        let [a, b] = [k - 1, k].map(|k| steps[k] / f64::from(counts[k]));
        a.max(b) > STEP_JUMP * a.min(b) + CRAWL * unit
    };
    if (1..steps.len()).any(jumps) {
        return false;
    }
    for (step, count) in steps.iter_mut().zip(counts) {
        *step = unit * f64::from(count);
    }
    true
}

/// Replaces each step by its square root, keeping their sum.
pub(super) fn by_root(steps: &mut [f64]) {
    let unit = steps.iter().sum::<f64>() / steps.iter().map(|step| step.sqrt()).sum::<f64>();
    for step in steps {
        *step = unit * step.sqrt();
    }
}
