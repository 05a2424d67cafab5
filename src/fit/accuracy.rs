//! An estimate of the largest distance between a fitted spline and the curve behind its points.

use super::noise::divided_difference;
use super::smoother::Smoother;
use super::track::Point;

/// The largest error of a fit to noisy points, in standard deviations. The ends set it.
const NOISE_ERROR: f64 = 2.5;
/// Near the ends of a smooth curve the error is up to this many times the next term of the series.
const SMOOTH_FACTOR: f64 = 4.0;
/// At a corner the next term of the interpolation series is this much smaller than the error.
const CORNER_FACTOR: f64 = 20.0;
/// At a corner that term is at least this share of the sag of a chord.
const SLOW_SERIES: f64 = 0.15;
/// No error between two points is taken to pass this share of their distance.
const LARGEST_SAG: f64 = 0.5;

/// The larger of the error that noise causes and the error between sparse points, gaps aside.
pub(super) fn estimate<const N: usize>(smoother: &Smoother<N>, gaps: &[usize], sigma: f64) -> f64 {
    let count = smoother.points.len();
    let spans = (0..smoother.span_count()).map(|span| smoother.members(span));
    // A span with more points than coefficients is checked by its residuals.
    let sparse = spans.filter(|members| members.len() <= N || count < 3 * N).flatten();
    let steps = sparse.filter(|k| k + 1 < count && gaps.binary_search(k).is_err());
    steps.map(|k| error_after(smoother, k, sigma)).fold(NOISE_ERROR * sigma, f64::max)
}

/// The error in the middle of the step after a point, from the first term of Newton's interpolation
/// series that the spline's degree leaves out.
fn error_after<const N: usize>(smoother: &Smoother<N>, k: usize, sigma: f64) -> f64 {
    let (points, parameters) = (smoother.points, &smoother.parameters);
    let width = (N + 1).min(points.len());
    let first = (k + 1).saturating_sub(width / 2).min(points.len() - width);
    let window = first..first + width;
    if window.clone().skip(1).any(|point| smoother.corner_at(point).is_some()) {
        return 0.0;
    }
    let foot = |j: usize| points[j] - smoother.offsets[j].across.cast() - points[k];
    let feet: Vec<Point> = window.clone().map(foot).collect();
    let nodes = &parameters[window.clone()];
    let (difference, gain) = divided_difference(&feet, nodes);
    let middle = parameters[k].midpoint(parameters[k + 1]);
    let reach: f64 = nodes[..width - 1].iter().map(|node| (middle - node).abs()).product();
    let chord = points[k + 1] - points[k];
    let across = |vector: Point| vector.cross(&chord).norm() / chord.norm();
    // A cubic passes noise on much as it is, but a quintic can magnify it between the points.
    let noise = if N <= 4 { NOISE_ERROR * sigma * gain.sqrt() } else { 0.0 };
    let term = (across(difference) - noise).max(0.0) * reach;

    let into = foot(k) - foot(k.saturating_sub(1).max(first));
    let out = foot((k + 2).min(window.end - 1)) - foot(k + 1);
    let turn = (across(into) / into.norm()).max(across(out) / out.norm());
    let sag = turn * chord.norm() / 8.0;
    // The series converges fast where the curve is smooth, and hardly at all at a corner.
    let factor = (SMOOTH_FACTOR + CORNER_FACTOR * term / (SLOW_SERIES * sag)).min(CORNER_FACTOR);
    (factor * term).min(LARGEST_SAG * chord.norm())
}
