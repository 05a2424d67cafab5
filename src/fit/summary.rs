//! Measures a fitted spline against the list's own points, and says where it is a guess.

use super::bspline::KnotSpan;
use super::knots::Smoothed;
use super::noise::difference;
use super::prepared::{GuessedStep, PreparedList};
use super::samples::{Point, step};
use crate::definition::Points;

/// The largest error of a fit to noisy points, in standard deviations. The ends set it.
const NOISE_ERROR: f64 = 2.5;
/// Between sparse samples the error is up to this many times their scaled divided difference.
const SPARSE_ERROR: f64 = 3.0;
/// A span swings if its control polygon is this many times as long as its chords.
const SWING: f64 = 1.2;

/// A point that had a say in the fit, with its foot on the curve and the farthest parameter so far.
#[derive(Clone, Copy)]
pub(super) struct FittedFoot {
    pub point: Point,
    pub foot: Point,
    pub t: f64,
}

/// Visits the foot of each distinct point of the list that is no outlier, in order, or of every
/// `stride`th.
pub(super) fn feet<const N: usize>(
    list: &Points,
    spline: &Smoothed<N>,
    stride: usize,
    mut visit: impl FnMut(FittedFoot),
) {
    let (prepared, list, spans) = (spline.prepared, &list.points, &spline.spans);
    let (samples, last) = (&prepared.samples, prepared.samples.len() - 1);
    let (mut outliers, mut span, mut sample) = (prepared.outliers.iter().peekable(), 0, 0);
    let (mut reached, mut to_skip) = (f64::MIN, 0);
    for (index, &given) in list.iter().enumerate() {
        if outliers.next_if_eq(&&index).is_some() || (index > 0 && given == list[index - 1]) {
            continue;
        }
        if to_skip > 0 {
            to_skip -= 1;
            continue;
        }
        to_skip = stride - 1;
        while samples.get(sample + 1).is_some_and(|next| next.first as usize <= index) {
            sample += 1;
        }
        let mut jet = |t: f64| {
            while span + 1 < spans.len() && t > samples[spans[span].end].t {
                span += 1;
            }
            while span > 0 && t < samples[spans[span].start].t {
                span -= 1;
            }
            spans[span].jet(t)
        };
        let (point, mut t) = (prepared.normalization.local(given), samples[sample].t);
        // Newton's steps along the tangent, as far as the nearby samples, or over a loop's seam.
        let [low, high] = [sample.max(2) - 2, last.min(sample + 2)].map(|k| samples[k].t);
        let (mut foot, seam) = (point, if prepared.closed { high - low } else { 0.0 });
        for _ in 0..if samples[sample].weight == 1.0 { 1 } else { 2 } {
            let (start, velocity) = jet(t);
            let shift = (point - start).dot(&velocity) / velocity.norm_squared();
            let next = (t + shift).max(low - 0.5 * seam).min(high + 0.5 * seam);
            (foot, t) = (start + velocity * (next - t), next);
        }
        reached = t.max(reached);
        visit(FittedFoot { point, foot, t: reached });
    }
}

/// The larger of the error that noise causes and the error between sparse samples, guesses aside.
pub(super) fn accuracy<const N: usize>(spline: &Smoothed<N>, sigma: f64) -> f64 {
    let PreparedList { samples, corners, guesses, .. } = spline.prepared;
    let width = if N > 4 && samples.len() >= 7 { 7 } else { 5 };
    let difference = if width == 7 { difference::<7> } else { difference::<5> };
    let error_after = |k: usize| {
        let first = (k + 1).saturating_sub(width / 2).min(samples.len().checked_sub(width)?);
        let corner = corners.get(corners.partition_point(|&corner| corner <= first));
        let guess = guesses.get(guesses.partition_point(|guess| guess.0 < first)).map(|g| &g.0);
        let is_smooth = corner.into_iter().chain(guess).all(|&k| k + 1 >= first + width);
        let (window, chord) = (&samples[first..], step(samples, k));
        let across = |by_index| difference(window, by_index).cross(&chord.normalize()).norm();
        let error = SPARSE_ERROR * (across(false).min(across(true)) - NOISE_ERROR * sigma);
        is_smooth.then(|| error.min(0.5 * chord.norm()))
    };
    // A span with more than a few samples is checked by its residuals.
    let is_sparse = |span: &KnotSpan<N>| span.end - span.start <= N / 2 || samples.len() < 3 * N;
    let steps =
        spline.spans.iter().filter(|span| is_sparse(span)).flat_map(|span| span.start..span.end);
    steps.filter_map(error_after).fold(NOISE_ERROR * sigma, f64::max)
}

/// Whether some span's control polygon is far longer than the path through its samples.
pub(super) fn swings<const N: usize>(spline: &Smoothed<N>) -> bool {
    spline.spans.iter().filter(|span| span.end - span.start <= N).any(|span| {
        let polygon: f64 = span.bezier().array_windows().map(|[a, b]| (b - a).norm()).sum();
        let chords = (span.start..span.end).map(|k| step(&spline.prepared.samples, k).norm());
        polygon > SWING * chords.sum::<f64>()
    })
}

/// The index in a list of `count` points at each knot, strictly ascending from first to last.
pub(super) fn breaks(prepared: &PreparedList, knots: &[usize], count: usize) -> Vec<f64> {
    let first =
        |k: usize| prepared.samples.get(k).map_or(count as f64, |sample| sample.first.into());
    // Outliers that follow a sample's own points do not move its middle.
    let dropped = |k: usize| prepared.outliers.partition_point(|&index| (index as f64) < first(k));
    let own = |k: usize| first(k + 1) - first(k) - (dropped(k + 1) - dropped(k)) as f64;
    let mut breaks: Vec<f64> = knots.iter().map(|&k| first(k) + 0.5 * (own(k) - 1.0)).collect();
    let last = breaks.len() - 1;
    (breaks[0], breaks[last]) = (0.0, (count - 1) as f64);
    (1..last).for_each(|k| breaks[k] = breaks[k].max(breaks[k - 1] + 0.1));
    (1..last).rev().for_each(|k| breaks[k] = breaks[k].min(breaks[k + 1] - 0.1));
    breaks
}

pub(super) fn warnings(prepared: &PreparedList) -> Vec<String> {
    let (samples, mut warnings) = (&prepared.samples, Vec::new());
    for &(k, guess) in &prepared.guesses {
        let (side, number) = match guess {
            GuessedStep::Start => ("before", samples[k + 1].first + 1),
            GuessedStep::End => ("after", samples[k + 1].first),
            GuessedStep::Gap | GuessedStep::Closing => continue,
        };
        warnings.push(format!(
            "every point {side} point {number} is an outlier, so that end of the curve is a guess"
        ));
    }
    let gaps =
        prepared.guesses.iter().filter(|guess| guess.1 == GuessedStep::Gap).map(|guess| guess.0);
    let length = |k: &usize| step(samples, *k).norm();
    if let Some(k) = gaps.clone().max_by(|a, b| length(a).total_cmp(&length(b))) {
        let before = samples[k + 1].first;
        let after = if prepared.closed && k + 2 == samples.len() { 1 } else { before + 1 };
        let others = Some(gaps.count()).filter(|&count| count > 1);
        let others = others.map_or(String::new(), |count| format!(", the longest of {count}"));
        let gap = format_args!("there is a gap between points {before} and {after}{others}");
        warnings.push(format!("{gap}; the curve across a gap is a guess"));
    }
    warnings
}
