//! The last refinement: robust least squares on the raw points, whose feet slide on the true curve.

use super::coarse::Aligned;
use super::matcher::{Matcher, end_residuals};
use super::outliers::{OUTLIER, mark_outliers};
use super::verdict::MOST_END;
use crate::camera::view::View;
use crate::lanes::{Lanes, WIDTH, gather};
use crate::optimize::descent::{Objective, Stop, Stopping, descend};
use crate::optimize::loss::{Loss, median, robust_deviation};
use crate::optimize::quadratic::{Quadratic, Step};
use crate::optimize::variance::long_run_variance;
use crate::pairing::outline::{Link, Mark};
use crate::pairing::projected::Projected;
use crate::pairing::residuals::{Residuals, linearize};
use crate::pairing::viterbi::{Pair, Radii, Viterbi};
use crate::path::Path;
use crate::path::closest::{Accuracy, feet_near};
use crate::problem::Match;
use crate::scene::Side;
use nalgebra::{Vector3, Vector4};
use rayon::prelude::*;

/// Residuals beyond this many deviations count by their length: 97% efficient on Gaussian noise.
const HUBER: f64 = 2.5;
/// Points are paired and sorted again until their deviation keeps this share, at most this often.
const STEADY: f64 = 0.75;
const MAX_ROUNDS: usize = 5;
/// A step that promises less than this many variances is well within the view's own error.
const SETTLED: f64 = 0.5;
/// One or two steps are usual; real data with a systematic misfit take more.
const MAX_STEPS: usize = 40;
/// The 99% point of χ² with one degree of freedom: what a free depth gains by chance.
const CHANCE_GAIN: f64 = 6.63;
/// However unsure a view is, a free depth that gains this share of the cost is no accident.
const MOST_GAIN: f64 = 0.3;
/// Errors are smooth if their long-run variance is this many times their plain one.
const SMOOTH_ERRORS: f64 = 4.0;
/// Where a list stops is less sure than where it runs: by this share of the image's diagonal.
const END_ERROR: f64 = 0.003;
/// Two lists that were cut at the same moment still differ by this share of a step.
const END_STEP: f64 = 0.2;
/// A foot need not be surer than this share of its distance.
const FOOT_ERROR: f64 = 1e-3;
/// Fixed, so that sums do not depend on the number of threads; large enough to pay for a task.
const CHUNK: usize = 2048;
/// A strand is offered to a point within this many coarse median residuals, plus a pool's radius.
const REACH: f64 = 8.0;
/// Without clutter, a point matches nothing when it is this many such reaches away.
const CAP: f64 = 3.0;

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
    cost: f64,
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
    /// Of the image's points, in order.
    pub pairs: Vec<Pair>,
    pub standings: Vec<Standing>,
    /// A robust deviation of the residuals, and their long-run variance.
    pub deviation: f64,
    pub variance: f64,
    pub has_settled: bool,
    unknowns: usize,
    /// At each end, the last step of the space curve's list as the image shows it.
    end_steps: [f64; 2],
    /// The points in a pool where the list is moving.
    usual_crowd: f64,
    /// The deviation beside which the ends are weighed, if not that of the residuals.
    trust_in_ends: Option<f64>,
    ends: Option<([Vector4<f64>; 2], [Vector3<f64>; 2])>,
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
            end_steps: [0.0; 2],
            usual_crowd: 1.0,
            trust_in_ends: None,
            ends,
        }
    }

    pub fn side(&self) -> Side {
        if self.space_points.is_some() { Side::Space } else { Side::Image }
    }

    /// Pairs and sorts the points under the view of `start` and, if `may_move`, refines it.
    pub fn fit(&mut self, start: &Aligned, may_move: bool) -> Option<Fitted> {
        self.unknowns = start.view.unknowns();
        self.trust_in_ends = None;
        let scene = self.matcher.scene;
        if let Some((points, _)) = scene.problem.space.measured() {
            let at = |k: usize| {
                start.view.project(&(scene.frame.from_world * Vector3::from(points[k]).push(1.0)))
            };
            self.end_steps = [0, points.len() - 2].map(|k| (at(k + 1) - at(k)).xy().norm());
            if start.is_reversed {
                self.end_steps.reverse();
            }
        }
        let mut fitted = self.pair(start.view, start, start.median)?;
        if may_move {
            fitted = self.settle(fitted, start)?;
            // Under smooth errors a point that stands still tells nothing new, and each end is worth
            // many points. That is judged before they pull, or ends that differ would vouch for
            // themselves.
            if self.variance > SMOOTH_ERRORS * self.deviation.powi(2) {
                let Matcher { outline, marks, .. } = self.matcher;
                let at =
                    |mark: &Mark| outline.marks.partition_point(|other| other.index < mark.index);
                self.usual_crowd =
                    2.0 * median(marks.iter().map(|mark| f64::from(outline.marks[at(mark)].crowd)));
                self.trust_in_ends = Some(self.variance.sqrt());
                fitted = self.pair(start.view, start, start.median)?;
                fitted = self.settle(fitted, start)?;
            }
            fitted = self.at_infinity(&fitted, start.is_reversed).unwrap_or(fitted);
        }
        fitted.view.project_path(&self.matcher.scene.space, &mut self.shadow);
        let paired = std::mem::take(&mut self.projected);
        self.projected.assign(&self.matcher.track, &fitted.view, self.matcher.outline.resolution);
        for Pair { foot, .. } in &mut self.pairs {
            *foot = self.projected.moved_to(foot, paired.station(foot))?;
        }
        Some(fitted)
    }

    fn descend(&mut self, start: Fitted) -> Option<Fitted> {
        let (count, rounding) = (start.feet.len() as f64, self.matcher.scene.rounding);
        let stopping = Stopping {
            least_gain: SETTLED / count,
            good_enough: count * (rounding / 10.0).powi(2),
            hopeless: f64::INFINITY,
            max_steps: MAX_STEPS,
        };
        let descent = descend(self, start, stopping);
        self.has_settled = descent.stop == Stop::Settled;
        Some(descent.state).filter(|fitted| fitted.cost.is_finite())
    }

    /// Descends, pairs and sorts in turn, until the residuals stop shrinking.
    fn settle(&mut self, mut fitted: Fitted, start: &Aligned) -> Option<Fitted> {
        for round in 1..=MAX_ROUNDS {
            let before = self.deviation;
            fitted = self.descend(fitted)?;
            self.sort(&fitted, start.is_reversed);
            if self.deviation > STEADY * before || round == MAX_ROUNDS {
                break;
            }
            fitted = self.pair(fitted.view, start, self.deviation)?;
        }
        Some(fitted)
    }

    /// The best eye at infinity, if the points cannot tell that from the best of all.
    fn at_infinity(&mut self, free: &Fitted, is_reversed: bool) -> Option<Fitted> {
        let quadratic = &free.quadratic;
        let (held, forced) = quadratic.fixing_last(-free.view.perspective()?);
        let step = forced + held.step(0.0)?;
        let by_chance = (CHANCE_GAIN * self.variance)
            .min((MOST_GAIN * free.cost).max(CHANCE_GAIN * self.deviation.powi(2)));
        if quadratic.after(&step) - quadratic.after(&quadratic.step(0.0)?) > by_chance {
            return None;
        }
        let to_beat = self.measure(free.view, &free.feet).cost + by_chance;
        self.unknowns -= 1;
        let parallel = self.take(free, &step).and_then(|start| self.descend(start));
        self.unknowns += 1;
        let parallel = parallel.filter(|parallel| parallel.cost <= to_beat)?;
        self.sort(&parallel, is_reversed);
        Some(self.measure(parallel.view, &parallel.feet))
    }

    /// Finds every point's foot anew, when residuals are about `typical`, and sorts the points.
    fn pair(&mut self, view: View, start: &Aligned, typical: f64) -> Option<Fitted> {
        let Matcher { outline, track, has_clutter, .. } = self.matcher;
        self.projected.assign(track, &view, outline.resolution);
        let reach = REACH * typical + outline.resolution;
        let cap = if *has_clutter { reach } else { CAP * reach };
        let radii = Radii { reach: cap, cap, resolution: outline.resolution };
        let is_reversed = (outline.chains.len() == 1).then_some(start.is_reversed);
        let pair = |marks| Viterbi::default().pair(&self.projected, marks, radii, is_reversed);
        self.pairs = match outline.marks.len() <= 4 * CHUNK {
            true => pair(&outline.marks)?.pairs,
            false => {
                let mut pairs = vec![Pair::default(); outline.marks.len()];
                let chunks =
                    outline.marks.par_chunks(4 * CHUNK).zip(pairs.par_chunks_mut(4 * CHUNK));
                chunks.try_for_each(|(marks, pairs)| {
                    pair(marks).map(|found| pairs.copy_from_slice(&found.pairs))
                })?;
                pairs
            }
        };
        let foot = |pair: &Pair| Offset {
            position: track.lengths.position_at(self.projected.station(&pair.foot)),
            ..Offset::default()
        };
        let standing = |pair: &Pair| match *has_clutter && pair.foot.distance >= cap {
            true => Standing::Unmatched,
            false => Standing::Kept,
        };
        let feet: Vec<Offset>;
        (feet, self.standings) = match self.space_points {
            Some(points) => {
                (vec![Offset::default(); points.len()], vec![Standing::Kept; points.len()])
            }
            None => {
                (self.pairs.iter().map(foot).collect(), self.pairs.iter().map(standing).collect())
            }
        };
        (self.deviation, self.variance, self.ends) = (reach, 0.0, None);
        let mut fitted = self.measure(view, &feet);
        drop(feet);
        if self.space_points.is_none() {
            self.change_strands(&mut fitted);
        }
        self.sort(&fitted, start.is_reversed);
        Some(self.measure(view, &fitted.feet))
    }

    /// In a hairpin thinner than the track's sides are true, a foot may start on the wrong strand.
    /// So a far point is also sought from the feet of its nearest good neighbours.
    fn change_strands(&self, fitted: &mut Fitted) {
        let (marks, feet) = (&self.matcher.outline.marks, &mut fitted.feet);
        let kept =
            feet.iter().zip(&self.standings).filter(|(_, standing)| **standing == Standing::Kept);
        let limit = OUTLIER * robust_deviation(kept.map(|(foot, _)| foot.across));
        let resolution = self.matcher.outline.resolution;
        for is_backwards in [false, true] {
            let mut good = None;
            for k in 0..feet.len() {
                let k = if is_backwards { feet.len() - 1 - k } else { k };
                let size = feet[k].size();
                if let Some(position) = good.filter(|_| size > limit && size < resolution) {
                    let mut other = [Offset { position, ..feet[k] }];
                    self.residuals(&fitted.view, k, &mut other);
                    feet[k] = if other[0].size() < size { other[0] } else { feet[k] };
                }
                good = if feet[k].size() <= limit { Some(feet[k].position) } else { good };
                good = good.filter(|_| marks[k].link != Link::Start || !is_backwards);
            }
        }
    }

    /// Sets each point's standing, the size of the noise, and the ends that should agree.
    fn sort(&mut self, fitted: &Fitted, is_reversed: bool) {
        let (Matcher { scene, outline, has_clutter, .. }, feet) = (self.matcher, &fitted.feet);
        let (marks, side) = (&outline.marks, self.side());
        let target = if side == Side::Image { &scene.problem.space } else { &scene.image_curve };
        let is_partial = !self.matcher.shows_all || scene.window.is_some();
        let path = target.path();
        for (standing, foot) in self.standings.iter_mut().zip(feet) {
            let is_beyond = || foot.along != 0.0 && path.is_at_an_end(foot.position);
            let may_run_on = if side == Side::Image { *has_clutter } else { is_partial };
            if may_run_on && is_beyond() {
                *standing = Standing::Unmatched;
            } else if *standing == Standing::Outlier || !*has_clutter {
                *standing = Standing::Kept;
            }
        }
        let kept = |standings: &[Standing]| -> Vec<f64> {
            let kept =
                feet.iter().zip(standings).filter(|(_, standing)| **standing == Standing::Kept);
            kept.map(|(foot, _)| foot.across).collect()
        };
        let across = kept(&self.standings);
        // A fit to few points takes up some of their noise.
        let spare = across.len().saturating_sub(self.unknowns).max(1) as f64;
        let deviation =
            robust_deviation(across.iter().copied()) * (across.len() as f64 / spare).sqrt();
        self.deviation = deviation.max(scene.rounding);
        // And the median of a few is itself unsure.
        let limit = OUTLIER * self.deviation * (1.0 + 4.0 / spare);

        // Where the other list has no points, its fit may be anywhere, and a miss says nothing.
        for (standing, foot) in self.standings.iter_mut().zip(feet) {
            if foot.size() > limit && !target.supports(foot.position) {
                *standing = Standing::Unmatched;
            }
        }
        let size = |(foot, standing): (&Offset, &Standing)| {
            if *standing == Standing::Kept { foot.size() } else { 0.0 }
        };
        let sizes: Vec<f64> = feet.iter().zip(&self.standings).map(size).collect();
        let chains =
            outline.chains.iter().map(|chain| chain.marks.clone()).filter(|_| side == Side::Image);
        for chain in chains.chain((side == Side::Space).then_some(0..feet.len())) {
            let (first, standings) = (chain.start, &mut self.standings);
            let runs_on = |run: std::ops::Range<usize>| {
                side == Side::Image
                    && runs_on(&marks[chain.clone()], &feet[chain.clone()], run, limit)
            };
            mark_outliers(&sizes[chain.clone()], limit, runs_on, |k| {
                standings[first + k] = Standing::Outlier
            });
        }
        if scene.problem.matching == Match::Overlap {
            let far = self.standings.iter_mut().zip(&sizes).filter(|(_, size)| **size > limit);
            far.filter(|(standing, _)| **standing == Standing::Kept)
                .for_each(|(standing, _)| *standing = Standing::Unmatched);
        }
        let kept = (0..feet.len()).filter(|&k| self.standings[k] == Standing::Kept);
        let weighted: Vec<f64> = kept.map(|k| feet[k].across * self.weight(k)).collect();
        self.variance = long_run_variance(&weighted, self.unknowns);

        let is_kept = |k: usize| side == Side::Space || self.standings[k] != Standing::Outlier;
        let ends =
            self.matcher.ends(is_reversed).filter(|_| is_kept(0) && is_kept(marks.len() - 1));
        self.ends = ends.map(|ends| (ends, [marks[0].point, marks[marks.len() - 1].point]));
    }

    /// The factor on a kept point's residual.
    fn weight(&self, index: usize) -> f64 {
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
    fn measure(&mut self, view: View, before: &[Offset]) -> Fitted {
        if self.space_points.is_none() {
            view.project_path(&self.matcher.scene.space, &mut self.shadow);
        }
        let (mut feet, (weight, end_error)) = (before.to_vec(), self.along_weight());
        let chunk = |(index, feet): (usize, &mut [Offset])| {
            let residuals = feet.chunks_mut(WIDTH).enumerate().map(|(block, feet)| {
                let first = index * CHUNK + block * WIDTH;
                let standings = &self.standings[first..][..feet.len()];
                let kept = Lanes::from_fn(|lane| match standings.get(lane) {
                    Some(Standing::Kept) => self.weight(first + lane),
                    _ => 0.0,
                });
                self.residuals(&view, first, feet).scaled_along(weight.min(1.0)).scaled(kept)
            });
            linearize(
                &residuals.collect::<Vec<_>>(),
                &view,
                self.unknowns,
                Loss::Huber(HUBER * self.deviation),
            )
        };
        let mut parts: Vec<(f64, Quadratic)> = match feet.len() <= CHUNK {
            true => vec![chunk((0, &mut feet))],
            false => feet.par_chunks_mut(CHUNK).enumerate().map(chunk).collect(),
        };
        let differ =
            self.trust_in_ends.map_or(0.0, |_| MOST_END[1] * self.matcher.outline.diagonal);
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
    pub fn residuals(&self, view: &View, first: usize, feet: &mut [Offset]) -> Residuals {
        let (scene, last) = (self.matcher.scene, feet.len() - 1);
        let accuracy = Accuracy { relative: FOOT_ERROR, absolute: scene.rounding / 10.0 };
        let (found, mut shadow, mut offset);
        if let Some(points) = self.space_points {
            shadow = gather(&points[first..=first + last], |point| view.project(point));
            found = scene.image.feet(&shadow, 0, accuracy);
            offset = [found.offset[0], found.offset[1]];
        } else {
            shadow = gather(&self.matcher.outline.marks[first..=first + last], |mark| mark.point);
            let positions = Lanes::from_fn(|lane| feet[lane.min(last)].position);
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

/// Whether a run of far points at an end of a chain carries on past the end of the projection, in
/// steps like those before it.
fn runs_on(marks: &[Mark], feet: &[Offset], run: std::ops::Range<usize>, limit: f64) -> bool {
    /// Steps of one list differ by this factor or so.
    const UNEVEN: f64 = 2.5;
    let inward = |k: usize| if run.start == 0 { k } else { marks.len() - 1 - k };
    let step = |k: usize| (marks[inward(k)].point - marks[inward(k + 1)].point).norm();
    let inner = run.len()..(run.len() + WIDTH).min(marks.len() - 1);
    let usual = median(inner.map(step));
    let is_ahead = |foot: &Offset| foot.across.abs() <= limit + foot.along.abs() / 2.0;
    run.len() < marks.len()
        && (0..run.len()).all(|k| is_ahead(&feet[inward(k)]) && step(k) <= UNEVEN * usual + limit)
}
