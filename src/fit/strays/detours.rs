//! Gross outliers: points that the polygon goes far out of its way to visit.

use super::super::track::Point;
use super::LONGEST_RUN;
use crate::lanes::{Lanes, WIDTH};
use multiversion::multiversion;

/// Steps in a block that has one usual step: enough to outvote several outliers.
const BLOCK: usize = 21;
/// A shorter block at each end, where the points may be speeding up with nothing beyond to show it.
const END_BLOCK: usize = 7;
/// The usual step there is at most this many times that of the whole block.
const END_SPEEDUP: f64 = 4.0;
/// Dropping a point must shorten the polygon by this many usual steps. The tip of a hairpin saves
/// two at most.
const DETOUR_STEPS: f64 = 4.2;
/// A step under this many usual ones cannot be part of such a detour.
const LONG_STEP: f64 = 2.6;

/// The points that a much shorter polygon leaves out.
///
/// This is the shortest path through the list, with a price on each point that it skips.
pub(in super::super) fn detours(points: &[Point]) -> Vec<usize> {
    let lengths: Vec<f64> = points.windows(2).map(|pair| (pair[1] - pair[0]).norm()).collect();
    let blocks: Vec<f64> =
        (0..lengths.len()).step_by(BLOCK).map(|start| usual_from(&lengths, start, BLOCK)).collect();
    let ends = [(0, 0), (lengths.len(), blocks.len() - 1)].map(|(start, block)| {
        usual_from(&lengths, start, END_BLOCK).min(END_SPEEDUP * blocks[block])
    });
    let usual = |k: usize| {
        let block = |k: usize| blocks[(k / BLOCK).min(blocks.len() - 1)];
        let end = if k < END_BLOCK {
            ends[0]
        } else if k + END_BLOCK >= lengths.len() {
            ends[1]
        } else {
            0.0
        };
        block(k.saturating_sub(BLOCK / 2)).max(block(k + BLOCK / 2)).max(end)
    };
    let long: Vec<bool> = (0..lengths.len()).map(|k| lengths[k] > LONG_STEP * usual(k)).collect();
    if !long.contains(&true) {
        return Vec::new();
    }
    let price = |k: usize, skipped: usize| DETOUR_STEPS * usual(k) * skipped as f64;
    // For each point, the cost of the best path that ends there, and the run skipped just before.
    let mut costs = vec![0.0; points.len()];
    let mut skips = vec![0u8; points.len()];
    let mut since_long = usize::MAX;
    for k in 1..points.len() {
        since_long = if long[k - 1] { 0 } else { since_long.saturating_add(1) };
        costs[k] = costs[k - 1] + lengths[k - 1];
        for run in since_long.max(1)..=LONGEST_RUN.min(k) {
            let from = k.checked_sub(run + 1);
            let way = from.map_or(0.0, |from| costs[from] + (points[k] - points[from]).norm());
            let cost = way + price(k - run / 2 - 1, run);
            if cost < costs[k] {
                (costs[k], skips[k]) = (cost, run as u8);
            }
        }
    }
    let last = points.len() - 1;
    let ending = |run: &usize| costs[last - run] + price(last, *run);
    let tail = (0..=LONGEST_RUN.min(last)).min_by(|a, b| ending(a).total_cmp(&ending(b)));
    let mut kept = last - tail.unwrap_or(0);
    let mut dropped: Vec<usize> = (kept + 1..=last).rev().collect();
    while kept > 0 {
        let first = kept - usize::from(skips[kept]);
        dropped.extend((first..kept).rev());
        kept = first.saturating_sub(1);
    }
    dropped.reverse();
    dropped
}

/// The usual one of `size` lengths from `start` on, or of the last ones if there are too few.
///
/// Each outlier makes two long steps, so the median is too high where they bunch.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
fn usual_from(lengths: &[f64], start: usize, size: usize) -> f64 {
    let size = size.min(lengths.len());
    let block = &lengths[start.min(lengths.len() - size)..][..size];
    // Ranking every length against every other has no branch to mispredict, unlike a selection.
    let mut usual = Lanes::default();
    for chunk in block.chunks(WIDTH) {
        let (own, one) = (Lanes::starting(chunk), Lanes::splat(1.0));
        let mut rank = Lanes::default();
        for &other in block {
            rank = Lanes::splat(other).if_below(own, rank + one, rank);
        }
        usual = rank.if_below(Lanes::splat((size / 3 + 1) as f64), own, usual).max(usual);
    }
    usual.0.into_iter().fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};

    #[test]
    fn the_usual_length_is_a_third_of_the_way_up_even_among_ties() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for size in (1..=BLOCK).cycle().take(200) {
            let mut lengths: Vec<f64> =
                (0..size).map(|_| f64::from(random.random_range(0..12))).collect();
            let usual = usual_from(&lengths, 0, BLOCK);
            lengths.sort_by(f64::total_cmp);
            assert_eq!(usual, lengths[size / 3], "{lengths:?}");
        }
    }
}
