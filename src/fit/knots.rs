//! Chooses the knots: spans whose residuals are too large for noise are halved, until none are.

use super::bspline::{KnotSpan, solve};
use super::prepared::PreparedList;
use super::samples::{Point, off_segment};
use crate::lanes::vectorized;
use macro_rules_attribute::apply;

/// A span starts out halved if a cubic's error on a circular arc like it is this share of sigma.
const FIRST_ERROR: f64 = 0.08;
/// A span starts out halved if its middle point in the list is this far, in radii, from where even
/// steps would put it. The index then tells the place on the curve.
const UNEVEN: f64 = 0.1;
/// A residual of this many standard deviations, or a trend as unlikely, halves its span.
const DEVIATIONS: f64 = 4.0;
/// A sample may slip along the curve by this share of the way between its neighbours.
const SLIDE: f64 = 0.125;
/// A stretch may be noisier than the whole list by this factor in variance.
const NOISIER: f64 = 4.0;
/// Each round can halve a span, so these are enough for any list.
const MOST_ROUNDS: usize = 32;
/// Memory grows with the spans, and a list that wants more of them is no smooth curve.
const MOST_SPANS: usize = 20_000;

/// A fitted spline with `N` coefficients to a span.
pub(super) struct Smoothed<'a, const N: usize> {
    pub prepared: &'a PreparedList,
    /// They are large, and change places in every round.
    pub spans: Vec<Box<KnotSpan<N>>>,
    /// The number of control points.
    pub unknowns: usize,
    /// Whether spans were still to be halved when a limit was reached.
    pub is_capped: bool,
}

#[apply(vectorized!)]
pub(super) fn smooth<const N: usize>(prepared: &PreparedList) -> Smoothed<'_, N> {
    let mut fixed = vec![0, prepared.samples.len() - 1];
    fixed.extend(prepared.guesses.iter().flat_map(|guess| [guess.0, guess.0 + 1]));
    fixed.extend(&prepared.corners);
    fixed.sort_unstable();
    fixed.dedup();
    let mut pending: Vec<[usize; 2]> = fixed.array_windows().rev().copied().collect();
    let mut spans: Vec<Box<KnotSpan<N>>> = Vec::with_capacity(MOST_ROUNDS);
    while let Some([start, end]) = pending.pop() {
        let knot = middle::<N>(prepared, start, end).filter(|_| spans.len() < MOST_SPANS / 2);
        match knot.filter(|&knot| is_plainly_needed::<N>(prepared, [start, knot, end])) {
            Some(knot) => pending.extend([[knot, end], [start, knot]]),
            None => spans.push(KnotSpan::new(prepared, start, end)),
        }
    }
    let mut round = 0;
    loop {
        let unknowns = solve(prepared, &mut spans);
        let mut knots = Vec::with_capacity(spans.len());
        for span in &mut spans {
            span.is_settled = span.is_settled || !misfits(span, prepared);
            knots.push(if span.is_settled {
                None
            } else {
                middle::<N>(prepared, span.start, span.end)
            });
        }
        let count = spans.len() + knots.iter().flatten().count();
        round += 1;
        if count == spans.len() || round == MOST_ROUNDS || count > MOST_SPANS {
            return Smoothed { prepared, is_capped: count > spans.len(), spans, unknowns };
        }
        for (span, knot) in
            std::mem::replace(&mut spans, Vec::with_capacity(count)).into_iter().zip(knots)
        {
            match knot {
                Some(knot) => spans.extend([
                    KnotSpan::new(prepared, span.start, knot),
                    KnotSpan::new(prepared, knot, span.end),
                ]),
                None => spans.push(span),
            }
        }
    }
}

/// Whether the samples alone call for a knot in the middle of a span, which saves rounds.
fn is_plainly_needed<const N: usize>(prepared: &PreparedList, places: [usize; 3]) -> bool {
    let ([from, knot, to], sigma) = (places.map(|k| &prepared.samples[k]), prepared.noise.sigma);
    let (sag, length) =
        (off_segment(knot.point, from.point, to.point) - 2.0 * sigma, to.t - from.t);
    let share = f64::from(knot.first - from.first) / f64::from(to.first - from.first);
    sag * (sag / length).powi(2) > FIRST_ERROR * sigma
        || (knot.t - from.t - share * length).abs() > UNEVEN
        || (prepared.closed && 2 * N * (places[2] - places[0]) > prepared.samples.len())
}

/// The sample nearest to the middle of a span, if one may be a knot. In a quintic, those beside an
/// end may not: without them it has as many unknowns as samples, and need not end flat.
fn middle<const N: usize>(prepared: &PreparedList, start: usize, end: usize) -> Option<usize> {
    let samples = &prepared.samples;
    let margin = |k: usize| if N > 4 && prepared.is_end(k) { N / 2 } else { 1 };
    let (low, high) = (start + margin(start), end.checked_sub(margin(end))?);
    let t = samples[start].t.midpoint(samples[end].t);
    let after = start + 1 + samples[start + 1..end].partition_point(|sample| sample.t < t);
    let nearest = after - usize::from(samples[after - 1].t.midpoint(samples[after].t) > t);
    (low <= high).then(|| nearest.clamp(low, high))
}

/// Whether the residuals of a span are too much for noise, one by one or in a trend.
#[inline(always)]
fn misfits<const N: usize>(span: &KnotSpan<N>, prepared: &PreparedList) -> bool {
    let KnotSpan { start, end, .. } = *span;
    let (samples, noise, last) = (&prepared.samples[start..=end], &prepared.noise, end - start);
    let usual = noise.sigma * noise.sigma;
    // The largest of many residuals grows with the logarithm of their number.
    let allowed =
        (DEVIATIONS + 0.4 * (noise.freedom - 1.0)).powi(2) + 0.7 * f64::from(last.ilog2());
    let (mut largest, mut jitter, mut previous) = (0.0, 0.0, Point::zeros());
    let mut quarters = [(Point::zeros(), 0.0); 4];
    for (quarter, (sum, total)) in quarters.iter_mut().enumerate() {
        for k in quarter * samples.len() / 4..(quarter + 1) * samples.len() / 4 {
            let ((foot, velocity), weight) = (span.jet(samples[k].t), f64::from(samples[k].weight));
            let mut residual = samples[k].point - foot;
            // A slip along the curve does no harm, but an end has to be reached.
            if (0 < k && k < last) || !prepared.is_end(start + k) {
                let slide = SLIDE * (samples[last.min(k + 1)].t - samples[k.max(1) - 1].t);
                let slip = residual.dot(&velocity) / velocity.norm_squared();
                residual -= velocity * if slip.abs() < slide { slip } else { slide.copysign(slip) };
            }
            let square = weight * residual.norm_squared();
            largest = if square > largest { square } else { largest };
            jitter += weight * (residual - previous).norm_squared();
            (*sum, *total, previous) = (*sum + residual * weight, *total + weight, residual);
        }
        if largest > allowed * NOISIER * usual {
            return true;
        }
    }
    // Differences between neighbours show the noise of this stretch, whatever its trend.
    let local = if last > 2 * N { jitter / (2.0 * noise.freedom * last as f64) } else { 0.0 };
    let (variance, shared) = (local.max(usual).min(NOISIER * usual), noise.rounding.powi(2));
    let trend = |&(sum, weight): &(Point, f64)| {
        sum.norm_squared() / (weight * (variance + 0.25 * shared * weight)).max(f64::MIN_POSITIVE)
    };
    largest > allowed * variance
        || quarters.iter().map(trend).sum::<f64>() > 3.0 * DEVIATIONS * noise.freedom.sqrt()
}
