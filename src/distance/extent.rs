//! Where a curve is and how large, and the default window of an unbounded one.
//!
//! Everything here weighs the curve by its length or by its turning, so that it does not depend on
//! the parametrisation beyond the coarseness of the samples.

use crate::lanes::{Block, Lanes, WIDTH, block, cross, dot, gather, vectorized};
use crate::path::Path;
use crate::path::length::ArcLength;
use crate::path::polyline::{Chord, Polyline};
use crate::poly::bernstein;
use macro_rules_attribute::apply;
use nalgebra::Vector3;

/// Enough samples to place a curve within a percent or so.
const SAMPLES: usize = 48;
/// A denominator below this share of its size on the piece has a root there, up to rounding.
const POLE: f64 = 1e-11;
/// A double root of the denominator reaches [`POLE`] well within this many halvings.
const MAX_HALVINGS: usize = 24;
/// Steps of Weiszfeld's iteration for the median, which settle it to within the samples'
/// coarseness.
const MEDIAN_STEPS: usize = 4;
/// The window reaches this far past the last feature that it holds.
const MARGIN: f64 = 1.5;
/// Features further out than this many core radii are where two nearly parallel tails meet. Holding
/// them would let the tails drown the curve, since errors grow with the distance.
const FARTHEST_FEATURE: f64 = 20.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Ball {
    pub center: Vector3<f64>,
    pub radius: f64,
}

impl Ball {
    pub const UNIT: Self = Self { center: Vector3::new(0.0, 0.0, 0.0), radius: 1.0 };

    pub fn with_radius(&self, radius: f64) -> Self {
        Self { center: self.center, radius }
    }

    pub fn contains(&self, other: &Self) -> bool {
        (other.center - self.center).norm() + other.radius <= self.radius
    }

    /// The smallest ball that holds both.
    pub fn joined(&self, other: &Self) -> Self {
        let between = other.center - self.center;
        let radius = (between.norm() + self.radius + other.radius) / 2.0;
        match (radius <= self.radius, radius <= other.radius) {
            (true, _) => *self,
            (_, true) => *other,
            _ => {
                Self { center: self.center + between.normalize() * (radius - self.radius), radius }
            }
        }
    }

    #[inline(always)]
    pub fn holds(&self, point: &Vector3<f64>) -> bool {
        (point - self.center).norm_squared() <= self.radius * self.radius
    }

    /// The length between two points on the sphere of directions from a point one radius off the
    /// centre. By that measure an unbounded curve is finitely long too.
    fn arc(&self, a: &Vector3<f64>, b: &Vector3<f64>) -> f64 {
        let [a, b] = [a, b].map(|point| (point - self.center) / self.radius);
        let wedge = (a - b).norm_squared() + a.cross(&b).norm_squared();
        // `max` turns the NaN of an overflow into zero.
        (wedge / ((1.0 + a.norm_squared()) * (1.0 + b.norm_squared()))).sqrt().max(0.0)
    }

    /// Lengths along the chords that enter this ball, for spreading samples over them.
    pub fn lengths_along(&self, chords: &[Chord]) -> ArcLength {
        let core = self.with_radius(self.radius.min(1.0));
        let inside = chords.iter().filter(|chord| self.meets(chord));
        ArcLength::new(inside.map(|chord| (chord.span, core.arc(&chord.from, &chord.to()))))
    }

    /// Whether the chord's stretch of the curve may enter the ball.
    #[inline(always)]
    pub fn meets(&self, chord: &Chord) -> bool {
        self.holds(&chord.from)
            || chord.square_distance(&self.center) <= (self.radius + chord.sag).powi(2)
    }
}

/// A first look at a curve.
pub(crate) struct Extent {
    /// Around all of a bounded curve, and around the bends of an unbounded one.
    pub ball: Ball,
    pub is_bounded: bool,
    /// Points of the curve, each with its share of the curve.
    pub samples: Vec<(Vector3<f64>, f64)>,
    /// Evenly spaced positions with their points, poles left out.
    pub grid: Vec<(f64, Vector3<f64>)>,
}

impl Extent {
    pub fn of(path: &Path) -> Self {
        let per_piece = SAMPLES.max(3 * path.degree()).div_ceil(path.piece_count()).max(2);
        let positions = path.grid(per_piece);
        let mut grid: Vec<_> = positions.iter().copied().zip(path.points(&positions)).collect();
        grid.retain(|(_, point)| point.norm_squared().is_finite());
        let points: Vec<_> = grid.iter().map(|&(_, point)| point).collect();
        let is_bounded = Self::is_bounded(path);
        let (ball, samples) =
            if is_bounded { by_length(&points) } else { with_fading_tails(&points) };
        Self { ball, is_bounded, samples, grid }
    }

