//! Each point's offset from the curve, and the sliding of its parameter towards its foot.

use super::smoother::Smoother;
use crate::lanes::{Lanes, WIDTH, between, block, dot};
use nalgebra::Vector3;

/// How far a step in the parameter may stray from the measured step, as a share of it.
const STEP_DOUBT: f64 = 0.5;
/// The least step in the parameter, as a share of the measured step. It keeps the points in order,
/// and keeps the curve from whipping round to reach two that lie far apart.
const LEAST_STEP_SHARE: f64 = 0.25;

/// Keeps the tangent finite at a cusp.
const LEAST_SPEED: f64 = 1e-7;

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
            for first in members.clone().step_by(WIDTH) {
                let t = Lanes::starting(&self.parameters[first..]);
                let (foot, slope) = span.jets((t - span.middle) * inverse);
                let residual = between(&foot, &self.columns.points(first, 0));
                let speed =
                    (dot::<3>(&slope, &slope).sqrt() * inverse).max(Lanes::splat(LEAST_SPEED));
                let unit = Lanes::splat(inverse) / speed;
                let along = dot::<3>(&residual, &slope) * unit;
                let across = block(|axis| residual[axis] - slope[axis] * (along * unit));
                let [x, y, z, along, speed] = [across[0], across[1], across[2], along, speed]
                    .map(|lanes| lanes.0.map(|value| value as f32));
                // What runs over into the next span is written again by that span.
                for (lane, offset) in self.offsets[first..].iter_mut().take(WIDTH).enumerate() {
                    offset.across = Vector3::new(x[lane], y[lane], z[lane]);
                    (offset.along, offset.speed) = (along[lane], speed[lane]);
                }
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
