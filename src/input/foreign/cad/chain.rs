//! Lines, Bézier curves and arcs joined end to end into one exact NURBS.

use crate::input::foreign::shape::{Form, Shape};
use nalgebra::{Vector3, Vector4};
use std::f64::consts::{FRAC_PI_2, TAU};

type Point = Vector3<f64>;

/// Lets a quarter turn that is rounded up stay one piece.
const ANGLE_SLACK: f64 = 1e-9;
/// Each sweep at least halves the error of the tangents, so this many reach full precision.
const TANGENT_SWEEPS: usize = 60;

pub(super) struct Chain {
    start: Point,
    /// Each piece's weighted control points after its first. Every piece ends with weight 1.
    pieces: Vec<Vec<Vector4<f64>>>,
}

impl Chain {
    pub fn new(start: Point) -> Self {
        Self { start, pieces: Vec::new() }
    }

    /// The arc `center + a cos θ + b sin θ` as θ goes from `start` on by `sweep`.
    pub fn ellipse(center: Point, axes: [Point; 2], start: f64, sweep: f64) -> Self {
        let at = |angle: f64| center + axes[0] * angle.cos() + axes[1] * angle.sin();
        let mut chain = Self::new(at(start));
        let end = if sweep.abs() >= TAU - ANGLE_SLACK { chain.start } else { at(start + sweep) };
        chain.arc_to(end, center, axes, start, sweep);
        chain
    }

    pub fn end(&self) -> Point {
        self.pieces.last().and_then(|piece| piece.last()).map_or(self.start, |end| end.xyz())
    }

    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    /// The size of the largest coordinate.
    pub fn magnitude(&self) -> f64 {
        self.pieces.iter().flatten().map(|point| point.xyz().amax()).fold(0.0, f64::max)
    }

    pub fn move_end(&mut self, to: Point) {
        if let Some(end) = self.pieces.last_mut().and_then(|piece| piece.last_mut()) {
            *end = to.push(1.0);
        }
    }

    /// Appends a Bézier curve with these further control points, unless it has no length.
    pub fn bezier_to(&mut self, points: &[Point]) {
        if points.iter().any(|point| *point != self.end()) {
            self.pieces.push(points.iter().map(|point| point.push(1.0)).collect());
        }
    }

    /// Appends an arc as in [`Self::ellipse`], ending exactly at `end`.
    pub fn arc_to(&mut self, end: Point, center: Point, axes: [Point; 2], start: f64, sweep: f64) {
        let radius = |angle: f64| axes[0] * angle.cos() + axes[1] * angle.sin();
        let count = ((sweep.abs() / FRAC_PI_2 - ANGLE_SLACK).ceil() as usize).clamp(1, 4);
        let step = sweep / count as f64;
        let weight = (step / 2.0).cos();
        for piece in 1..=count {
            let angle = start + step * piece as f64;
            let corner = (center * weight + radius(angle - step / 2.0)).push(weight);
            let stop = if piece == count { end } else { center + radius(angle) };
            self.pieces.push(vec![corner, stop.push(1.0)]);
        }
    }

    /// Appends DXF's arc in the xy plane: `bulge` is the tangent of a quarter of its angle.
    pub fn bulge_to(&mut self, end: Point, bulge: f64) {
        let (start, chord) = (self.end(), end - self.end());
        if bulge == 0.0 || chord == Point::zeros() {
            return self.bezier_to(&[end]);
        }
        // Halves keep every weight positive, and need no centre, which a flat arc has far away.
        let aside = |share: f64| start + (chord + Point::new(chord.y, -chord.x, 0.0) * share) / 2.0;
        let angle = 2.0 * bulge.atan();
        if 2.0 * angle.abs() > FRAC_PI_2 + ANGLE_SLACK {
            let half = (angle / 4.0).tan();
            self.bulge_to(aside(bulge), half);
            return self.bulge_to(end, half);
        }
        let corner = aside(angle.tan());
        self.pieces.push(vec![corner.push(1.0) * angle.cos(), end.push(1.0)]);
    }

    /// The cubic spline with continuous curvature through `points`, parametrised by chord length
    /// as CAD systems do. An end with no unit tangent given has no curvature.
    pub fn through(mut points: Vec<Point>, ends: [Option<Point>; 2], closed: bool) -> Self {
        points.extend(points.first().copied().filter(|_| closed));
        points.dedup();
        let chords: Vec<Point> = points.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let mut chain = Self::new(points.first().copied().unwrap_or_default());
        let Some(last) = chords.len().checked_sub(1) else { return chain };
        let mut tangents = vec![Point::zeros(); points.len()];
        let joint = |[before, after]: [Point; 2], [previous, next]: [Point; 2]| {
            let (a, b) = (before.norm(), after.norm());
            ((before * 3.0 / a - previous) * b + (after * 3.0 / b - next) * a) / (2.0 * (a + b))
        };
        let free_end = |chord: Point, neighbour: Point| (chord.normalize() * 3.0 - neighbour) / 2.0;
        for _ in 0..TANGENT_SWEEPS {
            for i in 1..=last {
                tangents[i] = joint([chords[i - 1], chords[i]], [tangents[i - 1], tangents[i + 1]]);
            }
            let seam =
                closed.then(|| joint([chords[last], chords[0]], [tangents[last], tangents[1]]));
            tangents[0] = seam.or(ends[0]).unwrap_or(free_end(chords[0], tangents[1]));
            tangents[last + 1] = seam.or(ends[1]).unwrap_or(free_end(chords[last], tangents[last]));
        }
        for (i, chord) in chords.iter().enumerate() {
            let (reach, end) = (chord.norm() / 3.0, points[i + 1]);
            chain.bezier_to(&[points[i] + tangents[i] * reach, end - tangents[i + 1] * reach, end]);
        }
        chain
    }

    /// A polyline if every piece is straight, else a NURBS with one span for each piece.
    pub fn into_shape(self) -> Shape {
        let degree = self.pieces.iter().map(Vec::len).max().unwrap_or(1);
        let mut control = vec![self.start.push(1.0)];
        for piece in &self.pieces {
            let mut points: Vec<_> = control.pop().into_iter().chain(piece.clone()).collect();
            while points.len() <= degree {
                points = elevated(&points);
            }
            control.extend(points);
        }
        let points = control.iter().map(|point| point.xyz() / point.w).collect();
        if degree == 1 {
            return Shape::polyline(points, false);
        }
        let spans = self.pieces.len();
        let knots = (0..=spans).flat_map(|knot| {
            std::iter::repeat_n(knot as f64, degree + usize::from(knot == 0 || knot == spans))
        });
        let is_rational = control.iter().any(|point| point.w != 1.0);
        let weights = control.iter().map(|point| point.w).filter(|_| is_rational).collect();
        Shape { points, form: Form::Nurbs { degree, knots: knots.collect(), weights } }
    }
}

/// The same Bézier curve with one more control point.
fn elevated(points: &[Vector4<f64>]) -> Vec<Vector4<f64>> {
    let count = points.len();
    let inner = |i: usize| points[i] + (points[i - 1] - points[i]) * i as f64 / count as f64;
    [points[0]].into_iter().chain((1..count).map(inner)).chain([points[count - 1]]).collect()
}
