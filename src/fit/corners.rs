//! Corners: places where the velocity jumps by far more than it changes on either side.

use super::samples::{Point, Sample};

/// At a corner the velocity changes by this many times what it does at the next samples.
const SHARPNESS: f64 = 6.0;
/// A corner stands this many standard deviations above the noise in the velocity.
const DEVIATIONS: f64 = 4.5;
/// A smaller change of velocity, as a share of the speed, is left to the knots.
const LEAST_TURN: f64 = 0.05;
/// A step this many times as long as the next ones may be the straight edge of a polygon.
const LONG_EDGE: f64 = 2.5;
/// Fewer steps than this are all bends, and show no corner.
const FEWEST_STEPS: usize = 7;
/// The place where two arms meet is extrapolated from them, so it weighs less than a point.
const TIP_WEIGHT: f32 = 0.1;

/// Returns the positions of the corners among the samples, and adds a sample at each tip that lies
/// between two samples. A loop's last sample is a copy of its first.
pub(super) fn mark(samples: &mut Vec<Sample>, closed: bool, sigma: f64) -> Vec<usize> {
    let steps = samples.len() - 1;
    let edge = |k: usize| {
        let k = if k < steps { k } else { k % steps };
        let (from, to) = (&samples[k], &samples[k + 1]);
        let span = to.t - from.t;
        (span, (to.point - from.point) * span.recip())
    };
    let (mut corners, mut sharp) = (Vec::new(), Vec::<(usize, f64)>::new());
    let range = if closed { 0..steps } else { 2..steps.saturating_sub(2) };
    let edges: Vec<_> =
        (range.start..range.end + 4).map(|k| edge(if k < 2 { k + steps } else { k } - 2)).collect();
    for (k, window) in range.zip(edges.array_windows::<5>()).filter(|_| steps >= FEWEST_STEPS) {
        // The widths and the velocities of five steps, with the one in question in the middle.
        let (h, v) = (window.each_ref().map(|edge| edge.0), window.each_ref().map(|edge| &edge.1));
        let change = |a: usize, b: usize| (v[a] - v[b]).norm();
        // A spline would carry the turning of short steps on into a long one, and swing wide.
        let swings = |near: usize, far: usize| {
            2.0 * h[2] > LONG_EDGE * (h[near] + h[far])
                && change(near, far) / (h[near] + h[far]) > 2.0 * change(near, 2) / (h[near] + h[2])
                && change(far, 2).max(change(near, 2)) * h[2] > DEVIATIONS * DEVIATIONS * sigma
        };
        if swings(1, 0) || swings(3, 4) {
            corners.extend([k, k + 1]);
        } else if (v[1] - v[3]).norm_squared() * h[1] * h[3] > (2.0 * DEVIATIONS * sigma).powi(2) {
            let noise =
                |a: usize, b: usize| sigma * (2.0 / h[a].powi(2) + 2.0 / h[b].powi(2)).sqrt();
            let bend = |near: usize, far: usize| {
                let stretch = ((h[1] + 2.0 * h[2] + h[3]) / (2.0 * (h[near] + h[far]))).max(1.0);
                (change(near, far) - noise(near, far)).max(0.0) * stretch
            };
            let smooth = SHARPNESS * bend(1, 0).max(bend(3, 4)) + DEVIATIONS * noise(1, 3);
            let sharpness = change(1, 3) / smooth;
            // A corner shows at two steps when it lies near a sample. The plainer one has it.
            if sharpness > 1.0 && change(1, 3) > LEAST_TURN * v[1].norm() {
                sharp.pop_if(|rival| rival.0 + 1 == k && rival.1 < sharpness);
                let is_free = sharp.last().is_none_or(|rival| rival.0 + 1 < k);
                sharp.extend(is_free.then_some((k, sharpness)));
            }
        }
    }
    let mut tips = Vec::new();
    for (k, _) in sharp {
        let [(before, into), (span, across), (after, out)] = [k + steps - 1, k, k + 1].map(edge);
        let (from, to) = (samples[k], samples[k + 1]);
        let [a, b] = meeting(to.point - from.point, into, out);
        let [first, second] = [(into - across).norm(), (out - across).norm()];
        // Pooled samples are so close that a bend between them is within the noise of a corner.
        let is_apart = from.weight.max(to.weight) <= 1.0 && a.min(b) > sigma.max(1e-3 * span);
        if is_apart && a + b < 2.0 * span.max(before).max(after) {
            let point = (from.point + into * a).lerp(&(to.point - out * b), 0.5);
            let tip = Sample { point, t: from.t + a, first: to.first, weight: TIP_WEIGHT };
            tips.push((k + 1, tip, a + b - span));
        } else if first.max(second) > SHARPNESS * first.min(second) {
            corners.push(k + usize::from(second > first));
        }
    }
    corners.iter_mut().for_each(|k| *k += tips.partition_point(|tip| tip.0 <= *k));
    corners.extend(tips.iter().enumerate().map(|(rank, tip)| tip.0 + rank));
    // Each tip's detour lengthens the parameter of all that follows it.
    let (mut end, mut shift) = (samples.len(), tips.iter().map(|tip| tip.2).sum::<f64>());
    samples.extend(tips.iter().map(|tip| tip.1));
    for (rank, &(place, tip, detour)) in tips.iter().enumerate().rev() {
        samples[place..end].iter_mut().for_each(|sample| sample.t += shift);
        samples.copy_within(place..end, place + rank + 1);
        (end, shift) = (place, shift - detour);
        samples[place + rank] = Sample { t: tip.t + shift, ..tip };
    }
    corners.iter_mut().for_each(|corner| *corner %= samples.len() - 1);
    corners.sort_unstable();
    corners.dedup();
    corners
}

/// How long it takes to go from the start of a chord at one velocity, and then on to its end at
/// another, as nearly as can be.
fn meeting(chord: Point, into: Point, out: Point) -> [f64; 2] {
    let normal = into.cross(&out);
    [chord.cross(&out), into.cross(&chord)].map(|area| area.dot(&normal) / normal.norm_squared())
}
