//! The eyes that noisy trials should find, and how far a found eye is from them.

use crate::digits::length;
use crate::distance::extent::Ball;
use crate::error::{Error, Result};
use crate::projection::Eye;
use crate::report::Projection;
use crate::solve::Solution;
use crate::warning::{WarningCode, Warnings};
use nalgebra::{Matrix3, Vector3, Vector4};

/// An eye this far from every true one, about 6° as seen from the space curve, is another eye and
/// not a poor estimate.
const WRONG: f64 = 0.1;

pub(super) struct Truth {
    pub eyes: Vec<Eye>,
    /// With a sought orientation, that of each eye.
    rotations: Vec<Matrix3<f64>>,
    /// Around the space curve.
    ball: Ball,
}

impl Truth {
    /// The eyes accepted without noise, or else the nearest miss.
    pub fn new(solution: &Solution, warnings: &mut Warnings) -> Result<Self> {
        let report = &solution.report;
        let mut eyes: Vec<Eye> = report.projections.iter().map(|found| found.eye).collect();
        if eyes.is_empty() {
            let cause = "the curves as given have no candidate eye to compare the trials with";
            let fix = "start from a curve and its projection, which `project` can make";
            let miss = report.rejected.first().ok_or_else(|| Error::geometry(cause, fix))?;
            warnings.push(WarningCode::NoTrueEye, format!(
                "no eye is accepted without noise, so errors are measured from the nearest miss, \
                 whose distance is {}",
                length(miss.distance)
            ));
            eyes.push(miss.eye);
        }
        let truths = report.projections.iter().chain(&report.rejected).take(eyes.len());
        let rotations =
            truths.filter_map(rotation).filter(|_| solution.scene.frame.optics.is_some()).collect();
        Ok(Self { eyes, rotations, ball: solution.scene.space_ball })
    }

    /// A direction has no position, so one among the true eyes makes all errors relative.
    pub fn is_relative(&self) -> bool {
        self.eyes.iter().any(|eye| matches!(eye, Eye::Direction(_)))
    }

    pub fn is_posed(&self) -> bool {
        !self.rotations.is_empty()
    }

    /// The angle in degrees from the rotation that was found to the nearest true one.
    pub fn rotation_error(&self, found: &Projection) -> f64 {
        // By the chord between the matrices, which keeps the digits of a small angle.
        let angle = |truth: &Matrix3<f64>| {
            Some(2.0 * ((rotation(found)? - truth).norm() / 8f64.sqrt()).min(1.0).asin())
        };
        self.rotations.iter().filter_map(angle).fold(f64::INFINITY, f64::min).to_degrees()
    }

    pub fn is_wrong(&self, found: &Eye) -> bool {
        self.eyes.iter().all(|eye| self.angle(eye, found) > WRONG)
    }

    /// The error of `found` as an estimate of the true eye nearest to it.
    pub fn error(&self, found: &Eye) -> f64 {
        let error = |eye: &Eye| match (eye, found) {
            _ if self.is_relative() => self.angle(eye, found),
            (Eye::Point(a), Eye::Point(b)) => (Vector3::from(*a) - Vector3::from(*b)).norm(),
            _ => f64::INFINITY,
        };
        self.eyes.iter().map(error).fold(f64::INFINITY, f64::min)
    }

    /// The angle between two eyes as homogeneous vectors, with the space curve as the unit ball.
    /// For two directions it is the angle between them.
    fn angle(&self, a: &Eye, b: &Eye) -> f64 {
        let [a, b] = [a, b].map(|eye| {
            let eye = Vector4::from(eye.homogeneous());
            (eye.xyz() - self.ball.center * eye.w).push(eye.w * self.ball.radius).normalize()
        });
        2.0 * ((a - b).norm().min((a + b).norm()) / 2.0).asin()
    }
}

fn rotation(found: &Projection) -> Option<Matrix3<f64>> {
    found.camera.as_ref().map(|pose| pose.rotation.into())
}
