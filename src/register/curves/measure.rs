//! The Hausdorff distance between one view's shadow and the image.

use super::judged::Judged;
use crate::camera::view::View;
use crate::distance::hausdorff::{Directed, Probe, directed};
use crate::distance::trace::Trace;
use crate::error::Result;
use crate::lanes::{Lanes, WIDTH, gather, vectorized};
use crate::pairing::residuals::Residuals;
use crate::path::closest::Accuracy;
use crate::scene::Scene;
use macro_rules_attribute::apply;

/// Peaks are climbed until they could rise by less than this share, which leaves a smooth one
/// correct to about four digits.
pub(crate) const PRECISION: f64 = 1e-3;
/// Peaks are climbed only to this share for a distant miss, which no tolerance in use would accept.
pub(super) const ROUGH: f64 = 2e-2;
/// A look at the general shape climbs no peak that could less than double.
pub(super) const GLANCE: f64 = 1.0;
/// A distance within this many times the rounding error is that of an exact projection.
const EXACT: f64 = 1e3;

/// A view with its distances, in engine units.
pub(crate) struct Measured {
    pub view: View,
    pub judged: Judged,
    pub shadow: Trace,
    /// From the shadow to the image.
    pub forward: Directed,
    /// From the image to the shadow.
    pub backward: Directed,
}

impl Measured {
    /// Measures against the flattened image, which is all that moving the eye can change.
    pub fn new(scene: &Scene, view: View, judged: Judged, precision: f64) -> Result<Self> {
        Ok(Self::of_shadow(scene, view, judged, scene.shadow(&view)?, precision))
    }

    /// Measures a view whose shadow is at hand.
    pub fn of_shadow(
        scene: &Scene,
        view: View,
        judged: Judged,
        shadow: Trace,
        precision: f64,
    ) -> Self {
        let [forward, backward] = both_ways(scene, &shadow, &scene.image, precision);
        Self { view, judged, shadow, forward, backward }
    }

    /// Counts the image's offset from its plane too.
    pub fn with_warp(mut self, scene: &Scene) -> Self {
        if let Some(image) = &scene.warped_image {
            [self.forward, self.backward] =
                both_ways(scene, &Scene::flattened(&self.shadow), image, PRECISION);
        }
        self
    }

    pub fn distance(&self) -> f64 {
        self.judged.distance(self.forward.distance, self.backward.distance)
    }

    pub fn is_exact(&self, scene: &Scene) -> bool {
        self.distance() <= EXACT * scene.rounding
    }

    /// The residuals that count. With `peaks`, also those of the probes that climbed to the worst.
    pub(super) fn residuals<'a>(&'a self, peaks: bool) -> Vec<Residuals> {
        let counted = |side: &'a Directed, counts: bool| {
            let count = if peaks { side.probes.len() } else { side.in_order };
            &side.probes[..if counts { count } else { 0 }]
        };
        residuals([
            counted(&self.forward, self.judged.counts_forward()),
            counted(&self.backward, self.judged.counts_backward()),
        ])
    }

    /// The residuals without those whose foot lies on a strand that runs the opposite way, or `None`
    /// if none of those is near the worst.
    pub(super) fn uncrossed_residuals(&self, scene: &Scene) -> Option<Vec<Residuals>> {
        /// A smaller residual has room to grow while the eye moves.
        const NEAR_WORST: f64 = 0.7;
        let forward =
            self.judged.counts_forward().then(|| Headings::new(&self.forward, &self.shadow));
        let backward =
            self.judged.counts_backward().then(|| Headings::new(&self.backward, &scene.image));
        let least = NEAR_WORST * self.distance();
        forward.iter().chain(&backward).any(|side| side.has_crossed_beyond(least)).then(|| {
            let [forward, backward]: [Vec<Probe>; 2] = [&forward, &backward]
                .map(|side| side.iter().flat_map(Headings::uncrossed).copied().collect());
            residuals([&forward, &backward])
        })
    }

    /// Whether a camera would have to see behind itself.
    pub fn looks_backwards(&self) -> bool {
        /// A few feet may land on a strand behind the camera that happens to cross the image.
        const ACCIDENTAL_SHARE: f64 = 0.1;
        let probes = &self.backward.probes[..self.backward.in_order];
        let behind = || probes.iter().filter(|probe| probe.heights[1] > 0.0).count();
        self.view.has_front() && behind() as f64 > ACCIDENTAL_SHARE * probes.len() as f64
    }
}

/// The residuals of probes from the shadow to the image, and from the image to the shadow.
#[apply(vectorized!)]
fn residuals(sides: [&[Probe]; 2]) -> Vec<Residuals> {
    let mut all = Vec::with_capacity((sides[0].len() + sides[1].len()) / WIDTH + 2);
    for (side, sign) in [(0, 1.0), (1, -1.0)] {
        for probes in sides[side].chunks(WIDTH) {
            let shadow = gather(probes, |probe| {
                (probe.point - probe.offset * side as f64).xy().push(probe.heights[side])
            });
            let ([x, y, _], [u, v, _]) = (
                gather(probes, |probe| probe.offset * sign),
                gather(probes, |probe| probe.tangent),
            );
            let counts = Lanes::from_fn(|lane| {
                f64::from(probes.get(lane).is_some_and(|probe| probe.is_in_window))
            });
            all.push(Residuals::new(shadow, [x, y], [u, v]).scaled(counts));
        }
    }
    all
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
