//! What is known about a camera before a search, and what is known after it.

use crate::error::{Error, Result};
use crate::limits::check_magnitude;

/// A 3 × 3 matrix, by rows.
pub(crate) type MatrixRows = [[f64; 3]; 3];

/// What is known about the camera that took an image. Whatever is left out is sought.
///
/// Pixels follow OpenCV: x runs right, y runs down, and the centre of the top left pixel is (0, 0).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Camera {
    pub(crate) intrinsics: Option<MatrixRows>,
    pub(crate) rotation: Option<MatrixRows>,
    /// k1, k2, p1, p2, k3, k4, k5, k6.
    pub(crate) distortion: [f64; 8],
    /// Width and height in pixels.
    pub(crate) size: Option<[f64; 2]>,
    pub(crate) is_orthographic: bool,
}

impl Camera {
    /// A pinhole with this matrix K, by rows. Its position and orientation are sought.
    pub fn new(intrinsics: [[f64; 3]; 3]) -> Self {
        Self { intrinsics: Some(intrinsics), ..Self::default() }
    }

    /// A pinhole with square pixels, whose principal point is the centre of a picture of this size.
    /// Its focal length is sought too.
    pub fn of_size(width: f64, height: f64) -> Self {
        Self { size: Some([width, height]), ..Self::default() }
    }

    /// A parallel view, as in a drawing or a microscope. Orientation, scale and offset are sought.
    pub fn orthographic() -> Self {
        Self { is_orthographic: true, ..Self::default() }
    }

    /// This camera with a known rotation R, by rows: (a, b, 1) is a positive multiple of
    /// K R (X − eye). Only the eye is then sought.
    pub fn with_rotation(self, rotation: [[f64; 3]; 3]) -> Self {
        Self { rotation: Some(rotation), ..self }
    }

    /// This camera behind a lens of OpenCV's model: k1, k2, p1, p2, then k3, then k4, k5, k6.
    ///
    /// # Errors
    ///
    /// There are not 4, 5 or 8 terms, or one is not finite.
    pub fn with_distortion(mut self, terms: &[f64]) -> Result<Self> {
        if !matches!(terms.len(), 4 | 5 | 8) {
            let cause = format!("the distortion has {} terms", terms.len());
            return Err(Error::input(cause, "give 4, 5 or 8: k1, k2, p1, p2, k3, k4, k5, k6"));
        }
        check_magnitude(terms.iter().copied(), "the distortion")?;
        self.distortion = [0.0; 8];
        self.distortion[..terms.len()].copy_from_slice(terms);
        Ok(self)
    }
}

/// A camera that was found, in OpenCV's conventions.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Pose {
    /// K, by rows. For an orthographic view it holds the scale, and the pixel (a, b, 1) is
    /// K (x, y, 1) with x and y taken from R X + `tvec`.
    pub intrinsics: [[f64; 3]; 3],
    /// R, by rows: (a, b, 1) is a positive multiple of K R (X − eye), before the lens.
    pub rotation: [[f64; 3]; 3],
    /// R as a rotation vector.
    pub rvec: [f64; 3],
    /// −R eye, so that a point lies at R X + `tvec` before the camera.
    pub tvec: [f64; 3],
    /// The lens's terms as they were given, without trailing zeros past the fifth. Empty for none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub distortion: Vec<f64>,
    /// Whether the view is parallel.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub orthographic: bool,
}
