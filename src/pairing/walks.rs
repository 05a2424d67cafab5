//! Walks along the edges of a wireframe, in space and in the image.
//!
//! A straight edge has no shape to be recognised by, but three in a row have. So both sides are cut
//! into edges at their corners and junctions, and a walk of the image is matched to each of the model.

use super::by_length::Route;
use super::outline::Outline;
use super::signature::{POINTS, Signature};
use super::track::{Corner, Track};
use crate::scene::Scene;
use nalgebra::Vector3;
use std::ops::RangeInclusive;

/// Ends meet within this share of the image's diagonal, since strokes are lost inside a junction.
const JOINT_IN_IMAGE: f64 = 0.02;
/// A model's edges meet within this share of its radius, which allows for the sag of the track.
const JOINT_IN_SPACE: f64 = 0.004;
/// The cosine of the least turn, 18°, that makes a corner.
const CORNER: f64 = 0.951;
/// Only this many of the longest edges are walked along. Small details seldom show in a picture.
const MOST_EDGES: usize = 300;
/// Only this many of the best walks of a model are kept, which bounds the work on a large one.
const MOST_ROUTES: usize = 1500;

/// A run of one curve's points between two nodes.
struct Edge {
    curve: usize,
    points: RangeInclusive<usize>,
    nodes: [usize; 2],
    length: f64,
}

/// Each point of a walk, as a curve and an index into it.
type Walk = Vec<(usize, usize)>;

/// The walks of the space curves, best first.
pub(crate) fn routes(scene: &Scene, track: &Track) -> Vec<Route> {
    let place = |corner: &Corner| {
        let point = scene.frame.to_world * corner.point;
        point.xyz() / point.w / scene.space_ball.radius
    };
    let curves: Vec<Vec<_>> =
        track.strands.iter().map(|strand| strand.corners.iter().map(place).collect()).collect();
    let route = |(_, walk): &(f64, Walk)| {
        let (mut station, mut before) = (0.0, curves[walk[0].0][walk[0].1]);
        Route::through(walk.iter().map(|&(curve, k)| {
            station += (curves[curve][k] - std::mem::replace(&mut before, curves[curve][k])).norm();
            Corner { station, ..track.strands[curve].corners[k] }
        }))
    };
    walks(&edges(&curves, JOINT_IN_SPACE)).iter().take(MOST_ROUTES).map(route).collect()
}

/// Up to `count` walks of the image, with long edges and little in common.
pub(crate) fn signatures(outline: &Outline, count: usize) -> Vec<Signature> {
    let points = |chain: &super::outline::OutlineChain| {
        let closing = chain.is_closed.then_some(&chain.vertices[0]);
        chain.vertices.iter().chain(closing).map(|vertex| vertex.point).collect()
    };
    let curves: Vec<Vec<_>> = outline.chains.iter().map(points).collect();
    let mut chosen: Vec<Walk> = Vec::new();
    for (_, walk) in walks(&edges(&curves, JOINT_IN_IMAGE * outline.diagonal)) {
        let is_new = |other: &Walk| {
            2 * walk.iter().filter(|point| other.contains(point)).count() <= walk.len()
        };
        if chosen.len() < count && chosen.iter().all(is_new) {
            chosen.push(walk);
        }
    }
    let polygon = |walk: &Walk| walk.iter().map(|&(curve, k)| curves[curve][k]).collect::<Vec<_>>();
    chosen.iter().filter_map(|walk| Signature::of_polygon(&polygon(walk), POINTS, false)).collect()
}

