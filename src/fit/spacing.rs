//! How far along the curve each point lies from the last: chord length with the noise taken out.

use super::sieve::sieve;
use super::track::Point;
use crate::lanes::Lanes;

/// Points are pooled until the pools lie this many standard deviations apart, at which distance
/// noise adds little to a chord.
const POOL_SEPARATION: f64 = 3.0;
/// Further standard errors of a chord allowed for, since the centre of a small pool is noisy.
const POOL_DOUBT: f64 = 1.5;
/// Pools stay under this share of the curve's size, however large the noise seems to be.
const LARGEST_POOL: f64 = 0.25;
/// Pools can double in each round, so this many are enough for any list.
const POOLING_ROUNDS: usize = 40;
/// The least step, as a share of the curve's size. Parameters any closer could not be told apart.
const LEAST_STEP: f64 = 1e-11;

/// A step this many times its neighbours is a gap. Random sampling gives one in 100,000 steps.
const GAP_RATIO: f64 = 15.0;
/// It is this many times one of the two steps beside it, or else the points are only speeding up.
const GAP_EDGE: f64 = 3.0;
/// Steps on each side that a possible gap is compared with.
const GAP_NEIGHBOURS: usize = 12;
/// A gap is also this many standard deviations long, since a shorter one cannot hide anything.
const GAP_SIGMAS: f64 = 12.0;

/// Consecutive points that noise makes hard to tell apart.
#[derive(Clone, Copy)]
struct Pool {
    centre: Point,
    count: f64,
}

/// The length of curve from each point to the next. The last leads back to the first point if the
/// curve is closed, and is otherwise zero.
pub(super) fn lengths(points: &[Point], sigma: f64, closed: bool) -> Vec<f64> {
    let pools = pooled(points, sigma);
    let chord = |k: usize| (pools.get(k + 1).unwrap_or(&pools[0]).centre - pools[k].centre).norm();
    let last = pools.len() - 1;
    let closing = closed.then(|| chord(last));
    // A pool's points are spread evenly over its share of the chords on either side.
    let reach = |pool: &Pool, other: &Pool, chord: f64| {
        if pool.count == 1.0 {
            return 0.0;
        }
        let share = (chord * pool.count / (pool.count + other.count)).min(POOL_SEPARATION * sigma);
        share * (1.0 - 1.0 / pool.count)
    };
    let mut steps = Vec::with_capacity(points.len());
    let mut behind = closing.map(|chord| reach(&pools[0], &pools[last], chord));
    for (k, pool) in pools.iter().enumerate() {
        let next = pools.get(k + 1).unwrap_or(&pools[0]);
        let onward = if k < last { Some(chord(k)) } else { closing };
        let ahead = onward.map(|chord| reach(pool, next, chord));
        if pool.count > 1.0 {
            let extent = behind.or(ahead).unwrap_or(sigma) + ahead.or(behind).unwrap_or(sigma);
            let step = (extent / (pool.count - 1.0)).max(LEAST_STEP);
            steps.extend(std::iter::repeat_n(step, pool.count as usize - 1));
        }
        behind = onward.map(|chord| reach(next, pool, chord));
        let covered = ahead.unwrap_or(0.0) + behind.unwrap_or(0.0);
        steps.push(onward.map_or(0.0, |chord| (chord - covered).max(LEAST_STEP)));
    }
    steps
}

fn pooled(points: &[Point], sigma: f64) -> Vec<Pool> {
    let (near, far) = (POOL_SEPARATION * sigma, POOL_SEPARATION + POOL_DOUBT * 2f64.sqrt());
    let close = |a: &Pool, b: &Pool| {
        let square = (a.centre - b.centre).norm_squared();
        square < (far * sigma).min(LARGEST_POOL).powi(2) && {
            let doubt = POOL_DOUBT * sigma * (1.0 / a.count + 1.0 / b.count).sqrt();
            square < (near + doubt).powi(2)
        }
    };
    let mut pools: Vec<Pool> = points.iter().map(|&centre| Pool { centre, count: 1.0 }).collect();
    for _ in 0..POOLING_ROUNDS {
        let before = pools.len();
        // Pairing each pool once a round keeps one from swallowing a slow stretch point by point.
        let mut paired = false;
        pools.dedup_by(|next, pool| {
            paired = !paired && close(pool, next);
            if paired {
                pool.count += next.count;
                pool.centre += (next.centre - pool.centre) * (next.count / pool.count);
            }
            paired
        });
        if pools.len() == before {
            break;
        }
    }
    pools
}

/// The steps so much longer than those around them that the curve's course there is unknown.
pub(super) fn gaps(steps: &[f64], sigma: f64) -> Vec<usize> {
    let mut found = sieve(0..steps.len(), |first| {
        let [before, step, after] =
            [first.saturating_sub(1), first, first + 1].map(|k| Lanes::starting(&steps[k..]));
        let shorter = if first == 0 { Lanes::default() } else { before.min(after) };
        (step - shorter * GAP_EDGE).min(step - GAP_SIGMAS * sigma)
    });
    found.retain(|&k| {
        let before = &steps[k.saturating_sub(GAP_NEIGHBOURS)..k];
        let after = &steps[k + 1..steps.len().min(k + 1 + GAP_NEIGHBOURS)];
        let short = |other: &f64| GAP_RATIO * other < steps[k];
        before.last().into_iter().chain(after.first()).any(|near| GAP_EDGE * near < steps[k])
            && [before, after].iter().any(|side| side.len() > 2 && short(&mean(side)))
            && short(&(0.5 * (mean(before) + mean(after))))
    });
    found
}

/// The mean of some steps, or zero if there are none.
pub(super) fn mean(steps: &[f64]) -> f64 {
    steps.iter().sum::<f64>() / steps.len().max(1) as f64
}
