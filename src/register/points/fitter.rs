//! The raw points of one list as a least-squares problem, with feet that slide on the true curve.

use super::matcher::{END_PER_DIAGONAL, Matcher, end_residuals};
use super::outliers::OUTLIER;
use crate::camera::view::View;
use crate::lanes::{Lanes, WIDTH, gather, vectorized};
use crate::optimize::descent::Objective;
use crate::optimize::loss::Loss;
use crate::optimize::quadratic::{Quadratic, Step};
use crate::pairing::projected::Projected;
use crate::pairing::residuals::{Residuals, linearize};
use crate::pairing::viterbi::Pair;
use crate::path::Path;
use crate::path::closest::{Accuracy, feet_near};
use crate::scene::Side;
use macro_rules_attribute::apply;
use nalgebra::{Vector3, Vector4};
use rayon::prelude::*;

/// Residuals beyond this many deviations count by their length: 97% efficient on Gaussian noise.
const HUBER: f64 = 2.5;
/// Where a list stops is less sure than where it runs: by this share of the image's diagonal.
const END_ERROR: f64 = 0.003;
/// Two lists that were cut at the same moment still differ by this share of a step.
const END_STEP: f64 = 0.2;
/// A foot need not be surer than this share of its distance.
const FOOT_ERROR: f64 = 1e-2;
/// Fixed, so that sums do not depend on the number of threads; large enough to pay for a task.
pub(super) const CHUNK: usize = 2048;

/// The two ends of the space curve, and the points of the image that should be theirs.
type Ends = ([Vector4<f64>; 2], [Vector3<f64>; 2]);

/// What a point is to the match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Standing {
    Kept,
    Outlier,
    /// It belongs to something else, or the other list has no points where it falls.
    Unmatched,
}

/// The points of one list with their feet on the other curve, under one view.
pub(super) struct Fitted {
    pub view: View,
    pub cost: f64,
    pub quadratic: Quadratic,
    pub feet: Vec<Offset>,
}

/// A point's foot, and its residual in the photograph's own scale.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Offset {
    pub position: f64,
    pub across: f64,
    /// Zero unless an end or a corner holds the foot.
    pub along: f64,
}

impl Offset {
    pub fn size(&self) -> f64 {
        (self.across * self.across + self.along * self.along).sqrt()
    }
}

/// A fit of the view to the raw points of one side.
pub(super) struct Fitter<'a> {
    pub matcher: &'a Matcher<'a>,
    /// The space curve's points in the engine's space, if those are judged instead of the image's.
    pub space_points: Option<&'a [Vector4<f64>]>,
    pub projected: Projected,
    pub shadow: Path,
    /// The pairing of the image's points, in order.
    pub pairs: Vec<Pair>,
    pub standings: Vec<Standing>,
    /// A robust deviation of the residuals, and their long-run variance.
    pub deviation: f64,
    pub variance: f64,
    pub has_settled: bool,
    pub may_move: bool,
    pub unknowns: usize,
    /// At each end, the last step of the space curve's list as the image shows it.
    pub end_steps: [f64; 2],
    /// The points in a pool where the list is moving.
    pub usual_crowd: f64,
    /// The deviation beside which the ends are weighed, if not that of the residuals.
    pub trust_in_ends: Option<f64>,
    pub ends: Option<Ends>,
}

impl<'a> Fitter<'a> {
    pub fn new(matcher: &'a Matcher<'a>, space_points: Option<&'a [Vector4<f64>]>) -> Self {
        let (projected, pairs, standings) = Default::default();
        let shadow = matcher.scene.space.clone();
        let (deviation, variance, has_settled, unknowns, ends) = (0.0, 0.0, true, 0, None);
        Self {
            matcher,
            space_points,
            projected,
            shadow,
            pairs,
            standings,
            deviation,
            variance,
            has_settled,
            unknowns,
            may_move: true,
            end_steps: [0.0; 2],
            usual_crowd: 1.0,
            trust_in_ends: None,
            ends,
        }
    }

    pub fn side(&self) -> Side {
        if self.space_points.is_some() { Side::Space } else { Side::Image }
    }

    /// The factor on a kept point's residual.
    pub fn weight(&self, index: usize) -> f64 {
        match (self.trust_in_ends, self.space_points) {
            (Some(_), None) => (self.usual_crowd
                / f64::from(self.matcher.outline.marks[index].crowd))
            .min(1.0)
            .sqrt(),
            _ => 1.0,
        }
    }

    /// How much an offset along the curve counts beside one across it, and its usual size.
    fn along_weight(&self) -> (f64, f64) {
        let error = self.deviation.hypot(END_ERROR * self.matcher.outline.diagonal);
        (self.trust_in_ends.unwrap_or(self.deviation) / error, error)
    }

