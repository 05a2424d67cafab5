//! A view: one map from the engine's space to its image, with its derivatives by the unknowns.
//!
//! Every view is a 4 × 4 matrix. The projection of a point keeps a third coordinate, from which
//! its derivatives follow without the point itself: the inverse depth, or for a parallel camera the
//! depth. So a foot on a projected curve carries all that a refinement needs.

use crate::lanes::{Block, Lanes, vectorized};
use crate::optimize::quadratic::{MOST_UNKNOWNS, Step};
use crate::path::Path;
use macro_rules_attribute::apply;
use nalgebra::{Matrix2, Matrix3, Matrix4, Rotation3, Vector2, Vector3, Vector4};

/// The unknowns of a pose whose focal length is known.
pub(crate) const POSE_UNKNOWNS: usize = 6;

#[derive(Clone, Copy, Debug)]
pub(crate) enum View {
    /// The image's plane is known, and the three unknowns are those of `frame`'s eye.
    Eye {
        eye: Vector3<f64>,
        /// A camera sees only what is before it, and a shadow falls from either side.
        is_camera: bool,
    },
    Posed(Posed),
}

/// A camera whose orientation is sought.
///
/// A step turns the curve about `pivot`, moves it across the image, and scales its image. The
/// seventh unknown lengthens the lens and steps back to keep that scale. Each then changes the
/// image in its own way, and a long valley of the fit is nearly straight.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Posed {
    pub rotation: Matrix3<f64>,
    /// A point amid the part of the space curve that is seen.
    pub pivot: Vector3<f64>,
    /// The pivot in the camera's coordinates. For a parallel camera z is 1 over the scale.
    pub position: Vector3<f64>,
    pub optics: Optics,
}

/// The intrinsics, in the engine's image coordinates.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Optics {
    /// Upper triangular.
    pub focal: Matrix2<f64>,
    pub principal: Vector2<f64>,
    pub model: Model,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Model {
    Pinhole,
    /// A pinhole whose focal length is sought.
    Zoom,
    Orthographic,
}

impl Optics {
    /// The direction of an image point in the camera's coordinates, with z = 1.
    pub fn ray(&self, point: &Vector2<f64>) -> Vector3<f64> {
        let offset = point - self.principal;
        let y = offset.y / self.focal.m22;
        Vector3::new((offset.x - self.focal.m12 * y) / self.focal.m11, y, 1.0)
    }
}

impl View {
    pub fn unknowns(&self) -> usize {
        match self {
            Self::Eye { .. } => 3,
            Self::Posed(posed) => POSE_UNKNOWNS + usize::from(posed.optics.model == Model::Zoom),
        }
    }

    /// Whether points with a positive third coordinate lie behind the camera.
    pub fn has_front(&self) -> bool {
        match self {
            Self::Eye { is_camera, .. } => *is_camera,
            Self::Posed(posed) => posed.optics.model != Model::Orthographic,
        }
    }

    /// Whether both views are poses, and the turn between them has a cosine below `least_cosine`.
    pub fn is_turned_from(&self, other: &Self, least_cosine: f64) -> bool {
        let (Self::Posed(a), Self::Posed(b)) = (self, other) else { return false };
        (a.rotation.dot(&b.rotation) - 1.0) / 2.0 < least_cosine
    }

    /// For a finite eye that may as well be at infinity, how far its last unknown is from there.
    pub fn perspective(&self) -> Option<f64> {
        match self {
            Self::Eye { eye, is_camera: false } => Some(eye.z),
            _ => None,
        }
    }

    pub fn matrix(&self) -> Matrix4<f64> {
        match self {
            Self::Eye { eye, .. } => {
                let mut matrix = -Matrix4::identity();
                matrix.set_column(2, &Vector4::new(eye.x, eye.y, 1.0, eye.z));
                matrix
            }
            Self::Posed(posed) => posed.matrix(),
        }
    }

    /// The affine projection of one homogeneous point.
    pub fn project(&self, point: &Vector4<f64>) -> Vector3<f64> {
        let shadow = self.matrix() * point;
        shadow.xyz() / shadow.w
    }

    /// Makes `shadow`, which has the shape of `space`, its projection.
    pub fn project_path(&self, space: &Path, shadow: &mut Path) {
        project_path(self, space, shadow);
    }

    pub fn moved(&self, step: &Step) -> Self {
        match *self {
            Self::Eye { eye, is_camera } => Self::Eye { eye: eye + step.xyz(), is_camera },
            Self::Posed(posed) => Self::Posed(posed.moved(step)),
        }
    }

