//! The residuals from one curve to another, at places evenly enough spaced to be drawn.

use super::outline::Station;
use crate::distance::hausdorff::Probe;
use crate::distance::trace::Trace;
use crate::lanes::{WIDTH, gather, lane_of};
use crate::path::closest::{Accuracy, Feet};
use nalgebra::{Matrix4, Vector3};

/// Closest points are found more finely than any plot can show.
const PRECISION: f64 = 1e-6;
/// Other strands tried for one point. More are only this near at the centre of a circle.
const MOST_RIVALS: usize = 8 * WIDTH;

/// The map from the traces' coordinates to those on the axes.
#[derive(Clone, Copy)]
pub(super) struct AxisUnits {
    pub matrix: Matrix4<f64>,
    /// One length of the traces, on the axes.
    pub unit: f64,
    /// The error in a distance, in the traces' lengths.
    pub rounding: f64,
}

impl AxisUnits {
    pub fn point(&self, point: &Vector3<f64>) -> Vector3<f64> {
        (self.matrix * point.push(1.0)).xyz()
    }
}

/// From a point to the nearest one of a curve, in the coordinates on the axes.
#[derive(Clone, Copy)]
pub(super) struct Residual {
    pub ends: [Vector3<f64>; 2],
    /// The position of the second end on its curve.
    pub foot: f64,
    pub length: f64,
}

impl Residual {
    pub fn of_probe(probe: &Probe, units: &AxisUnits) -> Self {
        let ends = [probe.point, probe.point - probe.offset].map(|end| units.point(&end));
        Self { ends, foot: probe.foot, length: probe.distance * units.unit }
    }

    /// The residual from a point to the curve `to`, which must have chords.
    pub fn between(point: Vector3<f64>, to: &Trace, units: &AxisUnits) -> Self {
        let point = to.flattened(point);
        let accuracy = Accuracy { relative: PRECISION, absolute: 0.0 };
        let points = gather(&[point], |&point| point);
        let read =
            |feet: &Feet, lane| (to.flattened(lane_of(&feet.offset, lane)), feet.position(lane));
        let (mut offset, mut foot) = read(&to.feet(&points, 0, accuracy), 0);
        // The first foot may lie on the wrong one of two close strands, which would draw a false spike.
        let mut rivals = Vec::new();
        to.polyline.within(&point, offset.norm(), &mut rivals);
        for rivals in rivals[..rivals.len().min(MOST_RIVALS)].chunks(WIDTH) {
            let chords = std::array::from_fn(|lane| rivals[lane.min(rivals.len() - 1)]);
            let feet = to.feet_from(&points, chords, accuracy);
            for rival in (0..rivals.len()).map(|lane| read(&feet, lane)) {
                if rival.0.norm() < offset.norm() {
                    (offset, foot) = rival;
                }
            }
        }
        let ends = [point, point - offset].map(|end| units.point(&end));
        Self { ends, foot, length: offset.norm() * units.unit }
    }
}

/// The residuals all along one curve.
pub(super) struct Profile {
    /// Which of the drawing's curves.
    pub curve: usize,
    /// In the order of their positions.
    pub residuals: Vec<(Station, Residual)>,
    /// The directed Hausdorff distance.
    pub distance: f64,
}

pub(super) fn residual_at(position: f64, [from, to]: [&Trace; 2], units: &AxisUnits) -> Residual {
    Residual::between(from.path.point(position), to, units)
}

impl Profile {
    /// The station at or after a position, or else the last.
    pub fn index_at(&self, position: f64) -> usize {
        let after = self.residuals.partition_point(|(station, _)| station.position < position);
        after.min(self.residuals.len().saturating_sub(1))
    }

    /// How far along the profile a position lies.
    pub fn share_at(&self, position: f64) -> Option<f64> {
        Some(self.residuals.get(self.index_at(position))?.0.share)
    }

    /// Makes this profile run the same way as `other`, and if it is a loop start at the same place,
    /// so that the two coincide where the curves match.
    pub fn align_with(&mut self, other: &Self, is_loop: bool) {
        /// A step of the feet longer than this share is a jump, and tells no direction.
        const JUMP: f64 = 0.05;
        let feet: Vec<f64> = other
            .residuals
            .iter()
            .filter_map(|(_, residual)| self.share_at(residual.foot))
            .collect();
        let steps = feet.windows(2).map(|pair| pair[1] - pair[0]);
        let is_reversed = steps.filter(|step| step.abs() < JUMP).sum::<f64>() < 0.0;
        let oriented = |share: f64| if is_reversed { 1.0 - share } else { share };
        let start = feet.first().filter(|_| is_loop).map_or(0.0, |&share| oriented(share));
        for (station, _) in &mut self.residuals {
            let share = oriented(station.share) - start;
            station.share = if share < 0.0 { share + 1.0 } else { share };
        }
    }
}
