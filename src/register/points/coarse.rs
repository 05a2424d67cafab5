//! Coarse refinement: pairs a few pooled points in order, takes a step, and pairs them again.

use super::matcher::{Matcher, end_residuals};
use crate::camera::view::{Posed, View};
use crate::lanes::{Lanes, WIDTH, gather};
use crate::optimize::descent::{Objective, Stop, Stopping, descend};
use crate::optimize::loss::{Loss, median};
use crate::optimize::quadratic::{Quadratic, Step};
use crate::pairing::projected::Projected;
use crate::pairing::residuals::{Residuals, linearize};
use crate::pairing::viterbi::{DISORDER_PRICE, Radii, Viterbi};
use nalgebra::Vector4;

/// A start may be this share of the image's diagonal off, and residuals past it let go.
const FIRST_THRESHOLD: f64 = 0.06;
/// A residual of this many thresholds matches nothing.
const CAP: f64 = 2.5;
/// Among clutter a residual of this many thresholds matches nothing, or other strokes would pull.
const CAP_IN_CLUTTER: f64 = 0.75;
/// A later descent takes this many median residuals as its threshold.
const THRESHOLD_PER_MEDIAN: f64 = 6.0;
/// No threshold is below this share of the image's diagonal, since the track's sides cut the bends.
const LEAST_THRESHOLD: f64 = 0.015;
/// Descents with ever smaller thresholds, at most.
const MAX_DESCENTS: usize = 3;
/// Steps of one descent, at most. The fine refinement finishes what they leave.
const MAX_STEPS: usize = 10;
/// A step that promises less is not worth pairing again for.
const LEAST_GAIN: f64 = 0.12;
/// A start is abandoned unless it promises a cost within this factor of the least so far.
const RIVAL_COST: f64 = 1.5;
/// No start is abandoned over residuals of this share of the image's diagonal.
const HOPEFUL_RESIDUAL: f64 = 0.01;
/// An end counts like the square of this many other points: it alone stops a plain curve sliding.
const END_WEIGHT: f64 = 1.5;
/// This share of the projection may go unpaired before it counts against a view that should show all.
const UNSWEPT: f64 = 0.05;
/// Places of the space curve by which two views are compared.
const LANDMARKS: usize = 8;

/// A view at the bottom of its basin.
#[derive(Clone, Debug)]
pub(crate) struct Aligned {
    pub view: View,
    /// The mean residual, with the price of disorder and of loose ends. It ranks views.
    pub misfit: f64,
    /// The median residual of the points that match.
    pub median: f64,
    pub is_reversed: bool,
    /// Points of the space curve, spread over the part that is seen.
    pub landmarks: Vec<Vector4<f64>>,
}

impl Aligned {
    /// How far `other` moves the part that this view shows, in the root mean square.
    pub fn displacement(&self, other: &View) -> f64 {
        let square = |point| (self.view.project(point) - other.project(point)).xy().norm_squared();
        (self.landmarks.iter().map(square).sum::<f64>() / self.landmarks.len() as f64).sqrt()
    }

    /// Whether two views are one but for noise and unfinished refinement.
    pub fn is_same(&self, other: &View) -> bool {
        /// Coarse refinement may stop this many image radii short of its minimum.
        const UNFINISHED: f64 = 0.02;
        /// Noise moves a view by up to this many median residuals.
        const NOISE_MEDIANS: f64 = 6.0;
        /// The cosine of 8°. Poses further apart are two, though a flat curve looks alike from both.
        const SAME_TURN: f64 = 0.99;
        let is_turned = self.view.is_turned_from(other, SAME_TURN);
        !is_turned && self.displacement(other) <= UNFINISHED + NOISE_MEDIANS * self.median
    }
}

pub(crate) struct Aligner<'a> {
    matcher: &'a Matcher<'a>,
    projected: Projected,
    viterbi: Viterbi,
    residuals: Vec<Residuals>,
    threshold: f64,
    /// The least cost at which a first descent has ended.
    least_cost: f64,
}

/// A view with its pairing.
pub(crate) struct Paired {
    view: View,
    cost: f64,
    quadratic: Quadratic,
    is_reversed: bool,
    /// The price of disorder, of loose ends and of what is left unswept.
    penalty: f64,
    /// Each mark's distance from its foot, and the foot's station.
    feet: Vec<[f64; 2]>,
}

