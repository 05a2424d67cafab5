//! Outliers too near the curve to lengthen the polygon much, alone or in short runs.

use super::super::sieve::{Columns, sieve};
use super::super::track::{Point, Track};
use super::super::trend::Trend;
use super::LONGEST_RUN;
use crate::lanes::{Block, Lanes, between, block, dot};
use multiversion::multiversion;
use std::ops::Range;

/// A bump makes the polygon bend one way and then the other, by this many standard deviations in
/// all. Noise does so at one point in 600, and a smooth curve, corner or hairpin not at all.
const ZIGZAG_SIGMAS: f64 = 7.0;
/// A bend that keeps under this share of the last one, or the other way round, counts as reversed.
const ABRUPT: f64 = 0.25;
/// Points on each side between which the general course is taken.
const REACH: isize = 3;
/// Points on each side of a run that say where the curve goes.
const SIDE: usize = 4;
/// Near an end fewer will do if they outnumber the run. One alone may be an outlier itself.
const FEWEST_ON_SIDE: usize = 2;
/// Standard errors by which an outlier misses that curve.
const MISS_SIGMAS: f64 = 4.5;
/// It also misses by this share of the curve's own bulge, which a cubic follows only roughly.
const MISS_SAG: f64 = 0.3;
/// Standard deviations by which noise may carry a point back past the one before it.
const BACKWARD_SIGMAS: f64 = 4.0;
/// The way through the middle of those points may be this many times the way straight across.
const LONGEST_WAY: f64 = 1.3;
/// A run must lower the variance by this factor for each further point that it takes.
const RUN_PRICE: f64 = 1.5;
/// A point within this many standard errors of the line through one side may be a corner.
const CORNER_SIGMAS: f64 = 3.0;
/// So may one whose distance from that line is this share of its distance from the curve.
const CORNER_NEARNESS: f64 = 0.2;
/// It may if the sides differ by this angle, or if it misses the curve by no more standard errors
/// than this. A corner spoils the curve's fit to the sides, which keeps that number low.
const CORNER_ANGLE: f64 = 0.8;
const MOST_AT_CORNER: f64 = 8.0;
/// Within fewer standard deviations than this the sides show no lines, and a corner is no bump.
const SPARSE_SIGMAS: f64 = 20.0;

/// The points that stick out where the curve runs on smoothly without them.
pub(in super::super) fn bumps(track: &Track, sigma: f64) -> Vec<usize> {
    bumps_among(&track.points, &track.columns, sigma)
}

fn bumps_among(points: &[Point], columns: &Columns, sigma: f64) -> Vec<usize> {
    let mut found: Vec<usize> = Vec::new();
    for k in zigzags(columns, points.len(), sigma) {
        let settled = found.last().map_or(0, |last| last + 1);
        if k <= settled + usize::from(settled > 0) {
            continue;
        }
        let mut best: Option<Reading> = None;
        // The zigzag is the way into a run or the way out of one.
        for run in (1..=LONGEST_RUN).flat_map(|run| [k..k + run, k.saturating_sub(run)..k]) {
            let side = (run.len() + 1).min(SIDE);
            if run.start >= settled.max(side)
                && run.end + side <= points.len()
                && let Some(reading) = Reading::new(points, run, &found, sigma)
                && best.as_ref().is_none_or(|best| reading.cost() < best.cost())
            {
                best = Some(reading);
            }
        }
        if let Some(best) = best {
            found.extend(best.run.clone().filter(|&k| best.rejects(&points[k], sigma)));
        }
    }
    found
}

/// The points where the polygon steps back, or bends the other way from the point before.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
fn zigzags(columns: &Columns, count: usize, sigma: f64) -> Vec<usize> {
    /// The offset of the point `at` from the middle of its neighbours, across the general course,
    /// and the square of how far the step to it goes back.
    #[inline(always)]
    fn bend(columns: &Columns, first: usize, at: isize) -> (Block, Lanes) {
        let course = columns.way(first, [at - REACH, at + REACH]);
        let step = columns.way(first, [at - 1, at]);
        let twice = between(&columns.way(first, [at, at + 1]), &step);
        let inverse = Lanes::splat(1.0) / dot::<3>(&course, &course);
        let along = dot::<3>(&twice, &course) * inverse;
        let back = dot::<3>(&step, &course).min(Lanes::default());
        (block(|axis| (twice[axis] - course[axis] * along) * 0.5), back * back * inverse)
    }
    let limit = (ZIGZAG_SIGMAS * sigma).powi(2);
    sieve(
        2..count - 1,
        #[inline(always)]
        |first| {
            let ((previous, _), (bend, back)) = (bend(columns, first, -1), bend(columns, first, 0));
            let change = between(&previous, &bend);
            let larger = dot::<3>(&bend, &bend).max(dot::<3>(&previous, &previous));
            let reverses = larger * ABRUPT - dot::<3>(&bend, &previous);
            reverses.min(dot::<3>(&change, &change) - limit).max(back - limit)
        },
    )
}

