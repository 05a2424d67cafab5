//! What files, keys and flags say about a camera, and how those statements combine.

use crate::algebra::number::Number;
use crate::camera::calibration::{Camera, MatrixRows};
use crate::error::{Error, Result};
use crate::input::number::exact;
use crate::input::text::{quote, suggest};
use crate::problem::{Placement, Placing, Problem};
use nalgebra::{Rotation3, Vector3};

/// A 3 × 3 matrix by rows, exactly as typed.
pub(crate) type Matrix = Box<[[Number; 3]; 3]>;

/// A camera as far as one source describes it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Calibration {
    pub intrinsics: Option<Matrix>,
    pub rotation: Option<Matrix>,
    pub distortion: Option<[f64; 8]>,
    pub size: Option<[f64; 2]>,
    pub is_orthographic: Option<bool>,
    /// Where a pinhole stands. A search makes no use of it.
    pub eye: Option<[f64; 3]>,
    /// The K and the `tvec` of an orthographic view that was found. A search makes no use of them.
    pub scale_and_offset: Option<(MatrixRows, [f64; 3])>,
    /// What had to be guessed or left out.
    pub notes: Vec<String>,
}

impl Calibration {
    /// What a problem already says about its camera. A frame says nothing.
    pub fn of(placement: &Placement) -> Option<Self> {
        match placement.0.clone() {
            Placing::Frame { .. } => None,
            Placing::Camera { intrinsics, rotation } => Some(Self {
                intrinsics: Some(intrinsics),
                rotation: Some(rotation),
                ..Self::default()
            }),
            Placing::Photograph(camera) => Some(Self {
                intrinsics: camera.intrinsics.map(typed),
                rotation: camera.rotation.map(typed),
                distortion: Some(camera.distortion),
                size: camera.size,
                is_orthographic: Some(camera.is_orthographic),
                ..Self::default()
            }),
        }
    }

    /// This description, with its gaps filled from `base`.
    pub fn over(self, base: Self) -> Result<Self> {
        // Intrinsics count pixels, so they hold for pictures of one size only.
        if let (Some([w, h]), Some(own @ [own_w, own_h])) = (self.size, base.size)
            && own != [w, h]
            && self.intrinsics.is_none()
            && base.intrinsics.is_some()
        {
            let cause =
                format!("the size is {w} × {h}, but the calibration's is {own_w} × {own_h}");
            return Err(Error::input(cause, "give the `intrinsics` for this size"));
        }
        Ok(Self {
            intrinsics: self.intrinsics.or(base.intrinsics),
            rotation: self.rotation.or(base.rotation),
            distortion: self.distortion.or(base.distortion),
            size: self.size.or(base.size),
            is_orthographic: self.is_orthographic.or(base.is_orthographic),
            eye: self.eye.or(base.eye),
            scale_and_offset: self.scale_and_offset.or(base.scale_and_offset),
            notes: [base.notes, self.notes].concat(),
        })
    }

    /// The camera in doubles, unless the description contradicts itself.
    pub fn camera(&self) -> Result<Camera> {
        let camera = Camera {
            intrinsics: self.intrinsics.as_ref().map(doubles),
            rotation: self.rotation.as_ref().map(doubles),
            distortion: self.distortion.unwrap_or_default(),
            size: self.size,
            is_orthographic: self.is_orthographic == Some(true),
        };
        let surplus = match camera.is_orthographic {
            true if camera.intrinsics.is_some() => "intrinsics",
            true if camera.distortion != [0.0; 8] => "distortion",
            _ => return Ok(camera),
        };
        Err(Error::input(format_args!("an orthographic view has no `{surplus}`"), "keep one"))
    }

    /// Makes this the problem's camera. One whose eye alone is sought keeps its exact numbers.
    pub fn place(self, problem: &mut Problem) -> Result<()> {
        let placement = Placement::from(self.camera()?);
        problem.placement = Some(match (&placement.0, self.intrinsics, self.rotation) {
            (Placing::Camera { .. }, Some(intrinsics), Some(rotation)) => {
                Placement(Placing::Camera { intrinsics, rotation })
            }
            _ => placement,
        });
        if !self.notes.is_empty() {
            problem.image = problem.image.clone().with_notes(self.notes);
        }
        Ok(())
    }
}

pub(super) fn doubles(matrix: &Matrix) -> MatrixRows {
    matrix.each_ref().map(|row| row.each_ref().map(Number::value))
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
pub(crate) fn intrinsics(numbers: &[Number]) -> Result<Matrix> {
    if let [fx, fy, cx, cy] = numbers {
        let (zero, one) = (&Number::from(0.0), &Number::from(1.0));
        let rows = [[fx, zero, cx], [zero, fy, cy], [zero, zero, one]];
        return Ok(Box::new(rows.map(|row| row.map(Number::clone))));
    }
    by_rows(numbers)
        .ok_or_else(|| wrong_count(numbers.len(), "give fx, fy, cx, cy, or the 9 of K by rows"))
}

/// R from its rows, or from a rotation vector in radians.
pub(crate) fn rotation(numbers: &[Number]) -> Result<Matrix> {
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
pub(crate) fn distortion(numbers: &[Number]) -> Result<[f64; 8]> {
    let mut terms: Vec<f64> = numbers.iter().map(Number::value).collect();
    if matches!(terms.len(), 12 | 14) {
        match terms.iter().rposition(|&term| term != 0.0) {
            Some(12..) => return Err(unsupported_lens("tilted sensor")),
            Some(8..) => return Err(unsupported_lens("thin prism")),
            _ => terms.truncate(8),
        }
    }
    if terms.is_empty() {
        return Ok([0.0; 8]);
    }
    Ok(Camera::default().with_distortion(&terms)?.distortion)
}

pub(super) fn unsupported_lens(name: &str) -> Error {
    Error::input(
        format_args!("the lens model {} is not supported", quote(name)),
        "calibrate with OpenCV's standard or rational model, or undistort the points and give \
         only the new intrinsics",
    )
}

/// The width and the height of a picture.
pub(crate) fn size(numbers: &[Number]) -> Result<[f64; 2]> {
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
