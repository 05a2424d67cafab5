//! A curve of a drawing, in doubles.

use crate::algebra::number::Number;
use crate::definition::{Definition, Points, Spline};
use crate::error::{Error, Result};
use crate::input::number;
use nalgebra::{Matrix4, Vector3};

pub(super) type ModelPoint = Vector3<f64>;

#[derive(Clone)]
pub(super) struct Figure {
    pub points: Vec<ModelPoint>,
    pub form: Form,
}

#[derive(Clone)]
pub(super) enum Form {
    /// The points are vertices, joined by straight sides.
    Polyline { closed: bool },
    /// The points were measured along a curve.
    Samples { closed: bool },
    /// The points are control points.
    Nurbs { degree: usize, knots: Vec<f64>, weights: Vec<f64> },
}

impl Figure {
    pub fn polyline(mut points: Vec<ModelPoint>, closed: bool) -> Self {
        let returns = points.len() > 2 && points.first() == points.last();
        points.pop_if(|_| returns);
        Self { points, form: Form::Polyline { closed: closed || returns } }
    }

    pub fn transformed(mut self, transform: &Matrix4<f64>) -> Self {
        self.points.iter_mut().for_each(|point| *point = (transform * point.push(1.0)).xyz());
        self
    }

    pub fn summary(&self) -> String {
        let count = self.points.len();
        match self.form {
            Form::Polyline { .. } => format!("{count} vertices"),
            Form::Samples { .. } => format!("{count} points"),
            Form::Nurbs { degree, .. } => format!("degree {degree}, {count} control points"),
        }
    }

    /// A polyline's vertices from end to end, each side once and none of no length.
    pub fn corners(&self) -> Vec<ModelPoint> {
        let is_closed =
            matches!(self.form, Form::Polyline { closed: true } | Form::Samples { closed: true });
        let mut corners = self.points.clone();
        corners.extend(self.points.first().filter(|_| is_closed));
        corners.dedup();
        corners
    }

    pub fn check_finite(&self) -> Result<()> {
        if self.points.iter().flatten().all(|coordinate| coordinate.is_finite()) {
            return Ok(());
        }
        Err(Error::input("a coordinate is not finite", "check the curve and its transforms"))
    }

    /// A polyline becomes a spline of degree 1, whose parameter counts its corners from 0.
    pub fn into_definition(self, dimension: usize) -> Result<Definition> {
        self.check_finite()?;
        let (points, degree, knots, weights) = match self.form {
            Form::Samples { closed } => {
                let points = self.points.into_iter().map(Into::into).collect();
                let closed = closed.then_some(true);
                return Ok(Definition::Points(Points { dimension, points, closed, sigma: None }));
            }
            Form::Polyline { .. } => {
                let corners = self.corners();
                let last = corners.len().saturating_sub(1);
                let knots = [0].into_iter().chain(0..=last).chain([last]).map(|knot| knot as f64);
                (corners, 1, knots.collect(), Vec::new())
            }
            Form::Nurbs { degree, knots, weights } => (self.points, degree, knots, weights),
        };
        if points.len() < 2 || degree == 0 {
            return Err(Error::input("the curve has no length", "choose or export another"));
        }
        let all = |values: Vec<f64>| values.into_iter().map(decimal).collect::<Result<_>>();
        let point = |p: &ModelPoint| Ok([decimal(p.x)?, decimal(p.y)?, decimal(p.z)?]);
        let control_points = points.iter().map(point).collect::<Result<_>>()?;
        let (knots, weights) = (all(knots)?, all(weights)?);
        Ok(Definition::Spline(Spline { dimension, degree, knots, control_points, weights }))
    }
}

/// The shortest decimal of a double, so that a drawing's 0.1 is one tenth to the verifier.
fn decimal(value: f64) -> Result<Number> {
    number::exact(&format!("{value:e}"), value)
}

/// The lowest and the highest corner of the box around some points.
pub(super) fn bounds(points: impl IntoIterator<Item = ModelPoint>) -> [ModelPoint; 2] {
    let empty = [ModelPoint::repeat(f64::INFINITY), ModelPoint::repeat(f64::NEG_INFINITY)];
    points.into_iter().fold(empty, |[low, high], point| [low.inf(&point), high.sup(&point)])
}

/// The length of the diagonal of that box.
pub(super) fn diagonal<'a>(points: impl IntoIterator<Item = &'a ModelPoint>) -> f64 {
    let [low, high] = bounds(points.into_iter().copied());
    (high - low).sup(&ModelPoint::zeros()).norm()
}
