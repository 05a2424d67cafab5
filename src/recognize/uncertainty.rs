//! How well the data fix an eye: its first-order covariance.

use super::Scene;
use super::gap::{Freedom, Quadratic};
use super::measure::Measured;
use nalgebra::{Matrix3, Vector3};

/// First-order theory leaves out that the feet, the weights and the curves' ends all move with the
/// noise. Simulation shows that they add about this factor to the variance.
const POINT_ALLOWANCE: f64 = 1.2;
/// A correlation this many standard errors above zero is real.
const SIGNIFICANT: f64 = 2.0;
/// Three of a smooth offset's modes went into fitting the eye and no longer show; the worst-case
/// fit also wanders further than least squares would. Set by simulation.
const SMOOTH_ALLOWANCE: f64 = 2.5;
/// An eye whose standard error exceeds this share of its distance from the curve is barely fixed.
const LOOSE: f64 = 0.1;
/// An eye within this many curve radii shows perspective plainly in good data.
const NEARBY: f64 = 30.0;

/// The scatter of the gaps about the fit.
#[derive(Clone, Debug)]
pub(super) struct Scatter {
    model: Quadratic,
    /// The variance that independent gaps would need to shift the eye as much as these do.
    pub variance: f64,
}

impl Scatter {
    /// `offsets` are signed and in order along the curve. `borrowed` is the variance that they do
    /// not show, since it lies in the fit of the other curve.
    pub fn of_points(model: Quadratic, offsets: &[f64], borrowed: f64) -> Self {
        let count = offsets.len() as f64;
        let squares: f64 = offsets.iter().map(|offset| offset * offset).sum();
        let variance = squares / (count - 3.0).max(1.0);
        let correlation = offsets.windows(2).map(|pair| pair[0] * pair[1]).sum::<f64>() / squares;
        let run_length = match correlation * count.sqrt() > SIGNIFICANT {
            true => ((1.0 + correlation) / (1.0 - correlation)).min(count / 3.0),
            false => 1.0,
        };
        Self { model, variance: POINT_ALLOWANCE * (variance * run_length).max(variance + borrowed) }
    }

    /// For curves whose offset is smooth. Each of its sign changes stands for one independent error.
    pub fn of_curves(measured: &Measured) -> Self {
        let gaps = measured.gaps(false);
        let model = Quadratic::of(&gaps);
        let crossings =
            gaps.windows(2).filter(|pair| pair[0].across.w * pair[1].across.w < 0.0).count();
        let sides = usize::from(measured.judged.counts_forward())
            + usize::from(measured.judged.counts_backward());
        let modes = (crossings as f64 / sides as f64 - 3.0).max(1.0);
        Self { model, variance: SMOOTH_ALLOWANCE * model.after(&Vector3::zeros()) / modes }
    }

    /// Of the eye point or, for a parallel projection, of the unit direction.
    pub fn covariance(&self, scene: &Scene, eye: &Vector3<f64>) -> Option<Matrix3<f64>> {
        let is_parallel = scene.frame.world_point(eye).w == 0.0;
        let inverse =
            self.model.inverse(if is_parallel { Freedom::Parallel } else { Freedom::Free }, 0.0)?;
        let jacobian = scene.frame.eye_jacobian(eye);
        let covariance = jacobian * inverse * jacobian.transpose() * self.variance;
        Some((covariance + covariance.transpose()) / 2.0).filter(|matrix| matrix.sum().is_finite())
    }

    /// A warning, if the data barely fix the eye.
    pub fn doubt(&self, scene: &Scene, eye: &Vector3<f64>) -> Option<String> {
        let Some(covariance) = self.covariance(scene, eye) else {
            return Some(
                "the data do not fix the eye: it can move without changing the fit".into(),
            );
        };
        let (point, ball) = (scene.frame.world_point(eye), &scene.space_ball);
        let error = covariance.trace().sqrt();
        if point.w == 0.0 && error <= LOOSE {
            // The finite eye two standard errors from infinity, along the valley of the fit.
            let free = self.model.inverse(Freedom::Free, 0.0)? * self.variance;
            let near = scene.frame.world_point(&(eye + free.column(2) * (2.0 / free.m33.sqrt())));
            let range = (near.xyz() / near.w - ball.center).norm();
            return (range < NEARBY * ball.radius).then(|| {
                format!("the data barely fix the depth: an eye only {range:.3e} from the curve fits as well as the parallel view")
            });
        }
        let sight = if point.w == 0.0 {
            point.xyz().normalize()
        } else {
            point.xyz() / point.w - ball.center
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
}
