//! Cuts curves down to what their clip paths leave visible.
//!
//! A Bézier piece lies within its control points. So it is halved only while those lie on both
//! sides of an edge of the region, and each stretch that remains is wholly in or wholly out.

use crate::error::Result;
use crate::input::foreign::catalogue::Catalogue;
use crate::input::foreign::chain::{Composite, affine};
use crate::input::foreign::shape::{Figure, ModelPoint, bounds};
use crate::poly::bernstein;
use nalgebra::Vector4;
use std::rc::Rc;

/// Chords for each curved piece of a region's outline. A quarter circle is then right to 2 parts in
/// 100,000 of its radius.
const CHORDS: usize = 128;
/// What is nearer to an edge than this share of the coordinates is on it, and is visible.
const ON_EDGE: f64 = 1e-11;
/// Halvings after which a stretch is as short as a double can tell.
const MOST_HALVINGS: usize = 48;
/// Edges that are tested in the time that reading one number takes.
const EDGES_PER_NUMBER: usize = 16;

type ClipEdge = [ModelPoint; 2];

/// The union of some filled outlines.
#[derive(Default)]
pub(super) struct Region {
    /// Each area's edges, and whether it is filled by the even-odd rule.
    areas: Vec<(Vec<ClipEdge>, bool)>,
}

impl Region {
    pub fn add(
        &mut self,
        outlines: impl Iterator<Item = Figure>,
        is_even_odd: bool,
        catalogue: &mut Catalogue,
    ) -> Result<()> {
        let mut edges = Vec::new();
        for chain in outlines.filter_map(|shape| Composite::of(&shape).ok()) {
            let chords =
                if chain.pieces().iter().all(|piece| piece.len() == 2) { 1 } else { CHORDS };
            let count = chords * chain.pieces().len();
            catalogue.visit(count, 0)?;
            let corner = |step: usize| chain.at(step as f64 / chords as f64);
            edges.extend((0..count).map(|step| [corner(step), corner(step + 1)]));
            edges.push([chain.end(), chain.start()]);
        }
        edges.retain(|[start, end]| start != end);
        self.areas.push((edges, is_even_odd));
        Ok(())
    }

    fn edges(&self) -> impl Iterator<Item = &ClipEdge> {
        self.areas.iter().flat_map(|(edges, _)| edges)
    }

    fn holds(&self, point: ModelPoint) -> bool {
        let crossing =
            |edge: &ClipEdge| match (edge.map(|end| end.y <= point.y), side(edge, point) > 0.0) {
                ([true, false], true) => 1,
                ([false, true], false) => -1,
                _ => 0,
            };
        let is_filled = |(edges, is_even_odd): &(Vec<ClipEdge>, bool)| {
            let winding: i64 = edges.iter().map(crossing).sum();
            if *is_even_odd { winding % 2 != 0 } else { winding != 0 }
        };
        let is_on =
            |edge: &ClipEdge| is_near(edge, [point; 2]) && side(edge, point).abs() <= margin(edge);
        self.areas.iter().any(is_filled) || self.edges().any(is_on)
    }
}

/// The signed distance of a point from an edge's line.
fn side([start, end]: &ClipEdge, point: ModelPoint) -> f64 {
    (end - start).xy().perp(&(point - start).xy()) / (end - start).norm()
}

fn margin([start, end]: &ClipEdge) -> f64 {
    ON_EDGE * start.amax().max(end.amax())
}

/// Whether a box touches an edge's box.
fn is_near(edge: &ClipEdge, [low, high]: [ModelPoint; 2]) -> bool {
    let [from, to] = bounds(*edge);
    (from - high).max() <= margin(edge) && (low - to).max() <= margin(edge)
}

/// The parts of a shape that lie in all the regions, unless it is whole.
pub(super) fn cut(
    shape: &Figure,
    regions: &[Rc<Region>],
    catalogue: &mut Catalogue,
) -> Result<Option<Vec<Figure>>> {
    let chain = (!regions.is_empty()).then(|| Composite::of(shape).ok()).flatten();
    let Some(chain) = chain else { return Ok(None) };
    let edges: Vec<_> = regions.iter().flat_map(|region| region.edges()).collect();
    let mut visible: Vec<[f64; 2]> = Vec::new();
    for (index, piece) in chain.pieces().iter().enumerate() {
        let mut waiting = vec![(piece.clone(), index as f64, 0)];
        while let Some((mut head, from, halvings)) = waiting.pop() {
            catalogue.spend(1 + edges.len() / EDGES_PER_NUMBER)?;
            let width = 0.5f64.powi(halvings as i32);
            if halvings < MOST_HALVINGS && straddles(&head, &edges) {
                let mut tail = head.clone();
                bernstein::halve(&mut head, &mut tail);
                waiting
                    .extend([(tail, from + width / 2.0, halvings + 1), (head, from, halvings + 1)]);
            } else if regions.iter().all(|own| own.holds(affine(&bernstein::evaluate(&head, 0.5))))
            {
                match visible.last_mut() {
                    Some([_, end]) if *end == from => *end = from + width,
                    _ => visible.push([from, from + width]),
                }
            }
        }
    }
    if visible == [[0.0, chain.last_position()]] {
        return Ok(None);
    }
    let parts = visible.into_iter().map(|[from, to]| chain.between(from, to));
    Ok(Some(parts.filter(|part| !part.is_empty()).map(Composite::into_shape).collect()))
}

fn straddles(piece: &[Vector4<f64>], edges: &[&ClipEdge]) -> bool {
    let hull = bounds(piece.iter().map(affine));
    edges.iter().filter(|edge| is_near(edge, hull)).any(|edge| {
        let is_beyond =
            |sign: f64| piece.iter().any(|p| sign * side(edge, affine(p)) > margin(edge));
        is_beyond(1.0) && is_beyond(-1.0)
    })
}
