//! Each point's offset from the curve, and the sliding of its parameter towards its foot.

use super::smoother::Smoother;
use nalgebra::Vector3;

/// How far a step in the parameter may stray from the measured step, as a share of it.
const STEP_DOUBT: f64 = 0.5;
/// The least step in the parameter, as a share of the measured step. It keeps the points in order,
/// and keeps the curve from whipping round to reach two that lie far apart.
const LEAST_STEP_SHARE: f64 = 0.25;

/// Where a point lies from the curve. Single precision is ample for a residual.
#[derive(Clone, Copy, Default)]
pub(super) struct Offset {
    /// The part at right angles to the curve.
    pub across: Vector3<f32>,
    /// The part along the curve that moving the parameter did not remove.
    pub along: f32,
    speed: f32,
    /// The shift in this point's parameter is `gain` times the next point's shift plus `shift`.
    gain: f32,
    shift: f32,
}

impl<const N: usize> Smoother<'_, N> {
    /// Measures each point's offset from the curve.
    #[inline(always)]
    pub fn measure(&mut self) {
        for index in 0..self.span_count() {
            let (span, members) = (self.spans[index], self.members(index));
            let inverse = 1.0 / span.half;
            let located =
                self.points[members.clone()].iter().zip(&self.parameters[members.clone()]);
            for ((point, t), offset) in located.zip(&mut self.offsets[members]) {
                let (foot, slope) = span.jet((t - span.middle) * inverse);
                let (residual, velocity) =
                    ((point - foot).cast::<f32>(), (slope * inverse).cast::<f32>());
                offset.speed = velocity.norm().max(f32::EPSILON);
                let tangent = velocity * (1.0 / offset.speed);
                offset.along = residual.dot(&tangent);
                offset.across = residual - tangent * offset.along;
            }
        }
    }

    /// Slides each point's parameter towards its foot on the curve.
    ///
    /// A Kalman smoother weighs each foot against the measured steps. Precise points go to their
    /// feet, and points that are closer together than their noise move as a body and stay in order.
    #[inline(always)]
    pub fn slide(&mut self, sigma: f64) {
        let (last, end) = (self.points.len() - 1, self.parameters.len() - 1);
        let lap = self.parameters[end] - self.parameters[0];
        let mut shift = self.filter_forward(sigma);
        let mut ceiling = f64::INFINITY;
        for index in (0..self.span_count()).rev() {
            let (members, acceleration) = (self.members(index), self.spans[index].acceleration());
            let moving =
                self.parameters[members.clone()].iter_mut().zip(&self.steps[members.clone()]);
            for ((t, step), offset) in moving.zip(&mut self.offsets[members]).rev() {
                shift = f64::from(offset.gain) * shift + f64::from(offset.shift);
                let (wanted, highest) = (*t + shift, ceiling - LEAST_STEP_SHARE * step);
                ceiling = if wanted < highest { wanted } else { highest };
                let moved = (ceiling - *t) as f32;
                // Past a tip the curve turns back, so a long slide gains less than it promises.
                let doubt = 0.5 * acceleration as f32 * moved * moved;
                offset.along += doubt.copysign(offset.along) - offset.speed * moved;
                *t = ceiling;
            }
        }
        if self.closed {
            let least = self.parameters[last] + LEAST_STEP_SHARE * self.steps[last];
            self.parameters[end] = (self.parameters[0] + lap).max(least);
        }
    }

    /// Ties each point's shift to the next one's, and returns the last point's.
    #[inline(always)]
    fn filter_forward(&mut self, sigma: f64) -> f64 {
        let (mut precision, mut pull) = (0.0, 0.0);
        for index in 0..self.span_count() {
            let (span, members) = (&self.spans[index], self.members(index));
            let offsets = &mut self.offsets[members.clone()];
            let misfit: f32 = offsets.iter().map(|offset| offset.across.norm_squared()).sum();
            let misfit = f64::from(misfit) / offsets.len() as f64;
            // Feet on a curve that is still far off mean little.
            let weight = 1.0 / misfit.max(sigma * sigma);
            let (acceleration, misfit) = (span.acceleration(), misfit.sqrt());
            for (k, offset) in members.zip(offsets) {
                let (speed, weight) =
                    (f64::from(offset.speed), if self.trusted[k] { weight } else { 0.0 });
                // Near the tip of a hairpin the foot moves less than the tangent suggests.
                let damping = acceleration * (misfit + f64::from(offset.along.abs()));
                precision += weight * (speed * speed + damping);
                pull += weight * speed * f64::from(offset.along);
                if k + 1 == self.points.len() {
                    (offset.gain, offset.shift) = (1.0, 0.0);
                    break;
                }
                let excess = self.parameters[k + 1] - self.parameters[k] - self.steps[k];
                let variance = (STEP_DOUBT * self.steps[k]).powi(2);
                let gain = 1.0 / (1.0 + precision * variance);
                (offset.gain, offset.shift) =
                    (gain as f32, (gain * (pull * variance + excess)) as f32);
                pull = gain * (pull - precision * excess);
                precision *= gain;
            }
        }
        pull / precision.max(1.0)
    }
}
