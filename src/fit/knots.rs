//! Chooses the knots: spans whose residuals are too large for noise are halved, until none are.

use super::bspline::{Span, solve};

use super::samples::{Point, Sample, off_segment};
use super::track::Track;

/// A span starts out halved if a cubic's error on a circular arc like it is this share of sigma.
const FIRST_ERROR: f64 = 0.3;
/// A span starts out halved if its middle point in the list is this far, in radii, from where even
/// steps would put it. The index then tells the place on the curve.
const UNEVEN: f64 = 0.1;
/// A residual of this many standard deviations, or a trend as unlikely, halves its span.
const DEVIATIONS: f64 = 4.0;
/// A sample may lie this share of half a step along the curve from its parameter.
const SLIDE: f64 = 0.5;
/// A stretch may be noisier than the whole list by this factor in variance.
const NOISIER: f64 = 4.0;
/// Each round can halve a span, so these are enough for any list.
const MOST_ROUNDS: usize = 32;
/// Memory grows with the spans, and a list that wants more of them is no smooth curve.
const MOST_SPANS: usize = 30_000;

/// A fitted spline with `N` coefficients to a span.
pub(super) struct Smoothed<const N: usize> {
    /// Positions among the track's samples, the first and the last among them.
    pub knots: Vec<usize>,
    pub spans: Vec<Span<N>>,
    /// The number of control points.
    pub unknowns: usize,
    /// Whether spans were still to be halved when a limit was reached.
    pub is_capped: bool,
}

pub(super) fn smooth<const N: usize>(track: &Track) -> Smoothed<N> {
    let mut fixed = vec![0, track.samples.len() - 1];
    fixed.extend(track.guesses.iter().flat_map(|guess| [guess.0, guess.0 + 1]));
    fixed.extend(&track.corners);
    fixed.sort_unstable();
    fixed.dedup();
    let mut knots = vec![0];
    for &[start, end] in fixed.array_windows() {
        seed::<N>(track, start, end, MOST_ROUNDS / 2, &mut knots);
    }
    let mut round = 0;
    loop {
        let (spans, unknowns) = solve::<N>(track, &knots);
        let mut finer = Vec::with_capacity(2 * knots.len());
        for (span, &[start, end]) in spans.iter().zip(knots.array_windows()) {
            finer.push(start);
            if misfits(span, track, start, end) {
                finer.extend(middle::<N>(track, start, end));
            }
        }
        finer.push(track.samples.len() - 1);
        round += 1;
        let is_capped =
            finer.len() > knots.len() && (round == MOST_ROUNDS || finer.len() > MOST_SPANS);
        if is_capped || finer.len() == knots.len() {
            return Smoothed { knots, spans, unknowns, is_capped };
        }
        knots = finer;
    }
}

/// Adds the first knots after `start` and up to `end`, from the sag of their chords.
fn seed<const N: usize>(
    track: &Track,
    start: usize,
    end: usize,
    depth: usize,
    knots: &mut Vec<usize>,
) {
    let (from, to) = (&track.samples[start], &track.samples[end]);
    let is_needed = |&k: &usize| {
        let (sample, length) = (&track.samples[k], to.t - from.t);
        let sag = off_segment(sample.point, from.point, to.point) - 2.0 * track.noise.sigma;
        let share = f64::from(sample.first - from.first) / f64::from(to.first - from.first);
        sag * (sag / length).powi(N as i32 - 2) > FIRST_ERROR * track.noise.sigma.max(1e-5)
            || (sample.t - from.t - share * length).abs() > UNEVEN
            || (track.closed && 2 * N * (end - start) > track.samples.len())
    };
    match middle::<N>(track, start, end).filter(is_needed) {
        Some(k) if depth > 0 && knots.len() < MOST_SPANS / 2 => {
            seed::<N>(track, start, k, depth - 1, knots);
            seed::<N>(track, k, end, depth - 1, knots);
        }
        _ => knots.push(end),
    }
}

/// The sample nearest to the middle of a span, if one may be a knot. Those beside an end or a
/// corner may not: without them a spline has as many unknowns as samples, and need not end flat.
fn middle<const N: usize>(track: &Track, start: usize, end: usize) -> Option<usize> {
    let samples = &track.samples;
    let margin = |k: usize| if N > 4 && track.is_end(k) { N / 2 } else { 1 };
    let (low, high) = (start + margin(start), end.checked_sub(margin(end))?);
    let t = samples[start].t.midpoint(samples[end].t);
    let after = start + 1 + samples[start + 1..end].partition_point(|sample| sample.t < t);
    let nearest = after - usize::from(samples[after - 1].t.midpoint(samples[after].t) > t);
    (low <= high).then(|| nearest.clamp(low, high))
}

/// Whether the residuals of a span are too much for noise, one by one or in a trend.
fn misfits<const N: usize>(span: &Span<N>, track: &Track, start: usize, end: usize) -> bool {
    let (samples, noise, last) = (&track.samples[start..=end], &track.noise, end - start);
    let (mut quarters, per_quarter) = ([(Point::zeros(), 0.0); 4], 4.0 / samples.len() as f64);
    let (mut largest, mut jitter, mut previous) = (0.0_f64, 0.0, Point::zeros());
    let slide = SLIDE * span.half / last as f64;
    for (k, sample) in samples.iter().enumerate() {
        let ((foot, velocity), weight) = (span.jet(sample.t), f64::from(sample.weight));
        let mut residual = sample.point - foot;
        // A slip along the curve does no harm, but an end has to be reached.
        if (0 < k && k < last) || !track.is_end(start + k) {
            residual -= velocity
                * (residual.dot(&velocity) / velocity.norm_squared()).max(-slide).min(slide);
        }
        let quarter = &mut quarters[(k as f64 * per_quarter) as usize & 3];
        *quarter = (quarter.0 + residual * weight, quarter.1 + weight);
        largest = largest.max(weight * residual.norm_squared());
        jitter += weight * (residual - previous).norm_squared();
        previous = residual;
    }
    let usual = noise.sigma * noise.sigma;
    let local = if last > 2 * N { jitter / (2.0 * noise.freedom * last as f64) } else { 0.0 };
    let (variance, shared) = (local.max(usual).min(NOISIER * usual), noise.rounding.powi(2));
    let trend = |&(sum, weight): &(Point, f64)| {
        sum.norm_squared() / (weight * (variance + 0.25 * shared * weight)).max(f64::MIN_POSITIVE)
    };
    let allowed = DEVIATIONS * DEVIATIONS + 3.0 * (noise.freedom - 1.0) + (last as f64).ln();
    largest > allowed * variance
        || quarters.iter().map(trend).sum::<f64>() > 3.0 * DEVIATIONS * noise.freedom.sqrt()
}
