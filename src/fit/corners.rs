//! Sharp corners that fall between points, found where two smooth arms meet.
//!
//! Knots alone would round such a corner off by a third of a step, which can be far above the
//! noise. Where the points are dense they do well enough, and no corner is reported.

use super::sieve::{Columns, sieve};
use super::track::{Point, Track};
use super::trend::Trend;
use crate::lanes::{between, dot};
use multiversion::multiversion;

/// Points on each arm: enough for a quintic of its own.
const ARM: usize = 6;
/// The sine of the flattest corner, and of the sharpest. Arms more nearly parallel meet anywhere.
const LEAST_SINE: f64 = 0.2;
/// The two steps after a corner leave the course of those before by this many standard deviations.
const SHARP_SIGMAS: f64 = 14.0;
/// Points that slow to under this share of their pace are rounding a tip, and crowd enough to
/// show its shape.
const SLOWING: f64 = 0.6;
/// Each arm turns by less than this share of the corner's angle; otherwise it is all one bend.
const ARM_TURN: f64 = 0.35;
/// A straight arm may scatter by this many standard deviations.
const LINE_SCATTER: f64 = 1.9;
/// A curved arm may scatter by this share of a step. With more noise it could hide a tight bend.
const PARABOLA_SCATTER: f64 = 0.015;
/// Standard errors by which the arms may miss each other, or meet short of their last points.
const MEETING_SIGMAS: f64 = 3.0;
/// The way round the corner may be this many times the longest of the four steps beside it.
const LONGEST_WAY: f64 = 2.1;
/// Newton steps to where two parabolas meet, from their last points.
const MEETING_STEPS: usize = 3;

/// A corner in the step that leads to a point.
#[derive(Clone, Copy)]
pub(super) struct Corner {
    /// The first point past the corner. On a loop it may be 0.
    pub point: usize,
    /// The share of the step that lies between the corner and that point.
    pub lead: f64,
    /// The length of the step, by way of the corner.
    pub way: f64,
    /// The variance of the arms, by which neighbouring steps compete for one corner.
    doubt: f64,
}

/// The corners, in order.
pub(super) fn find(track: &Track, sigma: f64, closed: bool) -> Vec<Corner> {
    let (points, count) = (&track.points, track.points.len());
    if count < 2 * ARM {
        return Vec::new();
    }
    let mut turns = sharp_turns(&track.columns, count, sigma);
    if closed {
        let first = count + 1 - 2 * ARM;
        let seam: Vec<Point> = (first..count + 2 * ARM - 1).map(|k| points[k % count]).collect();
        let at_seam = sharp_turns(&Columns::new(&seam), seam.len(), sigma);
        turns.extend(at_seam.iter().map(|k| (first + k) % count));
    }
    let corner_at = |point: usize| {
        corner_in(&std::array::from_fn(|k| points[(point + count + k - ARM) % count]), point, sigma)
    };
    let mut found: Vec<Corner> = turns.into_iter().filter_map(corner_at).collect();
    found.sort_by(|a, b| a.doubt.total_cmp(&b.doubt));
    let mut taken = vec![false; if found.is_empty() { 0 } else { count }];
    found.retain(|corner| {
        let is_clear = (1..2 * ARM).all(|k| !taken[(corner.point + count + k - ARM) % count]);
        taken[corner.point] |= is_clear;
        is_clear
    });
    found.sort_by_key(|corner| corner.point);
    found
}

/// The points with room for both arms that pass a quick test, which most of a smooth curve fails.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
fn sharp_turns(columns: &Columns, count: usize, sigma: f64) -> Vec<usize> {
    sieve(
        ARM..count + 1 - ARM,
        #[inline(always)]
        |first| {
            let (into, out) = (columns.way(first, [-3, -1]), columns.way(first, [0, 2]));
            let (squares, product) =
                (dot::<3>(&into, &into) * dot::<3>(&out, &out), dot::<3>(&into, &out));
            let change = between(&into, &out);
            let turn = squares * (1.0 - LEAST_SINE * LEAST_SINE) - product * product;
            turn.min(dot::<3>(&change, &change) - (SHARP_SIGMAS * sigma).powi(2))
        },
    )
}

/// The corner in the middle step of the window, if the turn is all there.
fn corner_in(window: &[Point; 2 * ARM], point: usize, sigma: f64) -> Option<Corner> {
    let way = |a: usize, b: usize| window[b] - window[a];
    let (into, out) = (way(ARM - 3, ARM - 1), way(ARM, ARM + 2));
    let (early, late) = (way(0, ARM - 3), way(ARM + 2, 2 * ARM - 1));
    let turn = |a: Point, b: Point| (a.normalize() - b.normalize()).norm();
    let is_abrupt = turn(early, into).max(turn(out, late)) < ARM_TURN * turn(into, out)
        && turn(into, out) * into.norm().min(out.norm()) > SHARP_SIGMAS * sigma
        && into.norm() + out.norm()
            > SLOWING * (way(0, 2).norm() + way(2 * ARM - 3, 2 * ARM - 1).norm());
    if !is_abrupt {
        return None;
    }
    meeting::<2>(window, point, sigma).or_else(|| meeting::<3>(window, point, sigma))
}

/// The corner between the two halves of the window, if lines (`N` = 2) or parabolas through them
/// meet.
fn meeting<const N: usize>(window: &[Point; 2 * ARM], point: usize, sigma: f64) -> Option<Corner> {
    let (earlier, later) = window.split_at(ARM);
    let arms = [Trend::<N>::through(earlier, sigma)?, Trend::through(later, sigma)?];
    let steps = earlier[ARM - 3..].array_windows().chain(later[..3].array_windows());
    let longest = steps.map(|[a, b]| (b - a).norm_squared()).fold(0.0, f64::max).sqrt();
    let doubt = arms[0].variance.max(arms[1].variance);
    let scatter = if N == 2 { LINE_SCATTER * sigma } else { PARABOLA_SCATTER * longest };
    if doubt > scatter * scatter {
        return None;
    }
    let (mut x, mut y) = (1.0, -1.0);
    for _ in 0..MEETING_STEPS {
        let (into, out, between) =
            (arms[0].slope(x), arms[1].slope(y), arms[1].at(y) - arms[0].at(x));
        let normal = into.cross(&out);
        x += between.cross(&out).dot(&normal) / normal.norm_squared();
        y += between.cross(&into).dot(&normal) / normal.norm_squared();
    }
    let (into, out) = (arms[0].slope(x), arms[1].slope(y));
    let sine = into.cross(&out).norm() / (into.norm() * out.norm());
    let error = (doubt * (arms[0].leverage(x) + arms[1].leverage(y))).sqrt();
    let before = (arms[0].at(x) - arms[0].at(1.0)).norm().copysign(x - 1.0);
    let after = (arms[1].at(y) - arms[1].at(-1.0)).norm().copysign(-1.0 - y);
    // A point on the corner itself belongs to the later arm, so only one step claims the corner.
    let reach = MEETING_SIGMAS * error / sine;
    let meets = sine > LEAST_SINE
        && (arms[0].at(x) - arms[1].at(y)).norm() < MEETING_SIGMAS * error
        && before > reach.min(0.1 * longest)
        && after > -reach.min(0.3 * longest)
        && before + after < LONGEST_WAY * longest;
    let way = before + after.max(0.0);
    meets.then_some(Corner { point, lead: after.max(0.0) / way, way, doubt })
}
