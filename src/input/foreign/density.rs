//! Tells a polyline that was drawn from one that samples a curve.
//!
//! A drawn one is exact, and smoothing would cut its corners. A dense one has tangents only once
//! it is fitted. Being dense takes many vertices, and few sides that look meant.

use super::shape::{ModelPoint, diagonal};
use crate::limits;

/// Fewer sides than this can be counted at a glance, as a polygon's are.
const FEWEST_SIDES: usize = 20;
/// A turn of more than this many radians is a corner. Ten samples to a circle turn by less.
const CORNER: f64 = 0.65;
/// Noise makes corners too, but not between sides longer than this share of the curve's size.
const PLAIN_SIDE: f64 = 0.04;
/// Pixels make equal corners too, but not between sides longer than this share of the size.
const TOOTH_SIDE: f64 = 0.01;
/// Corners within this many radians of each other were constructed, like a gear's.
const SAME_ANGLE: f64 = 1e-4;
/// A side this many times the median is a straight edge between flattened arcs.
const LONG_SIDE: f64 = 6.0;
/// The share of the length that may look meant: a track has its gaps and its sharp turns.
const MEANT_SHARE: f64 = 0.25;

/// Whether these vertices, of which no two neighbours are equal, are samples of a curve.
pub(super) fn is_dense(vertices: &[ModelPoint]) -> bool {
    let sides: Vec<_> = vertices.windows(2).map(|pair| pair[1] - pair[0]).collect();
    if !(FEWEST_SIDES..=limits::SPANS).contains(&sides.len()) {
        return sides.len() > limits::SPANS;
    }
    let sorted = |mut values: Vec<f64>| {
        values.sort_by(f64::total_cmp);
        values
    };
    let turns: Vec<_> = sides.windows(2).map(|pair| pair[0].angle(&pair[1])).collect();
    let all_turns = sorted(turns.clone());
    let is_repeated = |turn: f64| {
        let first = all_turns.partition_point(|&other| other < turn - SAME_ANGLE);
        all_turns.get(first + 2).is_some_and(|&third| third <= turn + SAME_ANGLE)
    };
    let lengths = sorted(sides.iter().map(ModelPoint::norm).collect());
    let (size, median) = (diagonal(vertices), lengths[lengths.len() / 2]);
    let meant_length = |(index, side): (usize, &ModelPoint)| {
        let length = side.norm();
        let ends = &turns[index.saturating_sub(1)..turns.len().min(index + 1)];
        let mut corners = ends.iter().copied().filter(|&turn| turn > CORNER);
        let is_meant = if length > PLAIN_SIDE * size {
            length > LONG_SIDE * median || corners.next().is_some()
        } else {
            length > TOOTH_SIDE * size && corners.any(is_repeated)
        };
        if is_meant { length } else { 0.0 }
    };
    let meant: f64 = sides.iter().enumerate().map(meant_length).sum();
    meant < MEANT_SHARE * lengths.iter().sum::<f64>()
}
