//! A camera in doubles: what a search is told, and what it finds.

use nalgebra::{Isometry3, Matrix3, Matrix3x4, Vector3};

/// A 3 × 3 matrix, by rows.
pub(crate) type MatrixRows = [[f64; 3]; 3];

/// What a search is told of a camera. Whatever is left out is sought.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Calibration {
    pub intrinsics: Option<MatrixRows>,
    pub rotation: Option<MatrixRows>,
    /// k1, k2, p1, p2, k3, k4, k5, k6.
    pub distortion: [f64; 8],
    /// Width and height in pixels.
    pub size: Option<[f64; 2]>,
    pub is_orthographic: bool,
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

impl Pose {
    /// The motion from the world's coordinates to the camera's: X to R X + `tvec`.
    pub fn isometry(&self) -> Isometry3<f64> {
        Isometry3::new(self.tvec.into(), self.rvec.into())
    }

    /// The matrix that takes (X, 1) to a multiple of the pixel (a, b, 1), before the lens.
    pub fn matrix(&self) -> Matrix3x4<f64> {
        let rotation = Matrix3::from(self.rotation).transpose();
        let motion = rotation.to_homogeneous().append_translation(&Vector3::from(self.tvec));
        // A parallel view divides by nothing, where a pinhole divides by the depth.
        let motion = motion.remove_row(if self.orthographic { 2 } else { 3 });
        Matrix3::from(self.intrinsics).transpose() * motion
    }
}