    /// Lengths along the curve, for spreading samples over it whatever its parametrisation.
    pub fn lengths_along(&self, path: &Path) -> ArcLength {
        let pairs = self.grid.array_windows().filter(|[a, b]| path.connects([a.0, b.0]));
        ArcLength::new(pairs.map(|[a, b]| ([a.0, b.0], self.ball.arc(&a.1, &b.1))))
    }

    pub fn is_bounded(path: &Path) -> bool {
        let mut stack = Vec::new();
        path.pieces().all(|piece| {
            let sign = piece[0].w.signum();
            let least = POLE * piece.iter().fold(0.0, |most, point| point.w.abs().max(most));
            piece.iter().all(|point| point.w * sign > least) || {
                stack.extend(piece.iter().map(|point| point.w * sign - least));
                bernstein::stays_positive(&mut stack, piece.len(), MAX_HALVINGS)
            }
        })
    }

    /// Whether the curve's size is lost in the rounding of its coordinates.
    pub fn is_point(&self) -> bool {
        /// Smaller sizes underflow in products of four.
        const LEAST_SIZE: f64 = 1.0 / crate::limits::COORDINATE;
        !(self.ball.radius > self.rounding() && self.ball.radius > LEAST_SIZE)
    }

    /// Whether the curve leaves its chord once each axis is given its own unit. A steep curve does,
    /// though it may be far thinner than the rounding of its length.
    pub fn bends_on_some_scale(&self) -> bool {
        /// Far above rounding, which each coordinate suffers in proportion to its own size.
        const LEAST_BEND: f64 = 1e-6;
        let least = Vector3::repeat(f64::MIN_POSITIVE);
        let units = self.grid.iter().fold(least, |most, (_, point)| most.sup(&point.abs()));
        let points = || self.grid.iter().map(|(_, point)| point.component_div(&units));
        let Some(first) = points().next() else { return false };
        let offsets = || points().map(|point| point - first);
        let chord = offsets().max_by(|a, b| a.norm().total_cmp(&b.norm())).unwrap_or_default();
        offsets().any(|offset| offset.cross(&chord).norm() > LEAST_BEND * chord.norm())
    }

    /// The error in the curve's points: a few roundings of their coordinates.
    pub fn rounding(&self) -> f64 {
        /// Cutting, mapping and evaluating a piece each round its coordinates several times.
        const ROUNDINGS: f64 = 32.0;
        ROUNDINGS * f64::EPSILON * (self.ball.center.norm() + 8.0 * self.ball.radius)
    }
}

type Weighted = Vec<(Vector3<f64>, f64)>;

fn mean(samples: impl Iterator<Item = (Vector3<f64>, f64)>) -> Vector3<f64> {
    let add = |(sum, total), (point, weight)| (sum + point * weight, total + weight);
    let (sum, total): (Vector3<f64>, f64) = samples.fold((Vector3::zeros(), 0.0), add);
    sum / total
}

fn by_length(points: &[Vector3<f64>]) -> (Ball, Weighted) {
    let mut samples: Weighted = points.iter().map(|&point| (point, f64::MIN_POSITIVE)).collect();
    for index in 1..points.len() {
        let length = (points[index] - points[index - 1]).norm();
        samples[index - 1].1 += length;
        samples[index].1 += length;
    }
    let center = mean(samples.iter().copied());
    let square = points.iter().map(|point| (point - center).norm_squared()).fold(0.0, f64::max);
    (Ball { center, radius: square.sqrt() }, samples)
}

/// The geometric median of the bends, and the geometric mean of their distances from it.
#[apply(vectorized!)]
fn by_turning(points: &[Vector3<f64>]) -> Ball {
    /// Every sample turns by at least this, so that a straight line, which is refused later, has a
    /// place.
    const LEAST_TURN: f64 = 1e-9;
    let (inner, zero) = (inner(points), Lanes::default());
    let bend = |first: usize| {
        let count = (inner.len() - first).min(WIDTH);
        let [a, b, c] = [0, 1, 2].map(|k| gather(&points[first + k..][..count], |&point| point));
        let [before, after] = [block(|axis| b[axis] - a[axis]), block(|axis| c[axis] - b[axis])];
        let [before, after] = [before, after].map(|way| {
            let inverse = Lanes::splat(1.0) / dot::<3>(&way, &way).sqrt();
            block(|axis| way[axis] * inverse)
        });
        // The sine ignores the about-turn of a chord that jumps across a pole.
        let normal = cross(&before, &after);
        (b, dot::<3>(&normal, &normal).sqrt().max(Lanes::splat(LEAST_TURN)) * Lanes::first(count))
    };
    let bends: Vec<(Block, Lanes)> = (0..inner.len()).step_by(WIDTH).map(bend).collect();
    let mut center = Vector3::from_fn(|axis, _| {
        let mut values: Vec<f64> = inner.iter().map(|point| point[axis]).collect();
        match inner.len() {
            0 => 0.0,
            count => *values.select_nth_unstable_by(count / 2, f64::total_cmp).1,
        }
    });
    let square = |points: &Block, center: &Vector3<f64>| {
        let offset = block(|axis| points[axis] - center[axis]);
        dot::<3>(&offset, &offset)
    };
    let mut radius = 0.0;
    for _ in 0..MEDIAN_STEPS {
        let (mut sum, mut pull, mut turning) = (Block::default(), zero, zero);
        for (points, turns) in &bends {
            // Softened, so that a sample at the centre does not hold it there.
            let square = square(points, &center);
            let weight =
                zero.if_below(square, *turns / (square + radius * radius / 16.0).sqrt(), zero);
            sum = block(|axis| sum[axis] + points[axis] * weight);
            (pull, turning) = (pull + weight, turning + zero.if_below(square, *turns, zero));
        }
        center = Vector3::from(sum.map(Lanes::sum)) / pull.sum();
        radius = turning.sum() / pull.sum();
    }
    let (mut logarithm, mut turning) = (zero, zero);
    for (points, turns) in &bends {
        let away = square(points, &center).sqrt() + radius / 4.0;
        (logarithm, turning) = (logarithm + *turns * Lanes(away.0.map(f64::ln)), turning + *turns);
    }
    Ball { center, radius: (logarithm.sum() / turning.sum()).exp() }
}

