//! Pieces of the image, each as a few points at even steps of length. A search compares those with
//! as many points of the space curve.

use super::outline::{Link, Mark, Outline, OutlineChain, diagonal};
use super::track::even_steps;
use crate::lanes::WIDTH;
use nalgebra::Vector3;

/// Points of a signature: enough for the bends of a piece a few times as long as it is wide.
pub(crate) const POINTS: usize = 3 * WIDTH;
/// [`POINTS`] points can follow a piece up to this many of its own diagonals long.
const DIAGONALS: f64 = 4.0;
/// A long whole curve gets up to this many times [`POINTS`], which bounds the cost of each
/// comparison.
const MOST_MULTIPLES: f64 = 4.0;
/// A piece bridges a gap of up to this share of its length.
const BRIDGED: f64 = 0.15;
/// A piece with fewer vertices has no shape to speak of.
const FEWEST_VERTICES: usize = 5;
/// A long chain is cut into halves, quarters and so on, this many times.
const MOST_HALVINGS: usize = 7;

#[derive(Clone, Debug)]
pub(crate) struct Signature {
    /// A multiple of eight. An open piece has one at each end.
    pub points: Vec<Vector3<f64>>,
    pub is_closed: bool,
    /// The length of the piece.
    pub length: f64,
}

impl Signature {
    /// All of a chain, with its gaps bridged. `None` if it has no length.
    pub fn of_chain(chain: &OutlineChain) -> Option<Self> {
        let mut points: Vec<_> = chain.vertices.iter().map(|vertex| vertex.point).collect();
        let width = diagonal(points.iter().copied());
        let multiples = (chain.length() / width / DIAGONALS).ceil().clamp(1.0, MOST_MULTIPLES);
        points.extend(chain.is_closed.then_some(points[0]));
        Self::of_polygon(&points, POINTS * multiples as usize, chain.is_closed)
    }

    /// A closed polygon ends with its first corner. `None` if it has no length.
    pub fn of_polygon(corners: &[Vector3<f64>], count: usize, is_closed: bool) -> Option<Self> {
        let mut lengths = Vec::with_capacity(corners.len());
        super::track::lengths_along(corners, &mut lengths);
        let length =
            Some(lengths[lengths.len() - 1]).filter(|&length| length > 0.0 && count > 1)?;
        let steps =
            even_steps(&lengths, [0.0, length / (count - usize::from(!is_closed)) as f64], count);
        let points = steps.map(|(k, share)| corners[k].lerp(&corners[k + 1], share)).collect();
        Some(Self { points, is_closed, length })
    }

    pub fn of_vertices(vertices: &[Mark]) -> Option<Self> {
        let points: Vec<_> = vertices.iter().map(|vertex| vertex.point).collect();
        Self::of_polygon(&points, POINTS, false)
    }

    /// Steps from the first point to the last, or round to the first again.
    pub fn steps(&self) -> usize {
        self.points.len() - usize::from(!self.is_closed)
    }

    /// Not of unit length.
    pub fn tangent(&self, index: usize) -> Vector3<f64> {
        self.points[(index + 1).min(self.points.len() - 1)] - self.points[index.saturating_sub(1)]
    }

    /// The root-mean-square distance of the points from their best polynomial curve of a degree,
    /// measured across the piece. It says how much shape there is that chance would not match.
    pub fn departure(&self, degree: usize) -> f64 {
        let count = self.points.len();
        let x = |k: usize| k as f64 - (count - 1) as f64 / 2.0;
        let mut rest = self.points.clone();
        // The polynomials that are orthogonal on even steps, by their three-term recurrence.
        let (mut older, mut old, mut older_norm) = (vec![0.0; count], vec![1.0; count], 1.0);
        for _ in 0..=degree {
            let norm: f64 = old.iter().map(|value| value * value).sum();
            let share =
                rest.iter().zip(&old).map(|(p, &value)| p * value).sum::<Vector3<f64>>() / norm;
            for k in 0..count {
                rest[k] -= share * old[k];
                older[k] = x(k) * old[k] - norm / older_norm * older[k];
            }
            std::mem::swap(&mut old, &mut older);
            older_norm = norm;
        }
        let across = |(k, offset): (usize, &Vector3<f64>)| {
            let tangent = self.tangent(k).xy();
            offset.xy().perp(&tangent).powi(2) / (tangent.norm_squared() + f64::MIN_POSITIVE)
        };
        (rest.iter().enumerate().map(across).sum::<f64>() / count as f64).sqrt()
    }
}

/// The pieces of the image that say most about where it was seen from, best first.
///
/// A piece is as long as a signature can follow. Its halves, quarters and so on are offered too,
/// down to `halvings` below that, for when only a part of it may belong to the space curve.
pub(crate) fn pieces(outline: &Outline, halvings: usize, count: usize) -> Vec<Signature> {
    let mut found: Vec<(f64, Signature)> = Vec::new();
    for chain in &outline.chains {
        // Taken in turn with the pieces of other chains, so that a long one cannot crowd them out.
        let mut own = Vec::new();
        collect(&chain.vertices, halvings, MOST_HALVINGS, &mut own);
        own.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut taken: Vec<[f64; 2]> = Vec::new();
        for (shape, [from, to], signature) in own {
            let shared = |other: &[f64; 2]| {
                (to.min(other[1]) - from.max(other[0])) / (to - from).max(other[1] - other[0])
            };
            if taken.iter().all(|other| shared(other) <= 2.0 / 3.0) {
                taken.push([from, to]);
                found.push((shape / (taken.len() as f64).sqrt(), signature));
            }
        }
    }
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    found.into_iter().take(count).map(|(_, signature)| signature).collect()
}

/// Adds the pieces of a run of vertices, each with its amount of shape and its ends along the chain.
fn collect(
    run: &[Mark],
    halvings: usize,
    depth: usize,
    found: &mut Vec<(f64, [f64; 2], Signature)>,
) {
    if run.len() < FEWEST_VERTICES {
        return;
    }
    let ends = [run[0].along, run[run.len() - 1].along];
    let length = ends[1] - ends[0];
    let gap = |&k: &usize| (run[k].along - run[k - 1].along).to_bits();
    let widest = (1..run.len()).filter(|&k| run[k].link == Link::Gap).max_by_key(gap);
    let is_long = length > DIAGONALS * diagonal(run.iter().map(|vertex| vertex.point));
    let hidden = widest.map_or(0.0, |k| f64::from_bits(gap(&k)));
    let is_piece = (!is_long || depth == 0) && hidden <= BRIDGED * length;
    if let Some(signature) = Signature::of_vertices(run).filter(|_| is_piece) {
        // What a gap hides is missing from the length, which then pairs the points wrongly.
        let trust = 1.0 - hidden / (BRIDGED * length) * 0.9;
        found.push((signature.departure(2) * trust, ends, signature));
    }
    if let Some(k) = widest.filter(|_| hidden > BRIDGED * length / 10.0 || !is_piece) {
        collect(&run[..k], halvings, depth, found);
        collect(&run[k..], halvings, depth, found);
    } else if depth > 0 && (!is_piece || halvings > 0) {
        let at =
            |share: f64| run.partition_point(|vertex| vertex.along <= ends[0] + share * length);
        for start in [0.0, 0.25, 0.5] {
            let half = &run[at(start).max(1) - 1..at(start + 0.5)];
            collect(half, halvings.saturating_sub(usize::from(is_piece)), depth - 1, found);
        }
    }
}
