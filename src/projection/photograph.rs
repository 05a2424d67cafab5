//! The photograph that a camera takes of a curve: exact for a pinhole, and then through its lens.

use super::project::ProjectiveMap;
use crate::algebra::number::Number;
use crate::camera::lens::Lens;
use crate::curve::Curve;
use crate::definition::Definition;
use crate::error::{Error, Result};
use crate::limits::check_magnitude;
use crate::problem::{Placing, Problem};
use dashu_ratio::RBig;
use nalgebra::{Matrix3, Vector2, Vector3};
use std::array::from_fn;

/// A rotation may be off by this much, as one printed to three decimals is.
const ROTATION_ERROR: f64 = 1e-2;
/// Places on each piece at which a curve is checked to be in front of the camera, for each degree.
const PROBES: usize = 16;

/// A whole camera, with its numbers as they were typed.
pub(crate) struct Shot {
    /// K and R, by rows.
    pub intrinsics: [[Number; 3]; 3],
    pub rotation: [[Number; 3]; 3],
    pub stand: Stand,
}

/// Where a camera stands.
pub(crate) enum Stand {
    /// (a, b, 1) is a positive multiple of K R (X − eye).
    Eye([Number; 3]),
    /// A parallel view: (a, b, 1) is K (x, y, 1), with x and y taken from R X plus this offset.
    Offset([Number; 3]),
}

fn doubles(rows: &[[Number; 3]; 3]) -> Matrix3<f64> {
    Matrix3::from_fn(|row, column| rows[row][column].value())
}

impl Shot {
    /// The pixels that a pinhole would see, as a curve of the same kind.
    pub fn of(&self, curve: &Curve) -> Result<Definition> {
        let (map, path) = (self.map()?, curve.path());
        let depth = map.rounded().row(3).transpose();
        let is_behind = |position: &f64| {
            let point = path.at(*position);
            depth.dot(&point) * point.w < 0.0
        };
        if path.grid(PROBES * path.degree()).iter().any(is_behind) {
            let fix = "move the eye back, or turn the camera towards the curve";
            return Err(Error::geometry("some of the curve lies behind the camera", fix));
        }
        map.curve(curve.definition())
    }

    /// The lens with these terms, unless it distorts nothing.
    pub fn lens(&self, terms: [f64; 8]) -> Option<Lens> {
        let intrinsics = doubles(&self.intrinsics);
        Lens::new(&(intrinsics / intrinsics.m33), terms)
    }

    fn map(&self) -> Result<ProjectiveMap> {
        self.check()?;
        let [k, r] = [&self.intrinsics, &self.rotation]
            .map(|rows| rows.each_ref().map(|row| row.each_ref().map(Number::ratio)));
        let sum = |term: &dyn Fn(usize) -> RBig| (0..3).fold(RBig::ZERO, |sum, k| sum + term(k));
        let extrinsics: [[RBig; 4]; 3] = from_fn(|row| {
            from_fn(|column| match (&self.stand, row, column) {
                (Stand::Offset(_), 2, _) => RBig::from(u8::from(column == 3)),
                (Stand::Offset(offset), _, 3) => offset[row].ratio(),
                (Stand::Eye(eye), _, 3) => -sum(&|axis| &r[row][axis] * eye[axis].ratio()),
                _ => r[row][column].clone(),
            })
        });
        let [a, b, depth] =
            from_fn(|row| from_fn(|column| sum(&|axis| &k[row][axis] * &extrinsics[axis][column])));
        Ok(ProjectiveMap { rows: [a, b, from_fn(|_| RBig::ZERO), depth], dimension: 2 })
    }

    fn check(&self) -> Result<()> {
        let [intrinsics, rotation] = [&self.intrinsics, &self.rotation].map(doubles);
        let (Stand::Eye(place) | Stand::Offset(place)) = &self.stand;
        let numbers = intrinsics.iter().chain(&rotation).copied();
        check_magnitude(numbers.chain(place.iter().map(Number::value)), "the camera")?;
        if (rotation * rotation.transpose() - Matrix3::identity()).amax() > ROTATION_ERROR {
            let cause = "the camera's rotation is not orthogonal";
            return Err(Error::input(cause, "give its rows as perpendicular unit vectors"));
        }
        if intrinsics.m31 != 0.0 || intrinsics.m32 != 0.0 || intrinsics.determinant() == 0.0 {
            let fix = "give K by rows, with nonzero focal lengths and a last row of (0, 0, 1)";
            return Err(Error::input("the camera's intrinsics are not those of a pinhole", fix));
        }
        Ok(())
    }
}

/// The rotation of a camera that looks along `forward` with the world's z upwards in its picture,
/// or y if it looks along z.
pub(crate) fn looking_along(forward: Vector3<f64>) -> Option<Matrix3<f64>> {
    let forward = forward.try_normalize(0.0)?;
    let right = |up: Vector3<f64>| forward.cross(&up).try_normalize(f64::EPSILON.sqrt());
    let right = right(Vector3::z()).or_else(|| right(Vector3::y()))?;
    Some(Matrix3::from_columns(&[right, forward.cross(&right), forward]).transpose())
}

/// The photograph's pixel for a pinhole's, unless the lens's model has folded back by there.
pub(crate) fn through(lens: &Lens, ideal: Vector2<f64>) -> Option<Vector2<f64>> {
    /// Points within this share of their size are the same. Undoing a lens errs by far less, and
    /// crossing a fold moves a point by far more.
    const SAME: f64 = 1e-6;
    let pixel = lens.distort(ideal).0;
    ((lens.undistort(pixel)? - ideal).norm() <= SAME * (1.0 + ideal.norm())).then_some(pixel)
}

/// Bends a pinhole's points as the lens does.
pub(crate) fn distort(curve: &mut Definition, lens: &Lens) -> Result<()> {
    let list = match curve {
        Definition::Several(parts) => {
            return parts.iter_mut().try_for_each(|part| distort(part, lens));
        }
        Definition::Points(list) | Definition::Loose(list) => list,
        Definition::Rational(_) | Definition::Spline(_) => {
            let cause = "a lens bends formulas and splines into curves that have no exact form";
            return Err(Error::input(cause, "ask for `points`, or leave out the `distortion`"));
        }
    };
    for (index, [x, y, _]) in list.points.iter_mut().enumerate() {
        let folded = || {
            let cause =
                format!("point {} lies where the lens's model folds back on itself", index + 1);
            Error::geometry(cause, "move the eye back, or turn the camera towards the curve")
        };
        [*x, *y] = through(lens, Vector2::new(*x, *y)).ok_or_else(folded)?.into();
    }
    Ok(())
}

/// The width and the height of a problem's photograph, if its camera or its picture tells them.
pub(crate) fn photograph_size(problem: &Problem) -> Option<[f64; 2]> {
    let given = match &problem.placement.as_ref()?.0 {
        Placing::Photograph(camera) => camera.size,
        _ => None,
    };
    given.or(problem.image.picture().map(|picture| picture.size().map(f64::from)))
}
