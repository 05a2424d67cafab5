//! The last refinement: pairs all the raw points, sorts them and descends, until the residuals settle.

use super::coarse::Aligned;
use super::fitter::{CHUNK, Fitted, Fitter, Offset, Standing};
use super::matcher::Matcher;
use crate::camera::view::View;
use crate::lanes::{WIDTH, gather};
use crate::optimize::descent::{Objective, Stop, Stopping, descend};
use crate::optimize::loss::median;
use crate::pairing::outline::Mark;
use crate::pairing::viterbi::{Pair, Radii, Viterbi};
use crate::path::closest::Accuracy;
use nalgebra::{Vector3, Vector4};
use rayon::prelude::*;

/// Points are paired and sorted again until a round leaves their deviation this share of what it
/// was.
const STEADY: f64 = 0.75;
/// Rounds of pairing, sorting and descent, at most.
const MAX_ROUNDS: usize = 8;
/// Residuals under this share of a pool's radius are finer than the pairing, which then stays as it is.
const CLEAN: f64 = 1e-3;
/// Among clutter, points are also paired again while the number that match grows by this factor.
const GROWTH: f64 = 1.01;
/// A step that promises less than this many variances is well within the view's own error.
const SETTLED: f64 = 0.5;
/// Under smooth errors, a step that promises less than this many long-run variances is well within
/// the view's own error.
const SETTLED_IF_SMOOTH: f64 = 0.05;
/// One or two steps are usual; real data with a systematic misfit take more.
const MAX_STEPS: usize = 40;
/// The 99% point of χ² with one degree of freedom: what a free depth gains by chance.
const CHANCE_GAIN: f64 = 6.63;
/// However unsure a view is, a free depth that gains this share of the cost is no accident.
const MOST_GAIN: f64 = 0.3;
/// The step that comes with a new pairing has this damping, which only holds a free direction
/// still.
const FREE_STEP_DAMPING: f64 = 1e-6;
/// A step that gains less than this share of the cost is short enough to need no checking.
const FREE_STEP_GAIN: f64 = 0.6;
/// Errors are smooth if their long-run variance is this many times their plain one.
const SMOOTH_ERRORS: f64 = 4.0;
/// A strand is offered to a point within this many coarse median residuals, plus a pool's radius.
const REACH: f64 = 8.0;
/// Without clutter, a point matches nothing when it is this many times its [`REACH`] away.
const CAP: f64 = 3.0;

impl Fitter<'_> {
    /// Pairs and sorts the points under the view of `start` and, if `may_move`, refines it.
    pub fn fit(&mut self, start: &Aligned, may_move: bool) -> Option<Fitted> {
        self.unknowns = start.view.unknowns();
        (self.trust_in_ends, self.may_move) = (None, may_move);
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
            if self.has_smooth_errors() {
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
            least_gain: SETTLED.max(SETTLED_IF_SMOOTH * self.variance / self.deviation.powi(2))
                / count,
            good_enough: count * (rounding / 10.0).powi(2),
            hopeless: f64::INFINITY,
            max_steps: MAX_STEPS,
        };
        let descent = descend(self, start, stopping);
        self.has_settled = descent.stop == Stop::Settled;
        Some(descent.state).filter(|fitted| fitted.cost.is_finite())
    }

    /// Whether neighbouring points share their errors.
    pub fn has_smooth_errors(&self) -> bool {
        self.variance > SMOOTH_ERRORS * self.deviation.powi(2)
    }

    /// Descends, pairs and sorts in turn, until the residuals stop shrinking.
    fn settle(&mut self, mut fitted: Fitted, start: &Aligned) -> Option<Fitted> {
        let mut matched = 0.0;
        for round in 1..=MAX_ROUNDS {
            let before = self.deviation;
            fitted = self.descend(fitted)?;
            self.sort(&fitted, start.is_reversed);
            // Among clutter a better view may also bring more points within reach.
            let count =
                self.standings.iter().filter(|&&standing| standing == Standing::Kept).count()
                    as f64;
            let is_growing =
                self.matcher.has_clutter && count > GROWTH * std::mem::replace(&mut matched, count);
            if self.deviation > STEADY * before && !is_growing || round == MAX_ROUNDS {
                break;
            }
            let is_clean = self.deviation < CLEAN * self.matcher.outline.resolution;
            fitted = match is_clean && !self.matcher.has_clutter {
                true => self.sorted(fitted, start.is_reversed),
                false => self.pair(fitted.view, start, self.deviation)?,
            };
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

    fn nearest_on_image(&self, view: &View, points: &[Vector4<f64>]) -> Vec<Offset> {
        /// These feet are only starts, so they may be rough.
        const ROUGH: Accuracy = Accuracy { relative: 0.1, absolute: 1e-6 };
        let feet = points.chunks(WIDTH).flat_map(|points| {
            let found = self.matcher.scene.image.feet(
                &gather(points, |point| view.project(point)),
                0,
                ROUGH,
            );
            (0..points.len()).map(move |lane| Offset {
                position: found.position(lane).max(0.0),
                ..Offset::default()
            })
        });
        feet.collect()
    }

    /// Finds every point's foot anew, when residuals are about `typical`, and sorts the points.
    fn pair(&mut self, view: View, start: &Aligned, typical: f64) -> Option<Fitted> {
        let Matcher { outline, track, has_clutter, .. } = self.matcher;
        self.projected.assign(track, &view, outline.resolution);
        let reach = REACH * typical + outline.resolution;
        let cap = if *has_clutter { reach } else { CAP * reach };
        let radii =
            Radii { reach, cap, resolution: outline.resolution, spacing: outline.spacing() };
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
        let mut hint = 0;
        let foot = |pair: &Pair| Offset {
            position: track.lengths.position_near(self.projected.station(&pair.foot), &mut hint),
            ..Offset::default()
        };
        let standing = |pair: &Pair| match *has_clutter && pair.foot.distance >= cap {
            true => Standing::Unmatched,
            false => Standing::Kept,
        };
        let feet: Vec<Offset>;
        (feet, self.standings) = match self.space_points {
            Some(points) => {
                (self.nearest_on_image(&view, points), vec![Standing::Kept; points.len()])
            }
            None => {
                (self.pairs.iter().map(foot).collect(), self.pairs.iter().map(standing).collect())
            }
        };
        (self.deviation, self.variance, self.ends) = (reach, 0.0, None);
        let fitted = self.measure(view, &feet);
        drop(feet);
        Some(self.sorted(fitted, start.is_reversed))
    }

    /// Mends feet that are on the wrong strand, sorts the points, and measures them again.
    fn sorted(&mut self, mut fitted: Fitted, is_reversed: bool) -> Fitted {
        let view = fitted.view;
        self.change_strands(&mut fitted);
        self.sort(&fitted, is_reversed);
        // The points have new weights, so they are measured again, and a short step comes for free.
        let step = fitted
            .quadratic
            .propose(FREE_STEP_DAMPING)
            .filter(|(_, gain)| self.may_move && *gain < FREE_STEP_GAIN);
        self.measure(step.map_or(view, |(step, _)| view.moved(&step)), &fitted.feet)
    }
}
