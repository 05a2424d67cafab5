//! Follows the edges of filled shapes, and places them to a fraction of a pixel.

use super::centre::smoothed;
use super::chain::{Chain, PixelPoint, across, tangent};
use super::field::Field;
use super::ink::Ink;
use super::mask::Pixel;
use super::regions::Run;
use std::collections::HashSet;

/// Pixels to either side of an edge at which its blur has ended.
const BLUR: f64 = 2.5;

/// The edges of the shapes and of their holes. The picture's own border is no edge.
pub(super) fn outlines(runs: &[Run], ink: &Ink) -> Vec<Chain> {
    let (mut chains, mut passed) = (Vec::new(), HashSet::new());
    for start in runs.iter().map(Run::first) {
        if passed.contains(&start) {
            continue;
        }
        let mut cracks = follow(start, ink, &mut passed);
        let border = cracks.iter().position(Option::is_none);
        cracks.rotate_left(border.unwrap_or(0));
        for part in cracks.split(Option::is_none).filter(|part| !part.is_empty()) {
            let rough: Vec<PixelPoint> = part.iter().flatten().copied().collect();
            let place = |index| {
                let inward = -across(tangent(&rough, index, 3, border.is_none()));
                on_edge(rough[index], inward, ink).unwrap_or(rough[index])
            };
            let mut points: Vec<PixelPoint> = (0..rough.len()).map(place).collect();
            points.dedup_by(|next, last| (*next - *last).norm() < 0.6);
            chains.push(Chain::new(smoothed(&points), border.is_none()));
        }
    }
    chains
}

/// The middles of the pixels' sides once around an edge, from the left side of `start`, with `None`
/// along the picture's border. Adds the pixels whose left side it passes.
fn follow(start: Pixel, ink: &Ink, passed: &mut HashSet<Pixel>) -> Vec<Option<PixelPoint>> {
    let (mut pixel, mut out, mut cracks) = (start, [-1, 0], Vec::new());
    while out != [-1, 0] || passed.insert(pixel) {
        let ([x, y], outside) = (out, pixel.moved(out[0], out[1]));
        cracks.push(ink.is_ink(outside).map(|_| (pixel.centre() + outside.centre()) / 2.0));
        let (ahead, diagonal) = (pixel.moved(y, -x), outside.moved(y, -x));
        if ink.is_ink(diagonal) == Some(true) {
            (pixel, out) = (diagonal, [-y, x]);
        } else if ink.is_ink(ahead) == Some(true) {
            pixel = ahead;
        } else {
            out = [y, -x];
        }
    }
    cracks
}

/// Where the ink is halfway between that of the shape and that of the paper.
fn on_edge(near: PixelPoint, inward: PixelPoint, ink: &Ink) -> Option<PixelPoint> {
    let inner = [0.5, 1.5, BLUR].map(|depth| near + inward * depth);
    let amounts = [ink.ink(inner[0])?, ink.ink(inner[1])?, ink.ink(inner[2])?];
    let full = amounts.into_iter().fold(0.0, f64::max);
    let level = full.midpoint(ink.ink(near - inward * BLUR)?.min(ink.threshold.into()));
    let from = inner[amounts.iter().position(|&amount| amount > level)?];
    Some(from - inward * ink.edge(from, -inward, level, 2.0 * BLUR)?)
}