    /// The derivatives of eight projected points along eight directions, by each unknown.
    #[inline(always)]
    pub fn slopes(&self, shadow: &Block, direction: &[Lanes; 2]) -> [Lanes; MOST_UNKNOWNS] {
        let ([x, y, z], [u, v], zero) = (*shadow, *direction, Lanes::default());
        let Self::Posed(Posed { position: p, optics, .. }) = self else {
            return [u * z, v * z, zero - (u * x + v * y) * z, zero, zero, zero, zero];
        };
        // In the camera's own coordinates: the point (a, b), and the direction (g, h).
        let focal = &optics.focal;
        let b = (y - optics.principal.y) * (1.0 / focal.m22);
        let a = (x - optics.principal.x - b * focal.m12) * (1.0 / focal.m11);
        let (g, h) = (u * focal.m11, u * focal.m12 + v * focal.m22);
        let pixel = 1.0 / focal.m11.abs();
        if optics.model == Model::Orthographic {
            let (a, b) = (a - p.x / p.z, b - p.y / p.z);
            return [zero - h * z, g * z, h * a - g * b, g * pixel, h * pixel, g * a + h * b, zero];
        }
        let (outward, nearness) = (g * a + h * b, z * -p.z);
        // From the pivot to the point, over the point's depth.
        let arm = [a + z * p.x, b + z * p.y, z * p.z + 1.0];
        [
            zero - arm[1] * outward - arm[2] * h,
            arm[2] * g + arm[0] * outward,
            arm[0] * h - arm[1] * g,
            g * nearness * pixel,
            h * nearness * pixel,
            z * (g * p.x + h * p.y) + outward * nearness,
            outward * arm[2],
        ]
    }
}

impl Posed {
    fn matrix(&self) -> Matrix4<f64> {
        let Optics { focal: f, principal: c, model } = self.optics;
        let mut shift = self.position - self.rotation * self.pivot;
        let depth = self.position.z;
        let rows = match model {
            Model::Orthographic => {
                shift.z -= depth;
                let [x, y] = [c.x * depth, c.y * depth];
                [
                    [f.m11, f.m12, 0.0, x],
                    [0.0, f.m22, 0.0, y],
                    [0.0, 0.0, 1.0, 0.0],
                    [0.0, 0.0, 0.0, depth],
                ]
            }
            _ => [
                [f.m11, f.m12, c.x, 0.0],
                [0.0, f.m22, c.y, 0.0],
                [0.0, 0.0, 0.0, -1.0],
                [0.0, 0.0, 1.0, 0.0],
            ],
        };
        Matrix4::from(rows).transpose() * self.rotation.to_homogeneous().append_translation(&shift)
    }

    fn moved(mut self, step: &Step) -> Self {
        self.rotation = Rotation3::new(step.xyz()).matrix() * self.rotation;
        let across = Vector3::new(step[3], step[4], 0.0) / self.optics.focal.m11.abs();
        self.position = (self.position + across * self.position.z) * (-step[5]).exp();
        let zoom = step[6].exp();
        self.position.z *= zoom;
        self.optics.focal *= zoom;
        self
    }

    /// The centre of projection, in the engine's space.
    pub fn center(&self) -> Vector3<f64> {
        self.pivot - self.rotation.tr_mul(&self.position)
    }
}

/// The projection from an eye. Its z keeps the point's height over the plane, so that the affine z
/// is the inverse depth: how far the projected point moves when the eye does.
#[inline(always)]
pub(crate) fn from_eye(eye: &Vector3<f64>, point: &Vector4<f64>) -> Vector4<f64> {
    Vector4::new(eye.x, eye.y, 2.0, eye.z) * point.z - point
}

#[apply(vectorized!)]
fn project_path(view: &View, space: &Path, shadow: &mut Path) {
    match view {
        View::Eye { eye, .. } => shadow.assign_mapped(space, |point| from_eye(eye, point)),
        View::Posed(posed) => {
            let [x, y, z, w] = posed.matrix().data.0.map(Vector4::from);
            shadow.assign_mapped(space, |point| {
                x * point.x + y * point.y + z * point.z + w * point.w
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lanes::gather;

    #[test]
    fn slopes_match_central_differences() {
        let posed = |model| {
            View::Posed(Posed {
                rotation: *Rotation3::new(Vector3::new(0.3, -1.1, 0.7)).matrix(),
                pivot: Vector3::new(0.1, 0.2, -0.3),
                position: Vector3::new(0.4, -0.6, 3.0),
                optics: Optics {
                    focal: Matrix2::new(4.0, 0.1, 0.0, 3.7),
                    principal: Vector2::new(0.3, -0.2),
                    model,
                },
            })
        };
        let eye = View::Eye { eye: Vector3::new(0.2, -0.4, 0.1), is_camera: false };
        let (point, direction) = (Vector4::new(0.5, -0.3, 0.8, 1.0), Vector2::new(0.6, -0.8));
        for view in [eye, posed(Model::Pinhole), posed(Model::Zoom), posed(Model::Orthographic)] {
            let shadow = gather(&[view.project(&point)], |&shadow| shadow);
            let slopes = view.slopes(&shadow, &[direction.x, direction.y].map(Lanes::splat));
            for (unknown, slope) in slopes.iter().enumerate().take(view.unknowns()) {
                let at = |by: f64| view.moved(&Step::ith(unknown, by)).project(&point).xy();
                let expected = (at(1e-6) - at(-1e-6)).dot(&direction) / 2e-6;
                assert!((slope.0[0] - expected).abs() < 1e-8, "{view:?}, unknown {unknown}");
            }
        }
    }
}
