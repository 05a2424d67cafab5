//! Lines, Bézier curves and arcs joined end to end into one exact NURBS.

use super::shape::{Figure, Form, ModelPoint};
use crate::algebra::number::Number;
use crate::curve::Curve;
use crate::definition::{Definition, Spline};
use crate::error::Result;
use crate::poly::bernstein;
use nalgebra::Vector4;
use std::f64::consts::{FRAC_PI_2, TAU};

/// Lets a quarter turn that is rounded up stay one piece.
const ANGLE_SLACK: f64 = 1e-9;
/// Each sweep at least halves the error of the tangents, so this many reach full precision.
const TANGENT_SWEEPS: usize = 60;

/// A cut that leaves less than this share of a piece was meant to fall on the piece's end.
const SLIVER: f64 = 1e-9;

/// A Bézier curve, by its control points times their weights.
type Bezier = Vec<Vector4<f64>>;

/// Piece `i` covers the *positions* from `i` to `i + 1`.
#[derive(Clone)]
pub(super) struct Composite {
    start: ModelPoint,
    pieces: Vec<Bezier>,
}

impl Composite {
    pub fn new(start: ModelPoint) -> Self {
        Self { start, pieces: Vec::new() }
    }

    pub fn of(shape: &Figure) -> Result<Self> {
        Ok(Self::with_positions(shape, [])?.0)
    }

    /// The chain of a shape, and the positions of those of its parameters that are in its range.
    pub fn with_positions<const N: usize>(
        shape: &Figure,
        parameters: [f64; N],
    ) -> Result<(Self, [Option<f64>; N])> {
        shape.check_finite()?;
        let Form::Nurbs { degree, knots, weights } = &shape.form else {
            let mut chain = Self::new(shape.points.first().copied().unwrap_or_default());
            shape.corners().iter().for_each(|&corner| chain.bezier_to(&[corner]));
            let range = 0.0..=chain.last_position();
            return Ok((chain, parameters.map(|t| range.contains(&t).then_some(t))));
        };
        let numbers = |values: &[f64]| values.iter().copied().map(Number::from).collect();
        let curve = Curve::new(Definition::Spline(Spline {
            dimension: 3,
            degree: *degree,
            knots: numbers(knots),
            control_points: shape
                .points
                .iter()
                .map(|p| [p.x, p.y, p.z].map(Number::from))
                .collect(),
            weights: numbers(weights),
        }))?;
        let pieces: Vec<_> = curve.path().pieces().map(<[_]>::to_vec).collect();
        let chain = Self { start: affine(&pieces[0][0]), pieces };
        Ok((chain, parameters.map(|t| curve.position_of(t))))
    }

    /// The arc `center + a cos θ + b sin θ` as θ goes from `start` on by `sweep`.
    pub fn ellipse(center: ModelPoint, axes: [ModelPoint; 2], start: f64, sweep: f64) -> Self {
        let at = |angle: f64| center + axes[0] * angle.cos() + axes[1] * angle.sin();
        let mut chain = Self::new(at(start));
        let end = if sweep.abs() >= TAU - ANGLE_SLACK { chain.start } else { at(start + sweep) };
        chain.arc_to(end, center, axes, start, sweep);
        chain
    }

    pub fn start(&self) -> ModelPoint {
        self.start
    }

    pub fn end(&self) -> ModelPoint {
        self.pieces.last().and_then(|piece| piece.last()).map_or(self.start, affine)
    }

    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    pub fn pieces(&self) -> &[Bezier] {
        &self.pieces
    }

    pub fn last_position(&self) -> f64 {
        self.pieces.len() as f64
    }

    pub fn at(&self, position: f64) -> ModelPoint {
        let index = (position as usize).min(self.pieces.len().saturating_sub(1));
        let on = |piece: &Bezier| affine(&bernstein::evaluate(piece, position - index as f64));
        self.pieces.get(index).map_or(self.start, on)
    }

    /// The size of the largest coordinate.
    pub fn magnitude(&self) -> f64 {
        self.pieces.iter().flatten().map(|point| affine(point).amax()).fold(0.0, f64::max)
    }

    pub fn move_end(&mut self, to: ModelPoint) {
        if let Some(end) = self.pieces.last_mut().and_then(|piece| piece.last_mut()) {
            *end = to.push(1.0) * end.w;
        }
    }

    pub fn reversed(mut self) -> Self {
        self.start = self.end();
        self.pieces.reverse();
        self.pieces.iter_mut().for_each(|piece| piece.reverse());
        self
    }

    /// Appends a chain that starts where this one ends, or as good as.
    pub fn append(&mut self, next: Self) {
        if self.is_empty() {
            self.start = next.start;
        }
        self.pieces.extend(next.pieces);
    }

    /// The stretch between two positions, which runs backwards if they descend.
    pub fn between(&self, from: f64, to: f64) -> Self {
        if from > to {
            return self.between(to, from).reversed();
        }
        let mut stretch = Self::new(self.at(from));
        for index in from as usize..self.pieces.len().min(to.ceil() as usize) {
            let [low, high] = [from, to].map(|position| (position - index as f64).clamp(0.0, 1.0));
            if high - low > SLIVER {
                let (mut head, mut tail) = (self.pieces[index].clone(), self.pieces[index].clone());
                bernstein::split(&mut head, &mut tail, high);
                bernstein::split(&mut head, &mut tail, low / high);
                stretch.pieces.push(tail);
            }
        }
        stretch
    }

