//! Eyes, planes, and the map that projects from one onto the other.

pub(crate) mod photograph;
pub(crate) mod project;
mod sample;
pub(crate) mod simulate;

use nalgebra::Vector4;

/// Where a projection looks from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Eye {
    /// A perspective projection from this point.
    Point([f64; 3]),
    /// A parallel projection along this direction.
    Direction([f64; 3]),
}

/// The plane Ax + By + Cz + D = 0, as `[A, B, C, D]`.
pub type Plane = [f64; 4];

impl Eye {
    /// The eye as a 4-vector that ends in 1 for a point and in 0 for a direction.
    pub fn homogeneous(&self) -> [f64; 4] {
        match *self {
            Self::Point([x, y, z]) => [x, y, z, 1.0],
            Self::Direction([x, y, z]) => [x, y, z, 0.0],
        }
    }

    pub(crate) fn from_homogeneous(eye: &Vector4<f64>) -> Self {
        match eye.w == 0.0 {
            true => Self::Direction(canonical(eye).xyz().into()),
            // Adding zero turns −0 into 0.
            false => Self::Point((eye.xyz() / eye.w).add_scalar(0.0).into()),
        }
    }
}

/// Scales a direction or a plane so that its first three entries have unit length and the largest
/// of them is positive.
pub(crate) fn canonical(vector: &Vector4<f64>) -> Vector4<f64> {
    /// Entries this alike count as equal, so that rounding cannot flip the sign of (1, −1, 0).
    const TIE: f64 = 1.0 - 1e-6;
    let head = vector.xyz();
    let largest = head.iter().find(|entry| entry.abs() >= TIE * head.amax());
    (vector / head.norm().copysign(*largest.unwrap_or(&1.0))).add_scalar(0.0)
}