/// All but the first and the last.
fn inner(points: &[Vector3<f64>]) -> &[Vector3<f64>] {
    points.get(1..points.len().saturating_sub(1)).unwrap_or_default()
}

/// An unbounded curve's ball, and its points weighted so that the tails fade.
fn with_fading_tails(points: &[Vector3<f64>]) -> (Ball, Weighted) {
    let ball @ Ball { center, radius } = by_turning(points);
    let weight =
        |point: &Vector3<f64>| 1.0 / (1.0 + (point - center).norm_squared() / (radius * radius));
    (ball, inner(points).iter().map(|point| (*point, weight(point))).collect())
}

impl Ball {
    /// The region in which to trace an unbounded curve whose [`Extent`] is this ball, to find its
    /// default window.
    pub fn widest_window(&self) -> Self {
        self.with_radius(MARGIN * FARTHEST_FEATURE * self.radius)
    }

    /// The ball around a bounded curve, about its centre of length.
    pub fn around(polyline: &Polyline) -> Self {
        by_length(&corners(polyline)).0
    }
}

fn corners(polyline: &Polyline) -> Vec<Vector3<f64>> {
    let chords = polyline.chords();
    let mut points = Vec::with_capacity(chords.len() + 8);
    for (index, chord) in chords.iter().enumerate() {
        if index == 0 || !polyline.is_joined(index) {
            points.push(chord.from);
        }
        points.push(chord.to());
    }
    points
}

/// The ball about an unbounded curve's bends that holds its crossings and its turning points: the
/// places where it stops receding from the centre, or approaching it.
pub(crate) fn default_window(polyline: &Polyline, traced: &Ball) -> Ball {
    let core = by_turning(&corners(polyline));
    let core = if core.radius.is_normal() { core } else { *traced };
    let limit = FARTHEST_FEATURE * core.radius;
    let mut farthest = 2.0 * core.radius;
    let away = |point: &Vector3<f64>| (point - core.center).norm();
    let chords = polyline.chords();
    for (index, chord) in chords.iter().enumerate() {
        let (start, end) = (away(&chord.from), away(&chord.to()));
        if start.max(end) <= farthest || start.min(end) > limit {
            continue;
        }
        let before = &chords[(index + chords.len() - 1) % chords.len()];
        let turns = !polyline.is_joined(index) && chord.span[0] == 0.0
            || polyline.is_joined(index) && (away(&before.from) < start) != (start < end);
        if turns && start <= limit {
            farthest = farthest.max(start);
        }
        let (low, high) = (chord.from.inf(&chord.to()), chord.from.sup(&chord.to()));
        polyline.search(
            |box_low, box_high| (0..2).all(|k| box_low[k] <= high[k] && low[k] <= box_high[k]),
            |other, across| {
                let found = crossing(chord, across).map(|point| away(&point));
                if let Some(found) = found.filter(|_| !polyline.are_neighbours(index, other)) {
                    farthest = if found <= limit { farthest.max(found) } else { farthest };
                }
            },
        );
    }
    core.with_radius(MARGIN * farthest)
}

/// Where two chords cross, seen along z.
fn crossing(a: &Chord, b: &Chord) -> Option<Vector3<f64>> {
    /// Chords at a smaller angle are one strand traced twice.
    const LEAST_SINE: f64 = 0.2;
    let (between, area) = ((b.from - a.from).xy(), a.along.xy().perp(&b.along.xy()));
    let shares = [between.perp(&b.along.xy()) / area, between.perp(&a.along.xy()) / area];
    let is_steep = || area.abs() >= LEAST_SINE * a.along.norm() * b.along.norm();
    (shares.iter().all(|share| (0.0..=1.0).contains(share)) && is_steep())
        .then(|| a.from + a.along * shares[0])
}