/// The same for the points on either side of the step that closes a loop.
pub(in super::super) fn bumps_at_seam(points: &[Point], sigma: f64) -> Vec<usize> {
    let (count, reach) = (points.len(), (LONGEST_RUN + 2 * SIDE).min(points.len() / 2));
    let position = |k: usize| (count - reach + k) % count;
    let seam: Vec<Point> = (0..2 * reach).map(|k| points[position(k)]).collect();
    let mut found: Vec<usize> =
        bumps_among(&seam, &Columns::new(&seam), sigma).into_iter().map(position).collect();
    found.sort_unstable();
    found
}

/// The curve as the points around a run show it.
struct Reading {
    run: Range<usize>,
    support: [Point; 2 * SIDE],
    /// How many of the supporting points come before the run.
    before: usize,
    trend: Trend<4>,
}

impl Reading {
    /// There is none if the curve turns back, since the tip of a hairpin would pass for a bump.
    fn new(points: &[Point], run: Range<usize>, dropped: &[usize], sigma: f64) -> Option<Self> {
        let recent = &dropped[dropped.len().saturating_sub(LONGEST_RUN * SIDE)..];
        let earlier = (0..run.start).rev().filter(|k| !recent.contains(k));
        let wanted = 2 * SIDE - SIDE.min(points.len() - run.end);
        let mut support = [Point::zeros(); 2 * SIDE];
        let before = earlier.zip(&mut support[..wanted]).map(|(k, slot)| *slot = points[k]).count();
        support[..before].reverse();
        support[before..].copy_from_slice(points[run.end..].get(..2 * SIDE - before)?);
        let heading = (support[2 * SIDE - 1] - support[0]).try_normalize(0.0)?;
        let advances = |[a, b]: &[Point; 2]| (b - a).dot(&heading) > -BACKWARD_SIGMAS * sigma;
        let half_way = |k: usize| {
            (support[k] - support[0]).norm() + (support[2 * SIDE - 1] - support[k]).norm()
        };
        let span = (support[2 * SIDE - 1] - support[0]).norm() + BACKWARD_SIGMAS * sigma;
        if before < FEWEST_ON_SIDE
            || !support.array_windows().all(advances)
            || half_way(SIDE).max(half_way(SIDE - 1)) > LONGEST_WAY * span
        {
            return None;
        }
        Some(Self { run, support, before, trend: Trend::through(&support, sigma)? })
    }

    fn cost(&self) -> f64 {
        self.trend.variance * RUN_PRICE.powi(self.run.len() as i32)
    }

    fn rejects(&self, point: &Point, sigma: f64) -> bool {
        let (earlier, later) = self.support.split_at(self.before);
        let [from, x, to] =
            [&earlier[self.before - 1], point, &later[0]].map(|p| self.trend.abscissa(p));
        let between = x.max(from.min(to)).min(from.max(to));
        let miss = (point - self.trend.at(between)).norm();
        let continues = |side: &[Point]| {
            Trend::<2>::through(side, sigma).is_some_and(|line| {
                line.surprise(point) < CORNER_SIGMAS
                    || (point - line.at(line.abscissa(point))).norm() < CORNER_NEARNESS * miss
            })
        };
        let surprise = self.trend.surprise_at(point, between);
        let turns = (earlier[self.before - 1] - earlier[0])
            .angle(&(later[later.len() - 1] - later[0]))
            > CORNER_ANGLE;
        let is_sparse = (later[later.len() - 1] - earlier[0]).norm() > SPARSE_SIGMAS * sigma;
        let may_be_corner = is_sparse && (turns || (between == x && surprise < MOST_AT_CORNER));
        surprise > MISS_SIGMAS
            && miss > MISS_SAG * self.trend.sag(from, to)
            && !(may_be_corner && (continues(earlier) || continues(later)))
    }
}
