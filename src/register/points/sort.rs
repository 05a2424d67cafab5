//! Sorts the points into those that are kept, outliers, and those of other objects.

use super::fitter::{Fitted, Fitter, Offset, Standing};
use super::matcher::Matcher;
use super::outliers::{OUTLIER, mark_outliers};
use crate::lanes::WIDTH;
use crate::optimize::loss::{median, robust_deviation};
use crate::optimize::variance::long_run_variance;
use crate::pairing::outline::Mark;
use crate::problem::Match;
use crate::scene::Side;

impl Fitter<'_> {
    /// In a hairpin thinner than the track's sides are true, a foot may start on the wrong strand.
    /// So a far point is also sought from the feet of its nearest good neighbours.
    pub fn change_strands(&self, fitted: &mut Fitted) {
        let feet = &mut fitted.feet;
        let kept =
            feet.iter().zip(&self.standings).filter(|(_, standing)| **standing == Standing::Kept);
        let limit = OUTLIER * robust_deviation(kept.map(|(foot, _)| foot.across));
        // The errors of a fit to clean points have long tails, and no strand is nearer than those.
        let limit = limit.max(self.matcher.scene.clean_tolerance());
        if feet.iter().all(|foot| foot.size() <= limit) {
            return;
        }
        let resolution = self.matcher.outline.resolution;
        for is_backwards in [false, true] {
            let mut good = None;
            for k in 0..feet.len() {
                let k = if is_backwards { feet.len() - 1 - k } else { k };
                let size = feet[k].size();
                if let Some(position) = good
                    .filter(|_| size > limit && (size < resolution || self.side() == Side::Space))
                {
                    let mut other = [Offset { position, ..feet[k] }];
                    self.residuals(&fitted.view, k, &mut other);
                    feet[k] = if other[0].size() < size { other[0] } else { feet[k] };
                }
                good = if feet[k].size() <= limit { Some(feet[k].position) } else { good };
            }
        }
    }

    /// A stroke that goes on to match nothing has left the curve where it first got further than
    /// `limit` from it. If the curve needed that stroke, it now shows as a stretch passed by.
    fn let_strokes_leave(&mut self, feet: &[Offset], limit: f64) {
        for chain in &self.matcher.outline.chains {
            let mut start = chain.marks.start;
            for run in feet[chain.marks.clone()].chunk_by(|a, b| a.size().min(b.size()) > limit) {
                let standings = &mut self.standings[start..start + run.len()];
                if standings.contains(&Standing::Unmatched) {
                    standings.fill(Standing::Unmatched);
                }
                start += run.len();
            }
        }
    }

    /// Sets each point's standing, the size of the noise, and the ends that should agree.
    pub fn sort(&mut self, fitted: &Fitted, is_reversed: bool) {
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
        // However clean a stroke is, a point on its own pixel is not wrong.
        let limit = limit.max(self.matcher.pixel() / 2.0);

        // Where the other list has no points, its fit may be anywhere, and a miss says nothing.
        for (standing, foot) in self.standings.iter_mut().zip(feet) {
            if foot.size() > limit && !target.supports(foot.position) {
                *standing = Standing::Unmatched;
            }
        }
        if *has_clutter && side == Side::Image {
            self.let_strokes_leave(feet, limit);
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
