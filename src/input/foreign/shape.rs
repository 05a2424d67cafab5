//! A curve of a drawing, in doubles.

use crate::algebra::Number;
use crate::definition::{Definition, Points, Spline};
use crate::error::{Error, Result};
use crate::input::number;
use crate::input::options::Role;
use nalgebra::Vector3;

pub(super) struct Shape {
    pub points: Vec<Vector3<f64>>,
    pub form: Form,
}

pub(super) enum Form {
    /// The points are vertices. They are read as samples of a smooth curve, because the method
    /// works on tangents, which a polygon's straight sides do not have to offer.
    Polyline { closed: bool },
    /// The points are control points.
    Nurbs { degree: usize, knots: Vec<f64>, weights: Vec<f64> },
}

impl Shape {
    pub fn polyline(mut points: Vec<Vector3<f64>>, closed: bool) -> Self {
        let returns = points.len() > 2 && points.first() == points.last();
        points.pop_if(|_| returns);
        Self { points, form: Form::Polyline { closed: closed || returns } }
    }

    pub fn summary(&self) -> String {
        let count = self.points.len();
        match self.form {
            Form::Polyline { .. } => format!("{count} vertices"),
            Form::Nurbs { degree, .. } => format!("degree {degree}, {count} control points"),
        }
    }

    /// A shape in z = 0 is 2D unless it is the space curve, so that a frame can place it.
    pub fn into_definition(self, role: Role) -> Result<Definition> {
        if !self.points.iter().flatten().all(|coordinate| coordinate.is_finite()) {
            return Err(Error::input("a coordinate is not finite", "check the curve's transforms"));
        }
        let is_flat = role != Role::Space && self.points.iter().all(|point| point.z == 0.0);
        let dimension = if is_flat { 2 } else { 3 };
        Ok(match self.form {
            Form::Polyline { closed } => {
                let points = self.points.into_iter().map(Into::into).collect();
                let closed = closed.then_some(true);
                Definition::Points(Points { dimension, points, closed, sigma: None })
            }
            Form::Nurbs { degree, knots, weights } => {
                let all = |values: Vec<f64>| values.into_iter().map(decimal).collect::<Result<_>>();
                let point = |p: &Vector3<f64>| Ok([decimal(p.x)?, decimal(p.y)?, decimal(p.z)?]);
                let control_points = self.points.iter().map(point).collect::<Result<_>>()?;
                let (knots, weights) = (all(knots)?, all(weights)?);
                Definition::Spline(Spline { dimension, degree, knots, control_points, weights })
            }
        })
    }
}

/// The shortest decimal of a double, so that a drawing's 0.1 is one tenth to the verifier.
fn decimal(value: f64) -> Result<Number> {
    number::exact(&format!("{value:e}"), value)
}
