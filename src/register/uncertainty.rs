//! Where a view is in the world, and how well the data fix it: its first-order covariance.

use crate::camera::view::{Model, Posed, View};
use crate::optimize::quadratic::{MOST_UNKNOWNS, Quadratic, Square, Step};
use crate::projection::Eye;
use crate::report::Projection;
use crate::scene::Scene;
use nalgebra::{Matrix3, Vector3};

/// An eye whose standard error exceeds this share of its distance from the curve is barely fixed.
const LOOSE: f64 = 0.1;
/// A focal length with this relative standard error is barely fixed.
const LOOSE_FOCAL: f64 = 0.05;
/// An eye within this many curve radii shows perspective plainly in good data.
const NEARBY: f64 = 30.0;

/// The scatter of the residuals about the fit.
#[derive(Clone, Debug)]
pub(crate) struct Scatter {
    pub quadratic: Quadratic,
    /// The variance that independent residuals would need to shift the view as much as these do.
    pub variance: f64,
}

/// A report's entry for a view, with no distances yet.
pub(crate) fn placed(scene: &Scene, view: &View) -> Projection {
    Projection { camera: scene.pose(view), ..Projection::at(scene.frame.world_eye(view)) }
}

impl Scatter {
    /// [`placed`], with error bars.
    pub fn projection(&self, scene: &Scene, view: &View) -> Projection {
        let by_rows = |covariance: Square| {
            let row = |i: usize| (0..view.unknowns()).map(|j| covariance[(i, j)]).collect();
            (0..view.unknowns()).map(row).collect()
        };
        Projection {
            eye_covariance: self.of_eye(scene, view).map(Into::into),
            pose_covariance: self.of_pose(scene, view).map(by_rows),
            ..placed(scene, view)
        }
    }

    /// The covariance of some functions of the unknowns, whose derivatives are `jacobian`.
    fn propagated(&self, quadratic: &Quadratic, jacobian: &Square) -> Option<Square> {
        let covariance = jacobian * quadratic.inverse(0.0)? * jacobian.transpose() * self.variance;
        Some((covariance + covariance.transpose()) / 2.0).filter(|matrix| matrix.sum().is_finite())
    }

    /// The covariance of the eye point or, for a parallel projection, of the unit direction.
    fn of_eye(&self, scene: &Scene, view: &View) -> Option<Matrix3<f64>> {
        let covariance = match view {
            View::Eye { eye, .. } => {
                let is_parallel = view.perspective() == Some(0.0);
                let quadratic =
                    if is_parallel { self.quadratic.fixing_last(0.0).0 } else { self.quadratic };
                self.propagated(&quadratic, &scene.frame.eye_jacobian(eye).fixed_resize(0.0))?
            }
            View::Posed(posed) if posed.optics.model == Model::Orthographic => {
                let turn = posed.rotation.transpose() * Vector3::z().cross_matrix();
                self.propagated(&self.quadratic, &turn.fixed_resize(0.0))?
            }
            View::Posed(_) => self.of_pose(scene, view)?,
        };
        Some(covariance.fixed_resize(0.0))
    }

    /// The covariance of the eye, a small turn of the camera about its own axes, and the focal
    /// length. A parallel camera has the first two entries of its translation and its scale in
    /// place of the eye.
    fn of_pose(&self, scene: &Scene, view: &View) -> Option<Square> {
        /// With this step, central differences are right to about ten digits.
        const STEP: f64 = 1e-5;
        let View::Posed(_) = view else { return None };
        let entries = |step: Step| {
            let moved = view.moved(&step);
            let (pose, [x, y, z, _]) =
                (scene.pose(&moved)?, scene.frame.world_eye(&moved).homogeneous());
            let focal = pose.intrinsics[0][0];
            let [x, y, z] =
                if pose.orthographic { [pose.tvec[0], pose.tvec[1], focal] } else { [x, y, z] };
            Some(Step::from([x, y, z, step[0], step[1], step[2], focal]))
        };
        let mut jacobian = Square::zeros();
        for unknown in 0..view.unknowns() {
            let change = entries(Step::ith(unknown, STEP))? - entries(Step::ith(unknown, -STEP))?;
            jacobian.set_column(unknown, &(change / (2.0 * STEP)));
        }
        self.propagated(&self.quadratic, &jacobian)
    }

    /// A warning, if the data barely fix the view.
    pub fn warning(&self, scene: &Scene, view: &View) -> Option<String> {
        let Some(covariance) = self.of_eye(scene, view) else {
            return Some(
                "the data do not fix the eye: it can move without changing the fit".into(),
            );
        };
        if let View::Posed(Posed { optics, .. }) = view
            && optics.model == Model::Zoom
        {
            let last = MOST_UNKNOWNS - 1;
            let error = (self.quadratic.inverse(0.0)?[(last, last)] * self.variance).sqrt();
            if error > LOOSE_FOCAL {
                let percent = 100.0 * error;
                return Some(format!(
                    "the focal length trades off against the distance: the image shows so little \
                     perspective that both can change by {percent:.0}%"
                ));
            }
        }
        let (ball, error) = (&scene.space_ball, covariance.trace().sqrt());
        let sight = match scene.frame.world_eye(view) {
            Eye::Point(point) => Vector3::from(point) - ball.center,
            Eye::Direction(_) if error <= LOOSE => return self.warning_of_depth(scene, view),
            Eye::Direction(direction) => direction.into(),
        };
        let depth = (sight.dot(&(covariance * sight))).sqrt() / sight.norm();
        let cause = match depth > 0.9 * error {
            true => "along the line of sight, since the image shows little perspective",
            false => {
                "sideways, as it does when the curve is nearly straight or little of it is seen"
            }
        };
        (error > LOOSE * sight.norm()).then(|| {
            let percent = 100.0 * error / sight.norm();
            format!(
                "the data barely fix the eye: it can move by {percent:.0}% of its distance {cause}"
            )
        })
    }

    /// A warning, if a near eye fits as well as the parallel view that is reported.
    fn warning_of_depth(&self, scene: &Scene, view: &View) -> Option<String> {
        view.perspective()?;
        // The finite eye two standard errors from infinity, along the valley of the fit.
        let free = self.quadratic.inverse(0.0)? * self.variance;
        let near = view.moved(&(free.column(2) * (2.0 / free[(2, 2)].sqrt())));
        let Eye::Point(near) = scene.frame.world_eye(&near) else { return None };
        let range = (Vector3::from(near) - scene.space_ball.center).norm();
        (range < NEARBY * scene.space_ball.radius).then(|| {
            format!("the data barely fix the depth: an eye only {range:.3e} from the curve fits as well as the parallel view")
        })
    }
}