    /// The residuals under `view`, with each foot sought downhill from where it was.
    pub fn measure(&mut self, view: View, before: &[Offset]) -> Fitted {
        if self.space_points.is_none() {
            view.project_path(&self.matcher.scene.space, &mut self.shadow);
        }
        let (mut feet, (weight, end_error)) = (before.to_vec(), self.along_weight());
        let chunk = |(index, feet): (usize, &mut [Offset])| {
            let residuals = kept_residuals(self, &view, index * CHUNK, feet, weight.min(1.0));
            linearize(&residuals, &view, self.unknowns, Loss::Huber(HUBER * self.deviation))
        };
        let mut parts: Vec<(f64, Quadratic)> = match feet.len() <= CHUNK {
            true => vec![chunk((0, &mut feet))],
            false => feet.par_chunks_mut(CHUNK).enumerate().map(chunk).collect(),
        };
        let differ =
            self.trust_in_ends.map_or(0.0, |_| END_PER_DIAGONAL * self.matcher.outline.diagonal);
        // Ends that agree pull the view too, and ends that plainly differ let go.
        parts.extend(self.ends.map(|(space, image)| {
            // A list shows where it stops only to within a step.
            let share =
                |lane: usize| end_error / end_error.hypot(END_STEP * self.end_steps[lane.min(1)]);
            let ends = end_residuals(&view, &space, &image).scaled(Lanes::from_fn(share) * weight);
            linearize(
                &[ends],
                &view,
                self.unknowns,
                Loss::GemanMcClure((OUTLIER * end_error).max(differ) * weight),
            )
        }));
        let mut quadratic = Quadratic::zero(self.unknowns);
        parts.iter().for_each(|part| quadratic.add(&part.1));
        Fitted { view, cost: parts.iter().map(|part| part.0).sum(), quadratic, feet }
    }

    /// Moves the feet of up to eight points, from the point `first` on, and gives their residuals.
    #[inline(always)]
    pub fn residuals(&self, view: &View, first: usize, feet: &mut [Offset]) -> Residuals {
        let (scene, last) = (self.matcher.scene, feet.len() - 1);
        let accuracy = Accuracy { relative: FOOT_ERROR, absolute: scene.rounding / 10.0 };
        let positions = Lanes::from_fn(|lane| feet[lane.min(last)].position);
        let (found, mut shadow, mut offset);
        if let Some(points) = self.space_points {
            shadow = gather(&points[first..=first + last], |point| view.project(point));
            found = feet_near(&scene.image.path, &shadow, &positions.0, accuracy);
            offset = [found.offset[0], found.offset[1]];
        } else {
            shadow = gather(&self.matcher.outline.marks[first..=first + last], |mark| mark.point);
            found = feet_near(&self.shadow, &shadow, &positions.0, accuracy);
            offset = [found.offset[0] * -1.0, found.offset[1] * -1.0];
            shadow = [shadow[0] + offset[0], shadow[1] + offset[1], found.height];
        }
        if view.has_front() {
            offset[0] = shadow[2].if_below(Lanes::default(), offset[0], Lanes::splat(f64::NAN));
        }
        let mut residuals = Residuals::new(shadow, offset, [found.tangent[0], found.tangent[1]]);
        if scene.lens.is_some() {
            let point =
                |lane: usize| [0, 1].map(|axis| shadow[axis].0[lane] - offset[axis].0[lane]);
            let normal = |lane: usize| residuals.normal.map(|normal| normal.0[lane]);
            residuals = residuals.scaled(Lanes::from_fn(|lane| {
                scene.lens_scale(point(lane).into(), normal(lane).into())
            }));
        }
        for (lane, foot) in feet.iter_mut().enumerate() {
            let (across, along) = (residuals.across.0[lane], residuals.along.0[lane]);
            *foot = Offset { position: found.position(lane).max(0.0), across, along };
        }
        residuals
    }
}

/// Moves the feet of the points from `first` on, and gives the weighted residuals of those that are kept.
#[apply(vectorized!)]
fn kept_residuals(
    fitter: &Fitter,
    view: &View,
    first: usize,
    feet: &mut [Offset],
    along: f64,
) -> Vec<Residuals> {
    let mut all = Vec::with_capacity(feet.len().div_ceil(WIDTH));
    for (first, feet) in (first..).step_by(WIDTH).zip(feet.chunks_mut(WIDTH)) {
        let standings = &fitter.standings[first..][..feet.len()];
        let kept = Lanes::from_fn(|lane| match standings.get(lane) {
            Some(Standing::Kept) => fitter.weight(first + lane),
            _ => 0.0,
        });
        all.push(fitter.residuals(view, first, feet).scaled_along(along).scaled(kept));
    }
    all
}

impl Objective for Fitter<'_> {
    type State = Fitted;
    type Step = Step;

    fn cost(&self, state: &Fitted) -> f64 {
        state.cost
    }

    fn propose(&mut self, state: &Fitted, damping: f64) -> Option<(Step, f64)> {
        state.quadratic.propose(damping)
    }

    fn take(&mut self, state: &Fitted, step: &Step) -> Option<Fitted> {
        Some(self.measure(state.view.moved(step), &state.feet))
    }
}
