//! What a user knows about a camera, exactly as it was stated, and how statements combine.

use super::calibration::{Calibration, MatrixRows, Pose};
use super::lens::used_terms;
use crate::algebra::number::Number;
use crate::error::{Error, Result};
use nalgebra::{Matrix3, Point3, Rotation3};

/// A 3 × 3 matrix by rows, exactly as typed.
pub(crate) type Matrix = Box<[[Number; 3]; 3]>;

/// A 3 × 3 matrix: an array of rows, or one of nalgebra's.
pub trait ToMatrix {
    /// The same matrix as nalgebra's.
    fn to_matrix(&self) -> Matrix3<f64>;
}

impl ToMatrix for [[f64; 3]; 3] {
    fn to_matrix(&self) -> Matrix3<f64> {
        Matrix3::from(*self).transpose()
    }
}

impl ToMatrix for Matrix3<f64> {
    fn to_matrix(&self) -> Matrix3<f64> {
        *self
    }
}

impl ToMatrix for Rotation3<f64> {
    fn to_matrix(&self) -> Matrix3<f64> {
        *self.matrix()
    }
}

/// What is known about the camera that took an image. Whatever is left out is sought.
///
/// Pixels follow OpenCV: x runs right, y runs down, and the centre of the top left pixel is (0, 0).
///
/// ```
/// use eyepoint::{Camera, nalgebra::Matrix3};
///
/// let k = Matrix3::new(800.0, 0.0, 320.0, 0.0, 790.0, 240.0, 0.0, 0.0, 1.0);
/// assert_eq!(Camera::new(k), Camera::default().with_intrinsics(&[800.0, 790.0, 320.0, 240.0])?);
/// # Ok::<(), eyepoint::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Camera {
    pub(crate) intrinsics: Option<Matrix>,
    pub(crate) rotation: Option<Matrix>,
    pub(crate) distortion: Option<[f64; 8]>,
    pub(crate) size: Option<[f64; 2]>,
    pub(crate) is_orthographic: Option<bool>,
    /// Where a pinhole stands. A search makes no use of it.
    pub(crate) eye: Option<[f64; 3]>,
    /// The K and the `tvec` of an orthographic view that was found. A search makes no use of them.
    pub(crate) scale_and_offset: Option<(MatrixRows, [f64; 3])>,
    /// What a reader had to guess or leave out.
    pub(crate) notes: Vec<String>,
}

impl Camera {
    /// A pinhole with this matrix K. Its position and orientation are sought.
    pub fn new(intrinsics: impl ToMatrix) -> Self {
        Self { intrinsics: Some(exact(&intrinsics)), ..Self::default() }
    }

    /// A pinhole with square pixels, whose principal point is the centre of a picture of this size.
    /// Its focal length is sought too.
    pub fn of_size(width: f64, height: f64) -> Self {
        Self { size: Some([width, height]), ..Self::default() }
    }

    /// A parallel view, as in a drawing or a microscope. Orientation, scale and offset are sought.
    pub fn orthographic() -> Self {
        Self { is_orthographic: Some(true), ..Self::default() }
    }

    /// This camera with a known rotation R: (a, b, 1) is a positive multiple of K R (X − eye). Only
    /// the eye is then sought.
    pub fn with_rotation(self, rotation: impl ToMatrix) -> Self {
        Self { rotation: Some(exact(&rotation)), ..self }
    }

    /// This camera, with whatever it leaves open taken from `base`.
    ///
    /// # Errors
    ///
    /// The two contradict each other.
    pub fn over(self, base: Self) -> Result<Self> {
        let camera = self.filled_from(base)?;
        camera.check().map(|()| camera)
    }

    pub(crate) fn filled_from(self, base: Self) -> Result<Self> {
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

    /// K, if it is known.
    pub fn intrinsics(&self) -> Option<Matrix3<f64>> {
        self.intrinsics.as_ref().map(|rows| doubles(rows).to_matrix())
    }

    /// R, if it is known.
    pub fn rotation(&self) -> Option<Matrix3<f64>> {
        self.rotation.as_ref().map(|rows| doubles(rows).to_matrix())
    }

    /// The lens's terms in OpenCV's order: none, five or eight.
    pub fn distortion(&self) -> &[f64] {
        self.distortion.as_ref().map_or(&[], used_terms)
    }

    /// The picture's width and height in pixels, if they are known.
    pub fn size(&self) -> Option<[f64; 2]> {
        self.size
    }

    /// Where the camera stands, if its file or its [`Pose`] says so. A search makes no use of it.
    pub fn eye(&self) -> Option<Point3<f64>> {
        self.eye.map(Point3::from)
    }

    /// Whether the view is parallel.
    pub fn is_orthographic(&self) -> bool {
        self.is_orthographic == Some(true)
    }

    /// Refuses a camera that contradicts itself.
    pub(crate) fn check(&self) -> Result<()> {
        let surplus = match self.is_orthographic() {
            true if self.intrinsics.is_some() => "intrinsics",
            true if !self.distortion().is_empty() => "distortion",
            _ => return Ok(()),
        };
        Err(Error::input(format_args!("an orthographic view has no `{surplus}`"), "keep one"))
    }

    /// What a search needs of it, in doubles.
    pub(crate) fn calibration(&self) -> Calibration {
        Calibration {
            intrinsics: self.intrinsics.as_ref().map(doubles),
            rotation: self.rotation.as_ref().map(doubles),
            distortion: self.distortion.unwrap_or_default(),
            size: self.size,
            is_orthographic: self.is_orthographic(),
        }
    }
}

/// Cameras are equal if a search sees the same doubles in both.
impl PartialEq for Camera {
    fn eq(&self, other: &Self) -> bool {
        self.calibration() == other.calibration()
    }
}

/// The whole camera that was found, to project with.
impl From<&Pose> for Camera {
    fn from(pose: &Pose) -> Self {
        let camera = match pose.orthographic {
            true => Self {
                scale_and_offset: Some((pose.intrinsics, pose.tvec)),
                ..Self::orthographic()
            },
            false => {
                let back = pose.rotation.to_matrix().try_inverse();
                let eye = back.map(|back| (-back * Point3::from(pose.tvec)).into());
                let term = |index| pose.distortion.get(index).copied().unwrap_or(0.0);
                Self {
                    eye,
                    distortion: Some(std::array::from_fn(term)),
                    ..Self::new(pose.intrinsics)
                }
            }
        };
        camera.with_rotation(pose.rotation)
    }
}

fn exact(matrix: &impl ToMatrix) -> Matrix {
    let rows: MatrixRows = matrix.to_matrix().transpose().into();
    Box::new(rows.map(|row| row.map(Number::from)))
}

pub(crate) fn doubles(matrix: &Matrix) -> MatrixRows {
    matrix.each_ref().map(|row| row.each_ref().map(Number::value))
}
