//! Where in space a camera's image is drawn: on a plane across the camera's axis.

use crate::camera::calibration::Pose;
use crate::camera::known::ToMatrix;
use crate::distance::extent::Ball;
use crate::optimize::loss::median;
use crate::projection::Eye;
use nalgebra::{Matrix4, Vector3};

/// A camera more than this many radii from the space curve's centre would shrink the curve to a dot.
const FAR: f64 = 12.0;
/// A near camera's image is drawn this share of the way to what it sees.
const DEPTH: f64 = 0.35;
/// The image of a far camera, or of a parallel view, is drawn this many radii from the curve's centre.
const CLEARANCE: f64 = 1.8;

pub(super) struct Screen {
    /// From a pinhole's pixels to the world.
    pub lift: Matrix4<f64>,
    /// The eye, if it is near enough to be drawn.
    pub apex: Option<Vector3<f64>>,
    pub note: &'static str,
}

impl Screen {
    /// `ball` holds the space curve, and `seen` are points of it that the image shows.
    pub fn new(pose: &Pose, eye: Eye, ball: &Ball, seen: &[Vector3<f64>]) -> Option<Self> {
        let (intrinsics, rotation) = (pose.intrinsics.to_matrix(), pose.rotation.to_matrix());
        let (back, axis) = (rotation.try_inverse()?, rotation.row(2).transpose());
        // The direction of the pixel (a, b, 1), one unit deep.
        let rays = back * intrinsics.try_inverse()? * intrinsics.m33.abs();
        let (scale, origin, apex, note) = match eye {
            Eye::Point(eye) => {
                let eye = Vector3::from(eye);
                let depth = |point: &Vector3<f64>| axis.dot(&(point - eye)).abs();
                let is_near = (eye - ball.center).norm() <= FAR * ball.radius;
                let depth = match is_near {
                    true => DEPTH * median(seen.iter().chain([&ball.center]).map(depth)),
                    false => depth(&ball.center) - CLEARANCE * ball.radius,
                };
                let note = "the camera's image is drawn on a plane in front of it";
                (depth, eye, is_near.then_some(eye), note)
            }
            Eye::Direction(_) if pose.orthographic => {
                let [x, y, _] = pose.tvec;
                let depth = axis.dot(&ball.center) + CLEARANCE * ball.radius;
                let note = "the view is drawn on a plane behind the curve";
                (1.0, back * Vector3::new(-x, -y, depth - 1.0), None, note)
            }
            Eye::Direction(_) => return None,
        };
        let mut lift = Matrix4::zeros();
        lift.fixed_view_mut::<3, 2>(0, 0).copy_from(&(rays.fixed_columns::<2>(0) * scale));
        lift.set_column(3, &(origin + rays.column(2) * scale).push(1.0));
        Some(Self { lift, apex, note })
    }
}
