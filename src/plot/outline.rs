//! The part of a curve inside a box, as polylines that are split at its poles and between its parts.
//!
//! A stretch lies in the hull of its control points, so halving until that hull is thin, or outside
//! the box, neither misses a feature nor bridges a pole.

use super::bounds::BoundingBox;
use crate::path::Path;
use crate::path::length::ArcLength;
use crate::path::polyline::Chord;
use crate::poly::bernstein;
use nalgebra::{Vector3, Vector4};

/// A polyline departs from its curve by this share of the box: a fifth of a pixel.
const FLATNESS: f64 = 2e-4;
/// Segments are at most this share of the box, so that the parameter runs evenly along each.
const LONGEST: f64 = 0.02;
/// A stretch still unresolved after this many halvings is a point where all coordinates vanish.
const MAX_HALVINGS: usize = 40;
/// A cap on the work for one piece, reached only if its shape is lost in rounding.
const MAX_STEPS_PER_PIECE: usize = 20_000;

#[derive(Clone, Copy, Debug)]
pub(super) struct OutlinePoint {
    /// The position on the path.
    pub position: f64,
    pub point: Vector3<f64>,
}

/// An unbroken run of the curve.
pub(super) type OutlineRun = Vec<OutlinePoint>;

pub(super) fn outline(path: &Path, bounds: &BoundingBox<3>) -> Vec<OutlineRun> {
    let (size, length) = (bounds.size(), path.degree() + 1);
    let mut strands: Vec<OutlineRun> = Vec::new();
    let (mut stack, mut pending) = (Vec::new(), Vec::new());
    // About the box's centre, so that halving loses nothing to a far origin.
    let (center, half) = (bounds.center(), bounds.sides() / 2.0);
    let centered = BoundingBox { low: -half, high: half };
    for (index, piece) in path.pieces().enumerate() {
        stack.clear();
        stack.extend(piece.iter().map(|point| point - (center * point.w).push(0.0)));
        pending.clear();
        pending.push(([index as f64, index as f64 + 1.0], 0));
        for _ in 0..MAX_STEPS_PER_PIECE {
            let Some((span, depth)) = pending.pop() else { break };
            let start = stack.len() - length;
            if let Some(chord) = thin_chord(&stack[start..], span, size) {
                if let Some(inside) = centered.clip(&chord.from, &chord.to()) {
                    let corner = |share: f64| OutlinePoint {
                        position: chord.position(share).min(path.end_of(index)),
                        point: center + chord.from + chord.along * share,
                    };
                    append(&mut strands, inside.map(corner));
                }
            } else if depth < MAX_HALVINGS && !is_outside(&stack[start..], &half) {
                bernstein::halve_top(&mut stack, length);
                let middle = (span[0] + span[1]) / 2.0;
                pending.extend([([middle, span[1]], depth + 1), ([span[0], middle], depth + 1)]);
                continue;
            }
            stack.truncate(start);
        }
    }
    strands
}

fn append(strands: &mut Vec<OutlineRun>, [from, to]: [OutlinePoint; 2]) {
    let reaches =
        |strand: &&mut OutlineRun| strand.last().is_some_and(|end| end.position == from.position);
    match strands.last_mut().filter(reaches) {
        Some(strand) => strand.push(to),
        None => strands.push(vec![from, to]),
    }
}

fn thin_chord(control: &[Vector4<f64>], span: [f64; 2], size: f64) -> Option<Chord> {
    let affine = |point: &Vector4<f64>| point.xyz() / point.w;
    let chord = Chord::new(affine(&control[0]), affine(&control[control.len() - 1]), span);
    let is_near = |point: &Vector4<f64>| {
        point.w * control[0].w.signum() > 0.0
            && chord.square_distance(&affine(point)) <= (FLATNESS * size).powi(2)
    };
    (chord.along.norm() <= LONGEST * size && control.iter().all(is_near)).then_some(chord)
}

/// Whether one coordinate keeps a stretch, which may hold a pole, out of the box with these half sides.
fn is_outside(control: &[Vector4<f64>], half: &Vector3<f64>) -> bool {
    (0..3).any(|axis| {
        let sign = control[0][axis].signum();
        control.iter().all(|point| point[axis] * sign > half[axis] * point.w.abs())
    })
}

pub(super) fn points(strands: &[OutlineRun]) -> impl Iterator<Item = Vector3<f64>> {
    strands.iter().flatten().map(|corner| corner.point)
}

/// A place on a curve, one of many that are evenly spaced.
#[derive(Clone, Copy)]
pub(super) struct Station {
    pub position: f64,
    /// How far along all the strands it lies, from 0 to 1.
    pub share: f64,
    /// Which strand it is on.
    pub strand: usize,
}

/// About `count` stations, with one at each end of each strand.
pub(super) fn stations(strands: &[OutlineRun], count: usize) -> Vec<Station> {
    let side = |[from, to]: &[OutlinePoint; 2]| {
        ([from.position, to.position], (to.point - from.point).norm())
    };
    let tables: Vec<ArcLength> =
        strands.iter().map(|strand| ArcLength::new(strand.array_windows().map(side))).collect();
    let total: f64 = tables.iter().map(ArcLength::total).sum();
    let (mut stations, mut reached) = (Vec::new(), 0.0);
    for (strand, table) in tables.iter().enumerate().filter(|_| total > 0.0) {
        let own = table.total() / total;
        let steps = ((own * count as f64).round() as usize).max(1);
        stations.extend(table.end_to_end(steps + 1).enumerate().map(|(step, position)| Station {
            position,
            share: reached + own * step as f64 / steps as f64,
            strand,
        }));
        reached += own;
    }
    stations
}