    /// Appends a Bézier curve with these further control points, unless it has no length.
    pub fn bezier_to(&mut self, points: &[ModelPoint]) {
        let start = self.end();
        if points.iter().any(|point| *point != start) {
            self.pieces.push([&start].into_iter().chain(points).map(|p| p.push(1.0)).collect());
        }
    }

    /// Appends the arc of a conic, whose `corner` is multiplied by its weight.
    pub fn conic_to(&mut self, corner: Vector4<f64>, end: ModelPoint) {
        self.pieces.push(vec![self.end().push(1.0), corner, end.push(1.0)]);
    }

    /// Appends an arc as in [`Self::ellipse`], ending exactly at `end`.
    pub fn arc_to(
        &mut self,
        end: ModelPoint,
        center: ModelPoint,
        axes: [ModelPoint; 2],
        start: f64,
        sweep: f64,
    ) {
        let radius = |angle: f64| axes[0] * angle.cos() + axes[1] * angle.sin();
        let count = ((sweep.abs() / FRAC_PI_2 - ANGLE_SLACK).ceil() as usize).clamp(1, 4);
        let step = sweep / count as f64;
        let weight = (step / 2.0).cos();
        for piece in 1..=count {
            let angle = start + step * piece as f64;
            let corner = (center * weight + radius(angle - step / 2.0)).push(weight);
            let stop = if piece == count { end } else { center + radius(angle) };
            self.conic_to(corner, stop);
        }
    }

    /// Appends DXF's arc in the xy plane: `bulge` is the tangent of a quarter of its angle.
    pub fn bulge_to(&mut self, end: ModelPoint, bulge: f64) {
        let (start, chord) = (self.end(), end - self.end());
        if bulge == 0.0 || chord == ModelPoint::zeros() {
            return self.bezier_to(&[end]);
        }
        // Halves keep every weight positive, and need no centre, which a flat arc has far away.
        let aside =
            |share: f64| start + (chord + ModelPoint::new(chord.y, -chord.x, 0.0) * share) / 2.0;
        let angle = 2.0 * bulge.atan();
        if 2.0 * angle.abs() > FRAC_PI_2 + ANGLE_SLACK {
            let half = (angle / 4.0).tan();
            self.bulge_to(aside(bulge), half);
            return self.bulge_to(end, half);
        }
        let corner = aside(angle.tan());
        self.conic_to(corner.push(1.0) * angle.cos(), end);
    }

    /// The cubic spline with continuous curvature through `points`, parametrised by chord length
    /// as CAD systems do. An end with no unit tangent given has no curvature.
    pub fn through(
        mut points: Vec<ModelPoint>,
        ends: [Option<ModelPoint>; 2],
        closed: bool,
    ) -> Self {
        points.extend(points.first().copied().filter(|_| closed));
        points.dedup();
        let chords: Vec<ModelPoint> = points.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let mut chain = Self::new(points.first().copied().unwrap_or_default());
        let Some(last) = chords.len().checked_sub(1) else { return chain };
        let mut tangents = vec![ModelPoint::zeros(); points.len()];
        let joint = |[before, after]: [ModelPoint; 2], [previous, next]: [ModelPoint; 2]| {
            let (a, b) = (before.norm(), after.norm());
            ((before * 3.0 / a - previous) * b + (after * 3.0 / b - next) * a) / (2.0 * (a + b))
        };
        let free_end =
            |chord: ModelPoint, neighbour: ModelPoint| (chord.normalize() * 3.0 - neighbour) / 2.0;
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
    pub fn into_shape(self) -> Figure {
        let degree = self.pieces.iter().map(|piece| piece.len() - 1).max().unwrap_or(1);
        let mut control = vec![self.start.push(1.0)];
        for piece in &self.pieces {
            let mut points = with_unit_ends(piece);
            points[0] = control[control.len() - 1];
            while points.len() <= degree {
                points = elevated(&points);
            }
            control.extend(&points[1..]);
        }
        let points = control.iter().map(affine).collect();
        if degree == 1 {
            return Figure::polyline(points, false);
        }
        let spans = self.pieces.len();
        let knots = (0..=spans).flat_map(|knot| {
            std::iter::repeat_n(knot as f64, degree + usize::from(knot == 0 || knot == spans))
        });
        let is_rational = control.iter().any(|point| point.w != 1.0);
        let weights = control.iter().map(|point| point.w).filter(|_| is_rational).collect();
        Figure { points, form: Form::Nurbs { degree, knots: knots.collect(), weights } }
    }
}

pub(super) fn affine(point: &Vector4<f64>) -> ModelPoint {
    point.xyz() / point.w
}

/// The same Bézier curve, reparametrised so that its ends have the weight 1.
fn with_unit_ends(piece: &[Vector4<f64>]) -> Bezier {
    let degree = piece.len() - 1;
    let ratio = (piece[0].w / piece[degree].w).powf(1.0 / degree as f64);
    let weighted = |(index, point): (usize, &Vector4<f64>)| match index % degree {
        0 => affine(point).push(1.0),
        _ => point * (ratio.powi(index as i32) / piece[0].w),
    };
    piece.iter().enumerate().map(weighted).collect()
}

/// The same Bézier curve with one more control point.
fn elevated(points: &[Vector4<f64>]) -> Bezier {
    let count = points.len();
    let inner = |i: usize| points[i] + (points[i - 1] - points[i]) * i as f64 / count as f64;
    [points[0]].into_iter().chain((1..count).map(inner)).chain([points[count - 1]]).collect()
}
