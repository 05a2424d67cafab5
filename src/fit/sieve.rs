//! Tests eight points at a time, to find the few that need a closer look.

use super::track::Point;
use crate::lanes::{Block, Lanes, WIDTH, between, block};
use std::ops::Range;

/// How far a test may look to either side of its point.
const REACH: usize = 4;

/// The points coordinate by coordinate, with each end point repeated beyond its end.
pub(super) struct Columns([Vec<f64>; 3]);

impl Columns {
    /// There must be a point.
    pub fn new(points: &[Point]) -> Self {
        Self(std::array::from_fn(|axis| {
            let mut column = Vec::with_capacity(points.len() + 2 * REACH + WIDTH);
            column.extend([points[0][axis]; REACH]);
            column.extend(points.iter().map(|point| point[axis]));
            column.extend([points[points.len() - 1][axis]; REACH + WIDTH]);
            column
        }))
    }

    /// The eight points from `first + shift` on.
    #[inline(always)]
    pub fn points(&self, first: usize, shift: isize) -> Block {
        let start = (first + REACH).wrapping_add_signed(shift);
        block(
            #[inline(always)]
            |axis| Lanes::starting(&self.0[axis][start..start + WIDTH]),
        )
    }

    /// For the eight points from `first` on, the way between two of their neighbours.
    #[inline(always)]
    pub fn way(&self, first: usize, [from, to]: [isize; 2]) -> Block {
        between(&self.points(first, from), &self.points(first, to))
    }
}

/// The positions in `range` whose `excess` is positive. It is given the first of eight.
#[inline(always)]
pub(super) fn sieve(range: Range<usize>, excess: impl Fn(usize) -> Lanes) -> Vec<usize> {
    let mut found = Vec::new();
    for first in range.clone().step_by(WIDTH) {
        let excess = excess(first);
        if Lanes::default().any_below(excess) {
            let positions = (first..range.end).zip(excess.0);
            found.extend(positions.filter(|(_, excess)| *excess > 0.0).map(|(k, _)| k));
        }
    }
    found
}