/// Cuts the curves at their corners, and where another ends within `joint` of them.
fn edges(curves: &[Vec<Vector3<f64>>], joint: f64) -> Vec<Edge> {
    let length =
        |points: &[Vector3<f64>]| points.array_windows().map(|[a, b]| (b - a).norm()).sum::<f64>();
    let mut longest: Vec<(f64, usize)> =
        curves.iter().map(|curve| length(curve)).zip(0..).collect();
    longest.sort_by(|a, b| b.0.total_cmp(&a.0));
    longest.truncate(MOST_EDGES);
    let ends: Vec<_> =
        longest.iter().flat_map(|&(_, k)| [curves[k][0], curves[k][curves[k].len() - 1]]).collect();
    let (mut edges, mut nodes) = (Vec::new(), Vec::<Vector3<f64>>::new());
    for (_, curve) in longest {
        let points = &curves[curve];
        // Each corner's sharpness, or else how near it is to an end. A cut is a local maximum.
        let strength = |k: usize| {
            let arm =
                |point: &Vector3<f64>| Some(point - points[k]).filter(|arm| arm.norm() >= joint);
            let (back, ahead) =
                (points[..k].iter().rev().find_map(arm)?, points[k + 1..].iter().find_map(arm)?);
            let cosine = -back.normalize().dot(&ahead.normalize());
            let nearest =
                ends.iter().map(|end| (end - points[k]).norm()).fold(f64::INFINITY, f64::min);
            if cosine < CORNER {
                Some(2.0 - cosine)
            } else {
                (nearest < joint).then(|| 1.0 - nearest / joint)
            }
        };
        let strengths: Vec<(usize, f64)> =
            (0..points.len()).filter_map(|k| Some((k, strength(k)?))).collect();
        let runs =
            strengths.chunk_by(|a, b| a.0 + 1 == b.0 && (points[a.0] - points[b.0]).norm() < joint);
        let peaks =
            runs.filter_map(|run| run.iter().max_by(|a, b| a.1.total_cmp(&b.1)).map(|peak| peak.0));
        let cuts: Vec<usize> = [0].into_iter().chain(peaks).chain([points.len() - 1]).collect();
        for &[first, last] in cuts.array_windows().take(MOST_EDGES) {
            let nodes = [points[first], points[last]].map(|end| {
                nodes.iter().position(|node| (node - end).norm() <= 1.5 * joint).unwrap_or_else(
                    || {
                        nodes.push(end);
                        nodes.len() - 1
                    },
                )
            });
            edges.push(Edge {
                curve,
                points: first..=last,
                nodes,
                length: length(&points[first..=last]),
            });
        }
    }
    edges.retain(|edge| edge.nodes[0] != edge.nodes[1]);
    edges.sort_by(|a, b| b.length.total_cmp(&a.length));
    edges.truncate(MOST_EDGES);
    edges
}

/// Every walk of three edges, one way round, with its worth: long edges between junctions. The best is first.
fn walks(edges: &[Edge]) -> Vec<(f64, Walk)> {
    /// A node where more edges meet is a hub, whose walks would be too many.
    const MOST_BRANCHES: usize = 6;
    /// An end or a mere corner may be where an edge passes out of sight, so it counts this much.
    const PLAIN_NODE: f64 = 0.4;
    let along = |edge: &Edge, from: usize| {
        let (curve, points) = (edge.curve, edge.points.clone());
        let walk: Walk = points.map(|k| (curve, k)).collect();
        if edge.nodes[0] == from { walk } else { walk.into_iter().rev().collect() }
    };
    let trust = |edge: &Edge| {
        let degree = |node: &usize| edges.iter().filter(|other| other.nodes.contains(node)).count();
        edge.nodes
            .iter()
            .map(|node| if degree(node) >= 3 { 1.0 } else { PLAIN_NODE })
            .product::<f64>()
    };
    let worth: Vec<f64> = edges.iter().map(|edge| edge.length * trust(edge)).collect();
    let mut walks = Vec::new();
    for (index, middle) in edges.iter().enumerate() {
        let branches = |node: usize| {
            let meeting = edges
                .iter()
                .enumerate()
                .filter(move |(k, edge)| *k != index && edge.nodes.contains(&node));
            meeting.take(MOST_BRANCHES)
        };
        let [start, end] = middle.nodes;
        for (first_index, first) in branches(start) {
            for (last_index, last) in branches(end).filter(|(k, _)| *k != first_index) {
                let mut walk = along(first, start);
                walk.reverse();
                walk.extend(along(middle, start).into_iter().chain(along(last, end)));
                walks.push((worth[first_index] * worth[index] * worth[last_index], walk));
            }
        }
    }
    walks.sort_by(|a, b| b.0.total_cmp(&a.0));
    walks
}
