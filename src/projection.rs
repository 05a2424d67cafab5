//! Eyes, planes, and the map that projects from one onto the other.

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
}
