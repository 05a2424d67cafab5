//! Guaranteed bounds on the directed Hausdorff distance, with rounding accounted for.
//!
//! A point of the source, with a proof that the target keeps away from it, gives a lower bound.
//! Any pairing of a stretch of the source with one of the target gives an upper bound for that
//! stretch, and the stretch with the largest is split until the bounds meet. Stretches are paired
//! at three points, so the excess shrinks with the distance itself and close curves cost no more
//! than far ones.

pub(crate) mod enclosure;
mod nearest;
mod ranked;
#[cfg(test)]
mod tests;

use enclosure::Enclosure;

use super::extent::Ball;
use enclosure::NARROWEST;
use enclosure::{Hull, Stretch};
use nalgebra::Vector3;
use nearest::{BoxTree, Nearest};
use ranked::Ranked;
use std::collections::BinaryHeap;

/// Tight bounds have at most this ratio.
const TIGHT: f64 = 1.01;
/// The upper bound is brought within this ratio of an attained distance. The rest of [`TIGHT`] is
/// for the step from that distance down to its guaranteed lower bound, and for [`SAMPLING_ERROR`].
const GOAL: f64 = 1.004;
/// A sampled distance is good to within this ratio.
const SAMPLING_ERROR: f64 = 1.003;
/// Halving cannot bring a bound nearer than a few times the blur of the points that it compares.
const BLURS: f64 = 4.0;
/// A Möbius pairing more skewed than this means that the three feet are not on one strand.
const MAX_SKEW: f64 = 8.0;
/// Steps of de Casteljau's algorithm for one direction: a few seconds' worth.
const BUDGET: usize = 2_000_000_000;

/// Why the bounds are no closer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BoundsLimit {
    /// The bounds are within 1% of each other.
    Tight,
    /// The upper bound is below the floor that was asked for.
    Floor,
    /// Rounding hides the rest, or the source may have a pole in the window.
    Rounding,
    /// The work ran out.
    Budget,
}

/// The distance is proved to lie between these. The upper bound may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub lower: f64,
    pub upper: f64,
    pub limit: BoundsLimit,
}

impl Bounds {
    pub const ZERO: Self = Self { lower: 0.0, upper: 0.0, limit: BoundsLimit::Tight };

    fn new(lower: f64, upper: f64, otherwise: BoundsLimit) -> Self {
        Self {
            lower,
            upper,
            limit: if upper <= TIGHT * lower { BoundsLimit::Tight } else { otherwise },
        }
    }

    /// Bounds on the larger of two distances.
    pub fn max(self, other: Self) -> Self {
        let limit = if self.upper >= other.upper { self.limit } else { other.limit };
        Self::new(self.lower.max(other.lower), self.upper.max(other.upper), limit)
    }

    /// These bounds in other units, rounded outwards.
    pub fn scaled(self, unit: f64) -> Self {
        let lower = (self.lower * unit).next_down().max(0.0);
        let upper = if self.upper > 0.0 { (self.upper * unit).next_up() } else { 0.0 };
        Self { lower, upper, ..self }
    }

    /// Widened to hold an estimate. `None` if that is above `floor` and misses by more than
    /// sampling explains.
    pub fn stretched_to(self, estimate: f64, floor: f64) -> Option<Self> {
        let is_near = self.lower <= SAMPLING_ERROR * estimate
            && estimate <= floor.max(SAMPLING_ERROR * self.upper);
        let limit =
            if self.limit == BoundsLimit::Tight { BoundsLimit::Rounding } else { self.limit };
        is_near.then(|| Self::new(self.lower.min(estimate), self.upper.max(estimate), limit))
    }
}

/// Bounds on the distance from the part of `from` inside `window` to all of `to`. Once the upper
/// bound is below `floor`, it is not improved.
pub(crate) fn directed_bounds(
    from: &Enclosure,
    to: &Enclosure,
    window: Option<&Ball>,
    floor: f64,
) -> Bounds {
    let target = BoxTree::new(to);
    let mut search =
        BranchAndBound { source: from, target, window, floor, lower: 0.0, attained: 0.0, work: 0 };
    let mut heap = BinaryHeap::new();
    for piece in 0..from.piece_count() {
        if search.work > BUDGET {
            return Bounds::new(search.lower, f64::INFINITY, BoundsLimit::Budget);
        }
        heap.extend(search.ranked(Stretch::whole(piece), true));
    }
    let mut stuck = Bounds::ZERO;
    while let Some(Ranked { key: [upper, width], item: open }) = heap.pop() {
        let limit = if upper <= floor {
            BoundsLimit::Floor
        } else if upper <= GOAL * search.attained + BLURS * open.blur {
            BoundsLimit::Rounding
        } else if width <= NARROWEST {
            // A speck on the window's rim is never in or out, but its neighbours can match it.
            stuck = stuck.max(Bounds::new(0.0, upper, BoundsLimit::Rounding));
            continue;
        } else if search.work > BUDGET {
            BoundsLimit::Budget
        } else {
            // A cut at a joint may shave off a sliver, so every other cut is a halving.
            for part in open.stretch.split_at(open.joint.unwrap_or(open.stretch.at(0.5))) {
                heap.extend(search.ranked(part, open.joint.is_none()));
            }
            continue;
        };
        return stuck.max(Bounds::new(search.lower, upper, limit));
    }
    Bounds::new(search.lower, stuck.upper, BoundsLimit::Rounding)
}