impl<'a> Aligner<'a> {
    pub fn new(matcher: &'a Matcher<'a>) -> Self {
        let (projected, viterbi, residuals) = Default::default();
        Self { matcher, projected, viterbi, residuals, threshold: 0.0, least_cost: f64::INFINITY }
    }

    /// Describes a view as it is. `None` if it shows nothing of the space curve.
    pub fn assess(&mut self, view: View) -> Option<Aligned> {
        self.threshold = FIRST_THRESHOLD * self.matcher.outline.diagonal;
        let paired = self.pair(view, None)?;
        self.summarize(&paired)
    }

    /// Descends from `start`, and gives up once the misfit is sure to stay above `hopeless`.
    pub fn refine(&mut self, start: View, hopeless: f64) -> Option<Aligned> {
        let (outline, count) = (&self.matcher.outline, self.matcher.marks.len() as f64);
        let (mut view, mut is_reversed, mut best) = (start, None, None);
        self.threshold = FIRST_THRESHOLD * outline.diagonal;
        let mut stopping = Stopping {
            least_gain: LEAST_GAIN,
            good_enough: count * (outline.resolution / 10.0).powi(2),
            hopeless: RIVAL_COST * self.least_cost
                + count * (HOPEFUL_RESIDUAL * outline.diagonal).powi(2),
            max_steps: MAX_STEPS,
        };
        for _ in 0..MAX_DESCENTS {
            let start = self.pair(view, is_reversed)?;
            let descent = descend(self, start, stopping);
            // Later descents have other thresholds, so their costs cannot be compared.
            if best.is_none() {
                self.least_cost = self.least_cost.min(descent.state.cost);
                stopping.hopeless = f64::INFINITY;
            }
            let aligned = self.summarize(&descent.state)?;
            let threshold =
                (THRESHOLD_PER_MEDIAN * aligned.median).max(LEAST_THRESHOLD * outline.diagonal);
            let is_far = |foot: &[f64; 2]| foot[0] > threshold / 2.0;
            let is_done = aligned.misfit > hopeless
                || descent.stop == Stop::Hopeless
                || threshold > self.threshold / 1.5
                || !descent.state.feet.iter().any(is_far);
            (view, is_reversed, self.threshold) =
                (aligned.view, Some(aligned.is_reversed), threshold);
            best = Some(Aligned {
                view: descent.last_step.map_or(view, |step| view.moved(&step)),
                ..aligned
            });
            if is_done {
                break;
            }
        }
        best.map(|best| Aligned { view: recentered(best.view, &best.landmarks), ..best })
    }

    fn cap(&self) -> f64 {
        self.threshold * if self.matcher.has_clutter { CAP_IN_CLUTTER } else { CAP }
    }

