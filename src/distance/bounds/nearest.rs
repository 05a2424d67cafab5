//! A guaranteed lower bound on the distance from a point to a path, by branch and bound.

use super::enclosure::NARROWEST;
use super::enclosure::{Enclosure, Stretch};
use super::ranked::Ranked;
use nalgebra::Vector3;
use std::collections::BinaryHeap;

/// The search ends when nothing can be nearer than this share of the best foot's distance.
const CLOSE_ENOUGH: f64 = 0.998;
/// A point at the centre of a circle needs about a hundred halvings, and so would each turn of a
/// spiral. More than this means that the path is lost in rounding.
const MAX_HALVINGS: usize = 4096;

/// The corners of a box.
type Corners = [Vector3<f64>; 2];

/// A path under a binary tree of boxes.
pub(super) struct BoxTree<'a> {
    pub curve: &'a Enclosure,
    /// The first level has a box for each piece, and the last has one box.
    levels: Vec<Vec<Corners>>,
}

/// A near point of the target, and a bound on how much nearer any other is.
pub(super) struct Nearest {
    pub piece: usize,
    pub u: f64,
    /// An estimate of the distance to that point.
    pub distance: f64,
    /// No point of the target is nearer than this.
    pub clearance: f64,
    /// The stretches that were cut out on the way.
    pub cuts: usize,
}

enum TargetPart {
    Box { level: usize, index: usize },
    Stretch(Stretch),
}

impl<'a> BoxTree<'a> {
    pub fn new(curve: &'a Enclosure) -> Self {
        let far = Vector3::repeat(f64::INFINITY);
        let around = |piece| match curve.hull(Stretch::whole(piece)) {
            Some(hull) => hull.points.iter().fold([far, -far], |corners, point| {
                merged(corners, [point.add_scalar(-hull.blur), point.add_scalar(hull.blur)])
            }),
            None => [-far, far],
        };
        let pieces: Vec<Corners> = (0..curve.piece_count()).map(around).collect();
        let pairs = |level: &Vec<Corners>| {
            let boxes = level.chunks(2).map(|pair| merged(pair[0], pair[pair.len() - 1]));
            (level.len() > 1).then(|| boxes.collect())
        };
        Self { curve, levels: std::iter::successors(Some(pieces), pairs).collect() }
    }

    /// Stops early at any foot within `floor`.
    pub fn nearest(&self, point: &Vector3<f64>, floor: f64) -> Nearest {
        let far = f64::INFINITY;
        let mut best = Nearest { piece: 0, u: 0.0, distance: far, clearance: far, cuts: 0 };
        // The heap gives its largest key first, so clearances go in negated.
        let root = TargetPart::Box { level: self.levels.len() - 1, index: 0 };
        let mut parts = BinaryHeap::from([Ranked::new([0.0, 0.0], root)]);
        let mut halvings = 0;
        while let Some(Ranked { key: [minus_clearance, _], item }) = parts.pop() {
            let is_settled =
                -minus_clearance >= CLOSE_ENOUGH * best.distance || best.distance <= floor;
            if is_settled || halvings == MAX_HALVINGS {
                best.clearance = best.clearance.min(-minus_clearance);
                break;
            }
            match item {
                TargetPart::Box { level: 0, index } => {
                    parts.extend(self.visit(Stretch::whole(index), point, &mut best));
                }
                TargetPart::Box { level, index } => {
                    let children =
                        self.levels[level - 1].iter().enumerate().skip(2 * index).take(2);
                    parts.extend(children.map(|(index, [low, high])| {
                        let clearance = (point - point.sup(low).inf(high)).norm();
                        Ranked::new([-clearance, 0.0], TargetPart::Box { level: level - 1, index })
                    }));
                }
                TargetPart::Stretch(stretch) => {
                    halvings += 1;
                    for half in stretch.split_at(stretch.at(0.5)) {
                        parts.extend(self.visit(half, point, &mut best));
                    }
                }
            }
        }
        best
    }

    /// Looks for a better foot in a stretch. Returns the stretch if halving it can tell more.
    fn visit(
        &self,
        stretch: Stretch,
        point: &Vector3<f64>,
        best: &mut Nearest,
    ) -> Option<Ranked<TargetPart>> {
        best.cuts += 1;
        let (clearance, share, is_straight) = match self.curve.hull(stretch) {
            Some(hull) => (hull.clearance(point), hull.to_chord(point).0, hull.sag() <= hull.blur),
            None => (self.curve.clearance(stretch, point), 0.5, false),
        };
        if clearance < CLOSE_ENOUGH * best.distance {
            let (u, distance) = self.curve.foot(stretch.piece, stretch.at(share), point);
            if distance < best.distance {
                (best.piece, best.u, best.distance) = (stretch.piece, u, distance);
            }
        }
        if is_straight || stretch.width() <= NARROWEST {
            best.clearance = best.clearance.min(clearance);
            return None;
        }
        Some(Ranked::new([-clearance, stretch.width()], TargetPart::Stretch(stretch)))
    }
}

fn merged([low, high]: Corners, [other_low, other_high]: Corners) -> Corners {
    [low.inf(&other_low), high.sup(&other_high)]
}
