//! A curve of ISO 10303-42 before it is trimmed, and the stretch between two of its points.

use super::syntax::damaged;
use crate::error::Result;
use crate::input::foreign::chain::Composite;
use crate::input::foreign::shape::{Figure, ModelPoint, diagonal};
use std::f64::consts::TAU;

/// Trims within this many radians of each other cut out a whole turn.
const WHOLE_TURN: f64 = 1e-7;
/// Points within this share of a curve's size are one. CAD systems keep vertices about that near.
const SAME_POINT: f64 = 1e-6;
/// Chords of each piece, among which the nearest to a point are sought.
const CHORDS: usize = 16;
/// The nearest chords that are searched, since another stretch may pass as near as a chord sags.
const SEARCHED_CHORDS: usize = 4;
/// Each step keeps two thirds of the range, so that this many reach full precision.
const SEARCH_STEPS: usize = 90;

pub(super) enum BasisCurve {
    /// `origin + u step`.
    Line {
        origin: ModelPoint,
        step: ModelPoint,
    },
    /// `center + a cos u + b sin u`, for the axes `a` and `b`.
    Ellipse {
        center: ModelPoint,
        axes: [ModelPoint; 2],
    },
    /// `center + a cosh u + b sinh u`.
    Hyperbola {
        center: ModelPoint,
        axes: [ModelPoint; 2],
    },
    /// `center + a u² + b u`.
    Parabola {
        center: ModelPoint,
        axes: [ModelPoint; 2],
    },
    Bounded(Figure),
}

/// An end of a stretch, by one of these or both.
#[derive(Clone, Copy, Default)]
pub(super) struct Trim {
    pub point: Option<ModelPoint>,
    pub parameter: Option<f64>,
}

impl BasisCurve {
    /// All of the curve, if it has ends or is closed.
    pub fn whole(self) -> Option<Figure> {
        match self {
            Self::Ellipse { center, axes } => {
                Some(Composite::ellipse(center, axes, 0.0, TAU).into_shape())
            }
            Self::Bounded(shape) => Some(shape),
            _ => None,
        }
    }

    /// The stretch from one trim to the other. On a closed curve, `is_forward` says which way round.
    ///
    /// A conic goes by the points where it has them, since files mistake the unit of its angles.
    pub fn between(&self, trims: [Trim; 2], is_forward: bool) -> Result<Figure> {
        let parameters = |of_point: &dyn Fn(ModelPoint) -> f64| {
            let [from, to] = trims.map(|trim| trim.point.map(of_point).or(trim.parameter));
            from.zip(to).ok_or_else(untrimmed)
        };
        let along = |axis: ModelPoint, offset: ModelPoint| axis.dot(&offset) / axis.norm_squared();
        let chain = match *self {
            Self::Line { origin, step } => {
                let ends =
                    trims.map(|trim| trim.point.or(trim.parameter.map(|u| origin + step * u)));
                let (from, to) = ends[0].zip(ends[1]).ok_or_else(untrimmed)?;
                return Ok(Figure::polyline(vec![from, to], false));
            }
            Self::Ellipse { center, axes: [a, b] } => {
                let (from, to) = parameters(&|p| along(b, p - center).atan2(along(a, p - center)))?;
                let sign = if is_forward { 1.0 } else { -1.0 };
                let sweep = (sign * (to - from)).rem_euclid(TAU);
                let sweep =
                    if (WHOLE_TURN..TAU - WHOLE_TURN).contains(&sweep) { sweep } else { TAU };
                Composite::ellipse(center, [a, b], from, sign * sweep)
            }
            Self::Hyperbola { center, axes: [a, b] } => {
                let (from, to) = parameters(&|point| along(b, point - center).asinh())?;
                let radius = |u: f64| a * u.cosh() + b * u.sinh();
                let weight = ((to - from) / 2.0).cosh();
                let mut chain = Composite::new(center + radius(from));
                let corner = center * weight + radius(from.midpoint(to));
                chain.conic_to(corner.push(weight), center + radius(to));
                chain
            }
            Self::Parabola { center, axes: [a, b] } => {
                let (from, to) = parameters(&|point| along(b, point - center))?;
                let blossom = |u: f64, v: f64| center + a * u * v + b * u.midpoint(v);
                let mut chain = Composite::new(blossom(from, from));
                chain.bezier_to(&[blossom(from, to), blossom(to, to)]);
                chain
            }
            Self::Bounded(ref shape) => return stretch(shape, trims, is_forward),
        };
        Ok(chain.into_shape())
    }
}

fn untrimmed() -> crate::error::Error {
    damaged("a trim is neither a point nor a parameter of its curve")
}

/// A curve that is used whole keeps its own numbers.
fn stretch(shape: &Figure, trims: [Trim; 2], is_forward: bool) -> Result<Figure> {
    let parameters = trims.map(|trim| trim.parameter.unwrap_or(f64::NAN));
    let (chain, positions) = Composite::with_positions(shape, parameters)?;
    let (last, margin) = (chain.last_position(), SAME_POINT * diagonal(&shape.points));
    let is_at = |a: ModelPoint, b: ModelPoint| (a - b).norm() <= margin;
    let position = |end: usize| match trims[end].point {
        _ if positions[end].is_some() => positions[end],
        Some(point) if is_at(point, chain.start()) => Some(0.0),
        Some(point) if is_at(point, chain.end()) => Some(last),
        Some(point) => Some(nearest(&chain, point)),
        // Rounding can put a parameter just outside the range.
        None => trims[end].parameter.map(|_| if is_forward == (end == 0) { 0.0 } else { last }),
    };
    let (from, to) = position(0).zip(position(1)).ok_or_else(untrimmed)?;
    let [low, high] = if is_forward { [from, to] } else { [to, from] };
    let is_loop = trims[0].point.is_some() && trims[0].point == trims[1].point;
    let forward = if is_loop || [low, high] == [0.0, last] {
        if is_forward {
            return Ok(shape.clone());
        }
        chain
    } else if low >= high && is_at(chain.start(), chain.end()) {
        let mut over_the_seam = chain.between(low, last);
        over_the_seam.append(chain.between(0.0, high));
        over_the_seam
    } else {
        chain.between(low, high)
    };
    Ok(if is_forward { forward } else { forward.reversed() }.into_shape())
}

/// The position on a chain that is nearest to a point on it, or just beside it.
fn nearest(chain: &Composite, point: ModelPoint) -> f64 {
    let step = 1.0 / CHORDS as f64;
    let distance = |position: f64| (chain.at(position) - point).norm();
    let to_chord = |from: f64| {
        let (start, side) = (chain.at(from), chain.at(from + step) - chain.at(from));
        let share = (side.dot(&(point - start)) / side.norm_squared()).clamp(0.0, 1.0);
        (start + side * if share.is_nan() { 0.0 } else { share } - point).norm()
    };
    let starts = (0..CHORDS * chain.pieces().len()).map(|chord| chord as f64 * step);
    let mut chords: Vec<_> = starts.map(|from| (to_chord(from), from)).collect();
    chords.sort_by(|a, b| a.0.total_cmp(&b.0));
    let narrowed = |&(_, from): &(f64, f64)| {
        let (mut low, mut high) = (from, from + step);
        for _ in 0..SEARCH_STEPS {
            let third = (high - low) / 3.0;
            if distance(low + third) < distance(high - third) {
                high -= third
            } else {
                low += third
            }
        }
        low
    };
    let found = chords.iter().take(SEARCHED_CHORDS).map(narrowed);
    found.min_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap_or(0.0)
}
