//! Step 5, first half: the Hausdorff distance between one eye's shadow and the image.

use super::gap::Gap;
use super::{Judged, Scene};
use crate::Result;
use crate::distance::{Accuracy, Directed, Trace, directed};
use nalgebra::Vector3;

/// Peaks are climbed until they could rise by less than this share, which leaves a smooth one
/// correct to about four digits.
pub(crate) const PRECISION: f64 = 1e-3;
/// For a distant miss, which no tolerance in use would accept.
pub(super) const ROUGH: f64 = 2e-2;
/// A look at the general shape climbs no peak that could less than double.
pub(super) const GLANCE: f64 = 1.0;
/// A distance within this many times the rounding error is that of an exact projection.
const EXACT: f64 = 1e3;

/// An eye with its distances, in engine units.
pub(crate) struct Measured {
    pub eye: Vector3<f64>,
    pub judged: Judged,
    pub shadow: Trace,
    /// From the shadow to the image.
    pub forward: Directed,
    /// From the image to the shadow.
    pub backward: Directed,
}

impl Measured {
    /// Measures against the image pressed flat, which is all that moving the eye can change.
    pub fn new(scene: &Scene, eye: Vector3<f64>, judged: Judged, precision: f64) -> Result<Self> {
        let shadow = scene.shadow(&eye)?;
        let [forward, backward] = both_ways(scene, &shadow, &scene.image, precision);
        Ok(Self { eye, judged, shadow, forward, backward })
    }

    /// Counts the image's offset from its plane too.
    pub fn with_warp(mut self, scene: &Scene) -> Self {
        if let Some(image) = &scene.warped_image {
            [self.forward, self.backward] =
                both_ways(scene, &Scene::pressed(&self.shadow), image, PRECISION);
        }
        self
    }

    pub fn distance(&self) -> f64 {
        self.judged.distance(self.forward.distance, self.backward.distance)
    }

    pub fn is_exact(&self, scene: &Scene) -> bool {
        self.distance() <= EXACT * scene.rounding
    }

    /// The gaps that count. With `peaks`, also those of the probes that climbed to the worst ones.
    pub(super) fn gaps<'a>(&'a self, peaks: bool) -> Vec<Gap> {
        let mut gaps = Vec::with_capacity(self.forward.probes.len() + self.backward.probes.len());
        let counted = |side: &'a Directed, counts: bool| {
            let count = if peaks { side.probes.len() } else { side.in_order };
            side.probes[..if counts { count } else { 0 }].iter().filter(|probe| probe.is_in_window)
        };
        gaps.extend(counted(&self.forward, self.judged.counts_forward()).map(Gap::forward));
        gaps.extend(counted(&self.backward, self.judged.counts_backward()).map(Gap::backward));
        gaps
    }

    /// Whether a camera would have to see behind itself. Its lever is −1 over the depth.
    pub fn looks_backwards(&self, scene: &Scene) -> bool {
        /// A few feet may land on a strand behind the camera that happens to cross the image.
        const STRAY_SHARE: f64 = 0.1;
        let probes = &self.backward.probes[..self.backward.in_order];
        let behind = || probes.iter().filter(|probe| probe.heights[1] > 0.0).count();
        scene.frame.is_camera && behind() as f64 > STRAY_SHARE * probes.len() as f64
    }
}

fn both_ways(scene: &Scene, shadow: &Trace, image: &Trace, precision: f64) -> [Directed; 2] {
    let accuracy = Accuracy { relative: precision, absolute: scene.rounding };
    [(shadow, image), (image, shadow)]
        .map(|(from, to)| directed(from, to, scene.window.as_ref(), accuracy))
}