    fn pair(&mut self, view: View, is_reversed: Option<bool>) -> Option<Paired> {
        let (Matcher { outline, marks, track, .. }, cap) = (self.matcher, self.cap());
        self.projected.assign(track, &view, outline.resolution);
        let radii =
            Radii { reach: cap, cap, resolution: outline.resolution, spacing: outline.spacing() };
        let is_reversed = is_reversed.filter(|_| outline.chains.len() == 1);
        let pairing = self.viterbi.pair(&self.projected, marks, radii, is_reversed)?;
        let (projected, mut unmatched) = (&self.projected, 0.0);
        let loss = Loss::GemanMcClure(self.threshold);
        self.residuals.clear();
        for (pairs, marks) in pairing.pairs.chunks(WIDTH).zip(marks.chunks(WIDTH)) {
            let shadow = gather(pairs, |pair| projected.point(&pair.foot));
            let image = gather(marks, |mark| mark.point);
            let tangent = gather(pairs, |pair| projected.polyline.chords()[pair.foot.chord].along);
            let offset = [shadow[0] - image[0], shadow[1] - image[1]];
            let matches = Lanes::from_fn(|lane| {
                f64::from(pairs.get(lane).is_some_and(|pair| pair.foot.distance < cap))
            });
            unmatched += pairs.len() as f64 - matches.sum();
            self.residuals
                .push(Residuals::new(shadow, offset, [tangent[0], tangent[1]]).scaled(matches));
        }
        let mut penalty =
            DISORDER_PRICE * pairing.pairs.iter().map(|pair| pair.disorder).sum::<f64>();
        let (mut loose, mut pull) = (0.0, None);
        if let Some(ends) = self.matcher.ends(pairing.is_reversed) {
            let ends = end_residuals(&view, &ends, &[marks[0].point, marks[marks.len() - 1].point]);
            loose = ends.squares().sqrt().sum();
            // The user says that the ends agree, so they never let go.
            let ends = ends.scaled(Lanes::splat(END_WEIGHT));
            pull =
                Some(linearize(&[ends], &view, view.unknowns(), Loss::Huber(self.threshold / 2.0)));
        } else if self.matcher.shows_all && self.matcher.scene.window.is_none() {
            let swept: f64 = pairing.pairs.iter().map(|pair| pair.swept.abs()).sum();
            let missed =
                if projected.is_clipped { 1.0 } else { 1.0 - UNSWEPT - swept / projected.length() };
            penalty += missed.max(0.0) * marks.len() as f64 * cap / 4.0;
        }
        let (mut cost, mut quadratic) = linearize(&self.residuals, &view, view.unknowns(), loss);
        if let Some(pull) = pull {
            cost += pull.0;
            quadratic.add(&pull.1);
        }
        let capped = loss.of(Lanes::splat(cap * cap)).0.0[0];
        let feet =
            pairing.pairs.iter().map(|pair| [pair.foot.distance, projected.station(&pair.foot)]);
        Some(Paired {
            view,
            cost: cost + unmatched * capped + penalty * capped / cap / 4.0,
            quadratic,
            is_reversed: pairing.is_reversed,
            penalty: penalty + loose,
            feet: feet.collect(),
        })
    }

    fn summarize(&self, paired: &Paired) -> Option<Aligned> {
        let Matcher { scene, outline, track, has_clutter, .. } = self.matcher;
        let matched = || paired.feet.iter().filter(|foot| foot[0] < self.cap());
        let stride = matched().count().div_ceil(LANDMARKS).max(1);
        let at = |foot: &[f64; 2]| scene.space.at(track.lengths.position_at(foot[1]));
        let landmarks: Vec<_> = matched().step_by(stride).map(at).collect();
        // The same cap for every view, whatever threshold its descent reached.
        let cap =
            outline.diagonal * if *has_clutter { LEAST_THRESHOLD } else { CAP * FIRST_THRESHOLD };
        let distances: f64 = paired.feet.iter().map(|foot| foot[0].min(cap)).sum();
        let penalty = paired.penalty * if *has_clutter { cap / self.cap().max(cap) } else { 1.0 };
        // An eye beside the curve magnifies its noise, and the fit of that noise has any shape.
        let blur = scene.problem.space.noise() * scene.magnification_at(&paired.view, &landmarks);
        (!landmarks.is_empty()).then(|| Aligned {
            view: paired.view,
            misfit: ((distances + penalty) / paired.feet.len() as f64).hypot(blur / 2.0),
            median: median(matched().map(|foot| foot[0])),
            is_reversed: paired.is_reversed,
            landmarks,
        })
    }
}

impl Objective for Aligner<'_> {
    type State = Paired;
    type Step = Step;

    fn cost(&self, state: &Paired) -> f64 {
        state.cost
    }

    fn propose(&mut self, state: &Paired, damping: f64) -> Option<(Step, f64)> {
        /// Pairing again is dear, so a failed step is followed by one that is damped in earnest.
        const URGENCY: f64 = 10.0;
        state.quadratic.propose(URGENCY * damping)
    }

    fn take(&mut self, state: &Paired, step: &Step) -> Option<Paired> {
        self.pair(state.view.moved(step), Some(state.is_reversed))
    }
}

/// The same view, turning about the middle of what it shows.
fn recentered(view: View, landmarks: &[Vector4<f64>]) -> View {
    match view {
        View::Posed(posed) if view.has_front() => {
            let sum =
                landmarks.iter().map(|point| point.xyz() / point.w).sum::<nalgebra::Vector3<f64>>();
            let pivot = sum / landmarks.len() as f64;
            let position = posed.position + posed.rotation * (pivot - posed.pivot);
            View::Posed(if position.z > 0.0 { Posed { pivot, position, ..posed } } else { posed })
        }
        _ => view,
    }
}
