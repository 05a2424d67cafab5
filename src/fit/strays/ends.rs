//! Outliers at the ends of a list, where nothing holds a fit back from following them.

use super::super::track::{Point, Track};
use super::super::trend::Trend;

/// Points from which the next is predicted, and standard errors by which it may miss.
const SUPPORT: usize = 9;
const SIGMAS: f64 = 5.0;
/// A point this near the last ones needs no prediction. The first estimate of the noise can be low.
const NOISE_SIGMAS: f64 = 6.0;
/// A curve that bends too fast for that gets a second, stricter chance with fewer points.
const SHORT_SUPPORT: usize = 4;
const SHORT_SIGMAS: f64 = 3.0;
/// Steps under this many standard deviations are too noisy to carry a parabola on, and steps over
/// the second may be too long.
const DENSE_SIGMAS: f64 = 5.0;
const SPARSE_SIGMAS: f64 = 100.0;
/// The curvature may change in one step by this many times the largest in the support.
const BEND_CHANGE: f64 = 3.0;
/// Past this many missing points a prediction is so vague that an outlier would pass.
const MOST_SKIPPED: usize = 3;
/// Offsets that differ by less than this share are those of one run.
const SAME_OFFSET: f64 = 0.4;
/// A step may be this many times the longest before it. One random step in 70 is longer.
const STEP_RATIO: f64 = 2.5;

/// The points at the ends of a list that do not follow on.
///
/// `suspects` says how many points at each end to test.
pub(in super::super) fn loose_ends(track: &Track, sigma: f64, suspects: [usize; 2]) -> Vec<usize> {
    let count = track.points.len();
    let [head, tail] = suspects;
    let support = SUPPORT.min(count.saturating_sub(head + tail));
    if support < SHORT_SUPPORT {
        return Vec::new();
    }
    let mut found = loose_end(track, (0..head + support).rev(), support, sigma);
    found.reverse();
    found.extend(loose_end(track, count - tail - support..count, support, sigma));
    found
}

/// The points that do not follow on, going `outward` after the first `size`.
fn loose_end(
    track: &Track,
    outward: impl Iterator<Item = usize> + Clone,
    size: usize,
    sigma: f64,
) -> Vec<usize> {
    let mut support: Vec<Point> = outward.clone().take(size).map(|k| track.points[k]).collect();
    let mut found = Vec::new();
    let mut skipped = 0;
    for (previous, k) in outward.clone().zip(outward.skip(1)).skip(size - 1) {
        skipped += track.strays_after(previous.min(k));
        let point = &track.points[k];
        let joins_run = found.last() == Some(&previous)
            && shares_offset(&support, &track.points[previous], point);
        if !joins_run && skipped <= MOST_SKIPPED && follows(&support, point, skipped, sigma) {
            support.rotate_left(1);
            support[size - 1] = track.points[k];
            skipped = 0;
        } else {
            found.push(k);
            skipped += 1;
        }
    }
    found
}

/// Whether `next` lies off the course of `support` much as the outlier before it does. Far from the
/// support a prediction is too vague to show that it belongs to the same run.
fn shares_offset(support: &[Point], outlier: &Point, next: &Point) -> bool {
    let last = support[support.len() - 1];
    let course = last - support[support.len() - SHORT_SUPPORT];
    let [outlier, next] = [outlier, next].map(|point| (point - last).cross(&course));
    (next - outlier).norm() < SAME_OFFSET * outlier.norm()
}

/// Whether `next` carries on from `support`, about `skipped + 1` steps further on.
fn follows(support: &[Point], next: &Point, skipped: usize, sigma: f64) -> bool {
    let squares = support.array_windows().map(|[a, b]| (b - a).norm_squared());
    let longest = squares.fold(0.0, f64::max).sqrt();
    let recent = &support[support.len() - SHORT_SUPPORT..];
    let step = next - recent[SHORT_SUPPORT - 1];
    let heading =
        (recent[SHORT_SUPPORT - 1] - recent[1]).try_normalize(SIGMAS * sigma).unwrap_or_default();
    let middle = recent.iter().sum::<Point>() / SHORT_SUPPORT as f64;
    let is_near = |support: &[Point], limit: f64| {
        Trend::<3>::through(support, sigma).is_none_or(|parabola| parabola.surprise(next) < limit)
    };
    let is_in_line = || {
        if longest < DENSE_SIGMAS * sigma {
            return Trend::<2>::through(support, sigma)
                .is_none_or(|line| line.surprise(next) < SIGMAS);
        }
        is_near(support, SIGMAS)
            || is_near(recent, SHORT_SIGMAS)
            || (longest > SPARSE_SIGMAS * sigma && bends_alike(support, next))
    };
    step.norm().min((next - middle).norm()) < NOISE_SIGMAS * sigma
        || step.norm() < STEP_RATIO * (1 + skipped) as f64 * longest
            && step.dot(&heading) > -SIGMAS * sigma
            && is_in_line()
}

/// Whether the polygon's turn into `next` differs from the turn before by less than the turns of
/// `support` differ from none. Sparse clean points fit no parabola well enough to judge by.
fn bends_alike(support: &[Point], next: &Point) -> bool {
    let bend = |[a, b, c]: &[Point; 3]| {
        let (into, out) = ((b - a).norm(), (c - b).norm());
        ((c - b) / out - (b - a) / into) / (into + out)
    };
    let sharpest = support.array_windows().map(|three| bend(three).norm()).fold(0.0, f64::max);
    support.last_chunk().is_some_and(|&[a, b, c]| {
        (bend(&[b, c, *next]) - bend(&[a, b, c])).norm() < BEND_CHANGE * sharpest
    })
}
