//! A camera's parts from the lists of numbers that state them.

use crate::algebra::number::Number;
use crate::camera::calibration::MatrixRows;
use crate::camera::known::{Camera, Matrix};
use crate::error::{Error, Result};
use crate::exact_number::{ExactNumber, numbers};
use crate::input::number::exact;
use crate::input::text::{quote, suggest};
use crate::limits::check_magnitude;
use crate::problem::{Placing, Problem};
use nalgebra::{Rotation3, Vector3};

/// Each takes doubles or [`ExactNumber`]s, and refuses a list of another length.
impl Camera {
    /// This camera with the intrinsics fx, fy, cx, cy, or the nine of K by rows.
    pub fn with_intrinsics(self, list: &[impl Clone + Into<ExactNumber>]) -> Result<Self> {
        Ok(Self { intrinsics: Some(intrinsics(&numbers(list))?), ..self })
    }

    /// This camera with a known rotation vector in radians, or the nine of R by rows.
    pub fn with_orientation(self, list: &[impl Clone + Into<ExactNumber>]) -> Result<Self> {
        Ok(Self { rotation: Some(rotation(&numbers(list))?), ..self })
    }

    /// This camera behind a lens of OpenCV's model: k1, k2, p1, p2, then k3, then k4, k5, k6.
    pub fn with_distortion(self, list: &[impl Clone + Into<ExactNumber>]) -> Result<Self> {
        Ok(Self { distortion: Some(distortion(&numbers(list))?), ..self })
    }

    /// This camera with its picture's width and height in pixels.
    pub fn with_size(self, list: &[impl Clone + Into<ExactNumber>]) -> Result<Self> {
        Ok(Self { size: Some(size(&numbers(list))?), ..self })
    }
}

impl Problem {
    /// What the problem says about its camera, unless it has a frame or no placement.
    pub fn camera(&self) -> Option<Camera> {
        match self.placement.clone()?.0 {
            Placing::Frame { .. } => None,
            Placing::Camera { intrinsics, rotation } => Some(Camera {
                intrinsics: Some(intrinsics),
                rotation: Some(rotation),
                ..Camera::default()
            }),
            Placing::Photograph(known) => Some(Camera {
                intrinsics: known.intrinsics.map(typed),
                rotation: known.rotation.map(typed),
                distortion: Some(known.distortion),
                size: known.size,
                is_orthographic: Some(known.is_orthographic),
                ..Camera::default()
            }),
        }
    }
}

/// A double as its shortest decimal, which is what was typed.
pub(super) fn decimal(value: f64) -> Result<Number> {
    exact(&format!("{value:e}"), value)
}

/// Numbers that are not finite stay as they are, for the engine to refuse.
pub(super) fn typed(rows: MatrixRows) -> Matrix {
    Box::new(rows.map(|row| row.map(|value| decimal(value).unwrap_or_else(|_| value.into()))))
}

fn by_rows(numbers: &[Number]) -> Option<Matrix> {
    let ([a, b, c], []) = numbers.as_chunks::<3>() else { return None };
    Some(Box::new([a.clone(), b.clone(), c.clone()]))
}

pub(super) fn wrong_count(count: usize, fix: &str) -> Error {
    Error::input(format_args!("the list has a length of {count}"), fix)
}

/// K from its rows, or from fx, fy, cx, cy.
pub(in crate::input) fn intrinsics(numbers: &[Number]) -> Result<Matrix> {
    if let [fx, fy, cx, cy] = numbers {
        let (zero, one) = (&Number::from(0.0), &Number::from(1.0));
        let rows = [[fx, zero, cx], [zero, fy, cy], [zero, zero, one]];
        return Ok(Box::new(rows.map(|row| row.map(Number::clone))));
    }
    by_rows(numbers)
        .ok_or_else(|| wrong_count(numbers.len(), "give fx, fy, cx, cy, or the 9 of K by rows"))
}

/// R from its rows, or from a rotation vector in radians.
pub(in crate::input) fn rotation(numbers: &[Number]) -> Result<Matrix> {
    if let [x, y, z] = numbers {
        let vector = Vector3::new(x.value(), y.value(), z.value());
        // Programs give at most one turn, so more than that is angles in degrees.
        if vector.norm() > std::f64::consts::TAU {
            let fix = "give the axis times the angle in radians, not Euler angles or degrees";
            return Err(Error::input("the rotation vector is more than a full turn", fix));
        }
        return Ok(typed(Rotation3::new(vector).matrix().transpose().into()));
    }
    by_rows(numbers)
        .ok_or_else(|| wrong_count(numbers.len(), "give the 9 of R by rows, or a rotation vector"))
}

/// OpenCV's terms. Those of its larger models may be there if they are zero.
pub(in crate::input) fn distortion(numbers: &[Number]) -> Result<[f64; 8]> {
    let mut terms: Vec<f64> = numbers.iter().map(Number::value).collect();
    if matches!(terms.len(), 12 | 14) {
        match terms.iter().rposition(|&term| term != 0.0) {
            Some(12..) => return Err(unsupported_lens("tilted sensor")),
            Some(8..) => return Err(unsupported_lens("thin prism")),
            _ => terms.truncate(8),
        }
    }
    if !matches!(terms.len(), 0 | 4 | 5 | 8) {
        let cause = format!("the distortion has {} terms", terms.len());
        return Err(Error::input(cause, "give 4, 5 or 8: k1, k2, p1, p2, k3, k4, k5, k6"));
    }
    check_magnitude(terms.iter().copied(), "the distortion")?;
    Ok(std::array::from_fn(|index| terms.get(index).copied().unwrap_or(0.0)))
}

pub(super) fn unsupported_lens(name: &str) -> Error {
    Error::input(
        format_args!("the lens model {} is not supported", quote(name)),
        "calibrate with OpenCV's standard or rational model, or undistort the points and give \
         only the new intrinsics",
    )
}

/// The width and the height of a picture.
pub(in crate::input) fn size(numbers: &[Number]) -> Result<[f64; 2]> {
    match numbers {
        [w, h] if w.value() > 0.0 && h.value() > 0.0 => Ok([w.value(), h.value()]),
        [_, _] => Err(Error::input("the size is not positive", "give it in pixels")),
        _ => Err(wrong_count(numbers.len(), "give the width and the height")),
    }
}

/// Whether a problem's `model` is the parallel one.
pub(in crate::input) fn is_orthographic(model: &str) -> Result<bool> {
    match model {
        "orthographic" => Ok(true),
        "pinhole" | "perspective" => Ok(false),
        _ if is_unsupported(model) => Err(unsupported_lens(model)),
        _ => Err(Error::input(
            format_args!("{} is not a camera model", quote(model)),
            suggest(model, &["pinhole", "orthographic"]),
        )),
    }
}

/// Whether this names a lens model, or a projection, that OpenCV's eight terms cannot express.
pub(super) fn is_unsupported(model: &str) -> bool {
    #[rustfmt::skip]
    const PARTS: [&str; 12] = [
        "fisheye", "equidist", "equirect", "kannala", "omni", "prism", "tilt", "spher", "inverse",
        "theta", "division", "scaramuzza",
    ];
    let model = model.to_lowercase();
    PARTS.iter().any(|part| model.contains(part))
        || ["equi", "fov", "ds", "ucm", "eucm", "mei", "kb4"].contains(&model.as_str())
}