/// A stretch of the source that may reach into the window.
struct OpenStretch {
    stretch: Stretch,
    /// The parameter opposite an end of the target's piece, if the stretch runs past that end.
    joint: Option<f64>,
    /// The rounding error in the distance at its middle.
    blur: f64,
}

struct BranchAndBound<'a> {
    source: &'a Enclosure,
    target: BoxTree<'a>,
    window: Option<&'a Ball>,
    floor: f64,
    lower: f64,
    /// The largest distance seen, as an estimate.
    attained: f64,
    work: usize,
}

impl BranchAndBound<'_> {
    /// The stretch, ranked by its upper bound and then its width, unless it is all outside the
    /// window.
    fn ranked(&mut self, stretch: Stretch, may_seek_joint: bool) -> Option<Ranked<OpenStretch>> {
        self.work += 4 * (self.source.cost() + self.target.curve.cost());
        let hull = self.source.hull(stretch);
        if self.is_outside(stretch, hull.as_ref()) {
            return None;
        }
        let mut open = OpenStretch { stretch, joint: None, blur: 0.0 };
        let mut upper = f64::INFINITY;
        let middle = stretch.at(0.5);
        match self.source.point(stretch.piece, middle) {
            Some((point, blur)) => {
                let foot = self.probe(&point, blur);
                if let Some(hull) = hull {
                    let opposite = self.opposite(&hull, &foot);
                    upper = self.separation(&hull, opposite, foot.u);
                    open.joint = may_seek_joint.then(|| self.joint(stretch, opposite)).flatten();
                    open.blur =
                        blur + self.target.curve.point(foot.piece, foot.u).map_or(0.0, |p| p.1);
                }
            }
            // A pole that no window cuts off: halving will never bound it.
            None if !self.is_outside(Stretch { ends: [middle; 2], ..stretch }, None) => {
                open.blur = upper
            }
            None => {}
        }
        Some(Ranked::new([upper, stretch.width()], open))
    }

    fn is_outside(&self, stretch: Stretch, hull: Option<&Hull>) -> bool {
        self.window.is_some_and(|ball| {
            let clearance = match hull {
                Some(hull) => hull.clearance(&ball.center),
                None => self.source.clearance(stretch, &ball.center),
            };
            clearance > ball.radius + edge_blur(ball)
        })
    }

    /// Finds the foot of a point of the source, and raises the lower bound by it.
    fn probe(&mut self, point: &Vector3<f64>, blur: f64) -> Nearest {
        let foot = self.target.nearest(point, self.floor.max(self.lower / 2.0));
        self.work += foot.cuts * self.target.curve.cost();
        let holds =
            |ball: &Ball| (point - ball.center).norm() + blur + edge_blur(ball) <= ball.radius;
        if self.window.is_none_or(holds) {
            self.lower = self.lower.max(foot.clearance - blur);
            self.attained = self.attained.max(foot.distance);
        }
        foot
    }

    /// The stretch between the feet of a hull's ends, on the piece with the foot of its middle.
    fn opposite(&self, hull: &Hull, middle: &Nearest) -> Stretch {
        let ends = [hull.points[0], hull.points[hull.points.len() - 1]];
        let ends = ends.map(|end| self.target.curve.foot(middle.piece, middle.u, &end).0);
        Stretch { piece: middle.piece, ends }
    }

    /// The bound from pairing the ends with the ends and the middle with its foot, or, where the
    /// feet jump about, from pairing every point with that one foot.
    fn separation(&self, hull: &Hull, opposite: Stretch, middle: f64) -> f64 {
        let skew = (middle - opposite.ends[0]) / (opposite.ends[1] - middle);
        let skew = if (1.0 / MAX_SKEW..=MAX_SKEW).contains(&skew) { skew } else { 1.0 };
        let paired = self.target.curve.hull(opposite).map(|other| hull.separation(&other, skew));
        let to_foot = self.target.curve.point(opposite.piece, middle).map(|(foot, blur)| {
            hull.points.iter().map(|point| (point - foot).norm()).fold(0.0, f64::max)
                + hull.blur
                + blur
        });
        paired.into_iter().chain(to_foot).fold(f64::INFINITY, f64::min)
    }

    fn joint(&self, stretch: Stretch, opposite: Stretch) -> Option<f64> {
        opposite.ends.into_iter().filter(|&end| end == 0.0 || end == 1.0).find_map(|end| {
            let (joint, _) = self.target.curve.point(opposite.piece, end)?;
            let (u, _) = self.source.foot(stretch.piece, stretch.at(0.5), &joint);
            (stretch.ends[0] + NARROWEST < u && u < stretch.ends[1] - NARROWEST).then_some(u)
        })
    }
}

/// The rounding in a window's own numbers and in distances from its centre.
fn edge_blur(window: &Ball) -> f64 {
    16.0 * f64::EPSILON * (window.center.norm() + window.radius)
}
