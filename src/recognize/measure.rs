//! Step 5, first half: the Hausdorff distance between one eye's shadow and the image.

use super::gap::Gap;
use super::{Judged, Scene};
use crate::distance::{Accuracy, Directed, Probe, Trace, directed};
use crate::error::Result;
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
    /// Stretches of the image that outliers have bent, and how far each is forgiven.
    pub forgiven: Vec<([f64; 2], f64)>,
}

impl Measured {
    /// Measures against the image pressed flat, which is all that moving the eye can change.
    pub fn new(scene: &Scene, eye: Vector3<f64>, judged: Judged, precision: f64) -> Result<Self> {
        Self::forgiving(scene, eye, judged, precision, Vec::new())
    }

    pub fn forgiving(
        scene: &Scene,
        eye: Vector3<f64>,
        judged: Judged,
        precision: f64,
        forgiven: Vec<([f64; 2], f64)>,
    ) -> Result<Self> {
        let shadow = scene.shadow(&eye)?;
        let [forward, backward] =
            both_ways(scene, &shadow, &scene.image.forgiving(&forgiven), precision);
        Ok(Self { eye, judged, shadow, forward, backward, forgiven })
    }

    /// Counts the image's offset from its plane too.
    pub fn with_warp(mut self, scene: &Scene) -> Self {
        if let Some(image) = &scene.warped_image {
            [self.forward, self.backward] = both_ways(
                scene,
                &Scene::pressed(&self.shadow),
                &image.forgiving(&self.forgiven),
                PRECISION,
            );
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

    /// The gaps without those whose foot lies on a strand that runs the opposite way, or `None` if
    /// none of those is near the worst.
    pub(super) fn uncrossed_gaps(&self, scene: &Scene) -> Option<Vec<Gap>> {
        /// A smaller gap has room to grow while the eye moves.
        const NEAR_WORST: f64 = 0.7;
        let forward =
            self.judged.counts_forward().then(|| Headings::new(&self.forward, &self.shadow));
        let backward =
            self.judged.counts_backward().then(|| Headings::new(&self.backward, &scene.image));
        let least = NEAR_WORST * self.distance();
        forward.iter().chain(&backward).any(|side| side.has_crossed_beyond(least)).then(|| {
            let forward = forward.iter().flat_map(Headings::uncrossed).map(Gap::forward);
            forward
                .chain(backward.iter().flat_map(Headings::uncrossed).map(Gap::backward))
                .collect()
        })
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

/// Tells the probes whose foot's strand runs the way that most do from those that have crossed over.
struct Headings<'a> {
    probes: &'a [Probe],
    source: &'a Trace,
    /// Whether the two curves are traced in the same direction.
    are_alike: bool,
}

impl<'a> Headings<'a> {
    fn new(side: &'a Directed, source: &'a Trace) -> Self {
        /// A handful of probes settle the majority.
        const VOTERS: usize = 9;
        let alike = Self { probes: &side.probes, source, are_alike: true };
        let voters = side.probes[..side.in_order].iter().step_by(side.in_order / VOTERS + 1);
        let lead: i32 = voters.map(|probe| if alike.is_crossed(probe) { -1 } else { 1 }).sum();
        Self { are_alike: lead >= 0, ..alike }
    }

    fn is_crossed(&self, probe: &Probe) -> bool {
        let chord = &self.source.chords()[self.source.polyline.chord_at(probe.position)];
        (chord.along.xy().dot(&probe.tangent.xy()) > 0.0) != self.are_alike
    }

    fn has_crossed_beyond(&self, distance: f64) -> bool {
        self.probes
            .iter()
            .any(|probe| probe.distance > distance && probe.is_in_window && self.is_crossed(probe))
    }

    fn uncrossed(&self) -> impl Iterator<Item = &Probe> {
        self.probes.iter().filter(|probe| probe.is_in_window && !self.is_crossed(probe))
    }
}

fn both_ways(scene: &Scene, shadow: &Trace, image: &Trace, precision: f64) -> [Directed; 2] {
    let accuracy = Accuracy { relative: precision, absolute: scene.rounding };
    [(shadow, image), (image, shadow)]
        .map(|(from, to)| directed(from, to, scene.window.as_ref(), accuracy))
}
