//! Finds outliers from the polygon alone, before they can bend a curve or its parameter.
//!
//! Each search returns positions in the list, in order.

mod bumps;
mod detours;
mod ends;
mod spikes;

pub(super) use bumps::{bumps, bumps_at_seam};
pub(super) use detours::detours;
pub(super) use ends::loose_ends;
pub(super) use spikes::spikes;

use super::track::LONGEST_RUN;

/// Points at each end that are judged only by whether they follow on from the rest.
const END_POINTS: usize = 3;

/// Of sorted positions in a list, those well inside it, and how far in from each end the others go.
pub(super) fn split_off_ends(positions: &[usize], count: usize) -> (&[usize], [usize; 2]) {
    /// How many of the depths belong to a run that starts among the end points, and its own depth.
    fn at_end(depths: impl Iterator<Item = usize>) -> (usize, usize) {
        let (mut members, mut reach) = (0, END_POINTS);
        for depth in depths.take(END_POINTS + LONGEST_RUN) {
            if depth < END_POINTS || (members > 0 && depth == reach) {
                (members, reach) = (members + 1, reach.max(depth + 1));
            }
        }
        (members, reach)
    }
    let (head, head_reach) = at_end(positions.iter().copied());
    let rest = &positions[head..];
    let (tail, tail_reach) = at_end(rest.iter().rev().map(|position| count - 1 - position));
    (&rest[..rest.len() - tail], [head_reach, tail_reach])
}
