//! The two curves of a scene, made ready to be paired.

use crate::camera::view::View;
use crate::lanes::{Lanes, WIDTH, gather};
use crate::pairing::outline::{Mark, Outline};
use crate::pairing::residuals::Residuals;
use crate::pairing::track::Track;
use crate::problem::Match;
use crate::scene::Scene;
use nalgebra::{Vector3, Vector4};

/// Two curves whose ends differ by up to this share of the length are still the same curve.
pub(super) const END_PER_LENGTH: f64 = 0.03;
/// However long the curves are, ends that differ by this share of the image's diagonal do not
/// agree.
pub(super) const END_PER_DIAGONAL: f64 = 0.1;

/// Coarse refinement takes at least this many points: several for each unknown.
const FEWEST_MARKS: f64 = 30.0;
/// Coarse refinement takes this many points for each diagonal of the image's length, to follow its
/// bends.
const MARKS_PER_DIAGONAL: f64 = 12.0;
/// Coarse refinement pairs its points at every step, and so takes no more than this many.
const MOST_MARKS: f64 = 600.0;
/// Where a stroke may match nothing, it takes more points to tell where it starts to.
const CLUTTER_FACTOR: f64 = 2.5;

pub(crate) struct Matcher<'a> {
    pub scene: &'a Scene<'a>,
    pub outline: Outline,
    pub track: Track,
    /// The few points of coarse refinement.
    pub marks: Vec<Mark>,
    /// Whether the image must show all of the space curve.
    pub shows_all: bool,
    /// Whether the image may hold things that are not the space curve.
    pub has_clutter: bool,
}

impl<'a> Matcher<'a> {
    pub fn new(scene: &'a Scene<'a>) -> Self {
        let (outline, matching) = (Outline::new(scene), scene.problem.matching);
        let has_clutter = matches!(matching, Match::ProjectionInImage | Match::Overlap);
        let count = (MARKS_PER_DIAGONAL * outline.length / outline.diagonal).max(FEWEST_MARKS);
        let count = (count * if has_clutter { CLUTTER_FACTOR } else { 1.0 }).min(MOST_MARKS);
        let marks = outline.thinned(outline.length / count);
        let shows_all = matches!(matching, Match::Both | Match::ProjectionInImage);
        Self { scene, track: Track::new(scene), outline, marks, shows_all, has_clutter }
    }

    /// The side of a pixel if the image was traced from whole ones, and else zero. Tracing smooths a
    /// stroke, but cannot remove the error of rounding it to pixels.
    pub fn pixel(&self) -> f64 {
        let ink = self.scene.image_curve.ink();
        let is_whole = |pixel: &[f64; 2]| pixel.iter().all(|coordinate| coordinate.fract() == 0.0);
        let is_drawn = !ink.is_empty() && ink.iter().take(WIDTH).all(is_whole);
        f64::from(is_drawn) / self.scene.frame.unit
    }

    /// Whether both sides have any length.
    pub fn is_pairable(&self) -> bool {
        self.outline.length > 0.0 && self.track.lengths.total() > 0.0
    }

    /// Whether each side is one curve, and all of each should match.
    pub fn is_one_to_one(&self) -> bool {
        let is_whole = self.shows_all && !self.has_clutter && self.scene.window.is_none();
        is_whole && self.outline.chains.len() == 1 && self.track.single().is_some()
    }

    /// The ends of the space curve in the order of the image's, if those should be their images.
    pub fn ends(&self, is_reversed: bool) -> Option<[Vector4<f64>; 2]> {
        let strand = self.track.single().filter(|_| self.is_one_to_one())?;
        let [first, last] = strand.ends().map(|end| end.point);
        let are_open = !strand.is_closed && !self.outline.chains[0].is_closed;
        are_open.then_some(if is_reversed { [last, first] } else { [first, last] })
    }
}

/// The offsets of two points of space from two of the image, in the first two lanes.
pub(super) fn end_residuals(
    view: &View,
    space: &[Vector4<f64>; 2],
    image: &[Vector3<f64>; 2],
) -> Residuals {
    let (shadow, image) = (gather(space, |end| view.project(end)), gather(image, |&end| end));
    Residuals::between(shadow, [image[0], image[1]], [Lanes::default(); 2]).scaled(Lanes::first(2))
}
