//! The projection of a curve, as a curve of the same kind.
//!
//! From the eye a onto the plane π, the point X goes to a (π·X) − (a·π) X. Formulas and control
//! points are mapped in exact arithmetic, so the result can be verified against its source.

use super::{Eye, Plane};
use crate::algebra::number::Number;
use crate::curve::Curve;
use crate::definition::{Definition, Points, Rational, Spline};
use crate::error::{Error, Result};
use crate::limits::check_magnitude;
use dashu_ratio::RBig;
use nalgebra::{Matrix4, Vector3};
use std::array::from_fn;

/// The projection of `curve` from `eye` onto `plane`.
///
/// ```
/// use eyepoint::{Curve, Eye, project};
///
/// let cubic = Curve::from_formulas("t, t^2, t^3")?;
/// let shadow = project(&cubic, Eye::Direction([0.0, 0.0, 1.0]), [0.0, 0.0, 1.0, 0.0])?;
/// let [x, y, z] = shadow.at(3.0).unwrap();
/// assert!((x - 3.0).abs() + (y - 9.0).abs() + z.abs() < 1e-13);
/// # Ok::<(), eyepoint::Error>(())
/// ```
pub fn project(curve: &Curve, eye: Eye, plane: Plane) -> Result<Curve> {
    let (eye, plane) = (eye.homogeneous().map(Number::from), plane.map(Number::from));
    Curve::new(project_exactly(curve.definition(), &eye, &plane)?)
}

pub(crate) fn project_exactly(
    curve: &Definition,
    eye: &[Number; 4],
    plane: &[Number; 4],
) -> Result<Definition> {
    ProjectiveMap::onto_plane(eye, plane)?.curve(curve)
}

/// A projective map of space.
pub(super) struct ProjectiveMap {
    pub rows: [[RBig; 4]; 4],
    /// Of the curves that it gives.
    pub dimension: usize,
}

fn dot(a: &[RBig; 4], b: &[RBig; 4]) -> RBig {
    a.iter().zip(b).fold(RBig::ZERO, |sum, (a, b)| sum + a * b)
}

impl ProjectiveMap {
    fn onto_plane(eye: &[Number; 4], plane: &[Number; 4]) -> Result<Self> {
        check_magnitude(eye.iter().map(Number::value), "the eye")?;
        check_magnitude(plane.iter().map(Number::value), "the plane")?;
        let [eye, plane] = [eye, plane].map(|vector| vector.each_ref().map(Number::ratio));
        if plane[..3].iter().all(RBig::is_zero) {
            return Err(Error::input("the plane has A = B = C = 0", "give it a nonzero normal"));
        }
        let height = dot(&eye, &plane);
        if height.is_zero() {
            let cause = match eye[3].is_zero() {
                true => "the direction is zero or parallel to the plane",
                false => "the eye lies on the plane",
            };
            return Err(Error::geometry(cause, "choose one whose rays cross the plane"));
        }
        let entry = |row: usize, column: usize| {
            let diagonal = if row == column { height.clone() } else { RBig::ZERO };
            diagonal - &eye[row] * &plane[column]
        };
        Ok(Self { rows: from_fn(|row| from_fn(|column| entry(row, column))), dimension: 3 })
    }

    pub fn curve(&self, curve: &Definition) -> Result<Definition> {
        let part = |(index, part): (usize, &Definition)| {
            self.curve(part).map_err(|error| error.at(format_args!("curve {}", index + 1)))
        };
        Ok(match curve {
            Definition::Several(parts) => {
                Definition::Several(parts.iter().enumerate().map(part).collect::<Result<_>>()?)
            }
            Definition::Loose(list) => Definition::Loose(self.points(list)?),
            Definition::Rational(curve) => Definition::Rational(self.rational(curve)),
            Definition::Spline(curve) => Definition::Spline(self.spline(curve)?),
            Definition::Points(list) => Definition::Points(self.points(list)?),
        })
    }

    pub fn rounded(&self) -> Matrix4<f64> {
        Matrix4::from_fn(|row, column| self.rows[row][column].to_f64().value())
    }

    fn apply(&self, point: &[RBig; 4]) -> [RBig; 4] {
        self.rows.each_ref().map(|row| dot(row, point))
    }

    fn rational(&self, curve: &Rational) -> Rational {
        let mut rows: [Vec<Number>; 4] = Default::default();
        for power in 0..curve.rows.iter().map(Vec::len).max().unwrap_or(0) {
            let column =
                from_fn(|axis| curve.rows[axis].get(power).map_or(RBig::ZERO, Number::ratio));
            rows.iter_mut()
                .zip(self.apply(&column))
                .for_each(|(row, entry)| row.push(entry.into()));
        }
        Rational {
            dimension: self.dimension,
            rows,
            domain: curve.domain.clone(),
            rounded: curve.rounded,
        }
    }

    fn spline(&self, curve: &Spline) -> Result<Spline> {
        let (mut control_points, mut weights) = (Vec::new(), Vec::new());
        let mut side = None;
        for (index, point) in curve.control_points.iter().enumerate() {
            let [x, y, z, depth] =
                self.apply(&from_fn(|axis| point.get(axis).map_or(RBig::ONE, Number::ratio)));
            if depth.is_zero() || *side.get_or_insert(depth.sign()) != depth.sign() {
                return Err(level_with_the_eye("control point", index));
            }
            control_points.push([x, y, z].map(|coordinate| Number::from(coordinate / &depth)));
            let weight = curve.weights.get(index).map_or(RBig::ONE, Number::ratio);
            weights.push(Number::from(weight * &depth * depth.sign()));
        }
        Ok(Spline {
            dimension: self.dimension,
            degree: curve.degree,
            knots: curve.knots.clone(),
            control_points,
            weights,
        })
    }

    fn points(&self, list: &Points) -> Result<Points> {
        let (matrix, mut side) = (self.rounded(), None);
        let project = |(index, &point): (usize, &[f64; 3])| {
            let image = matrix * Vector3::from(point).push(1.0);
            match image.w * *side.get_or_insert(image.w.signum()) > 0.0 {
                true => Ok((image.xyz() / image.w).into()),
                false => Err(level_with_the_eye("point", index)),
            }
        };
        let points = list.points.iter().enumerate().map(project).collect::<Result<_>>()?;
        Ok(Points { dimension: self.dimension, points, closed: list.closed, sigma: None })
    }
}

fn level_with_the_eye(what: &str, index: usize) -> Error {
    let cause = format!(
        "at {what} {} the curve comes level with the eye, so its projection may run to infinity",
        index + 1
    );
    Error::geometry(cause, "move the eye clear of the curve, or tilt the plane or the camera")
}
