//! The last refinement for measured curves: robust least squares on the points themselves.

use super::frame::cast;
use super::gap::{Freedom, Gap, median_length};
use super::refine::{Descent, Plan, Refiner, Samples};
use super::uncertainty::Scatter;
use super::{Judged, Scene};
use crate::curve::Curve;
use crate::distance::Trace;
use nalgebra::{Vector3, Vector4};

/// A long list is thinned to this many points until the eye is nearly right.
const THINNED: usize = 2048;
/// Gaps beyond this many standard deviations count by their length: 97% efficient on Gaussian noise.
const KNEE: f64 = 2.5;
/// A poor start overstates the noise. A knee this many times too wide lets strays steer, and is
/// set again, at most this often.
const STALE_KNEE: f64 = 2.0;
const MAX_NEW_KNEES: usize = 3;
/// Gaussian noise puts one point in 16,000 further from the curve than this many deviations.
const OUTLIER: f64 = 4.0;
/// The standard deviation of Gaussian noise over its median magnitude.
const DEVIATION_PER_MEDIAN: f64 = 1.4826;
/// A step that promises less than this many variances is within the eye's own error, and leaves
/// about a tenth of that.
const SETTLED: f64 = 2.0;
/// A step that promises this share of the cost moves the gaps by about half of the noise.
const LINEAR_GAIN: f64 = 0.2;
/// Three or four steps are usual from a seed; real data with a systematic misfit take more.
const MAX_STEPS: usize = 40;
/// The 99% point of χ² with one degree of freedom: what a free depth gains by chance.
const CHANCE_GAIN: f64 = 6.63;
/// This near an end, the fit has too few points on one side to be sure of an outlier.
const END_POINTS: usize = 8;
/// A point that the fit follows bends it as far as this many points away.
const BENT: usize = 2;
/// Chance puts no more outliers than this near the ends, and only in a list with as many elsewhere.
const MOST_STRAYS: usize = 4;

/// What the raw points say about an eye, in engine units.
#[derive(Clone, Debug)]
pub(crate) struct Residuals {
    /// Over the points that are not outliers.
    pub rms: f64,
    /// Indices into the image's points, or the space curve's if only that was measured.
    pub outliers: Vec<usize>,
    pub(super) scatter: Scatter,
    pub has_settled: bool,
}

/// The raw points of the curve that is compared point by point.
pub(super) struct RawPoints<'a> {
    scene: &'a Scene<'a>,
    samples: Samples,
    /// The index in its list of each raw sample.
    indices: Vec<usize>,
    /// Where the raw samples' gaps start.
    first: usize,
    curve: &'a Curve,
}

impl<'a> RawPoints<'a> {
    /// The image's points if it has any, else the space curve's. Those that the fit found to be
    /// gross outliers are left out.
    pub fn new(scene: &'a Scene<'a>, judged: Judged, eye: &Vector3<f64>) -> Option<Self> {
        let (problem, frame) = (scene.problem, &scene.frame);
        let is_image = problem.image.measured().is_some();
        let curve = if is_image { &problem.image } else { &problem.space };
        let (points, fit) = curve.measured()?;
        let mut gross = fit.outliers.iter().peekable();
        let mut indices: Vec<usize> =
            (0..points.len()).filter(|i| gross.next_if_eq(&i).is_none()).collect();
        let raw = |index: usize| Vector3::from(points[index]).push(1.0);
        let ends = |path: &crate::path::Path| match path.is_closed() {
            true => vec![],
            false => vec![path.at(0.0), path.at(path.piece_count() as f64)],
        };
        let mut samples = Samples::default();
        if is_image {
            let placed = |index: usize| (frame.from_image * raw(index)).xyz();
            indices
                .retain(|&i| scene.window.is_none_or(|ball| ball.holds(&placed(i).xy().push(0.0))));
            samples.image = indices.iter().map(|&index| placed(index)).collect();
            // Nothing else keeps the shadow from running on past the image's ends.
            samples.space = if judged.counts_forward() { ends(&scene.space) } else { vec![] };
            samples.space.retain(|end| !meets_guessed_end(&scene.image, &cast(eye, end)));
        } else {
            if !judged.counts_forward() || scene.window.is_some() {
                let seen = super::cover::seen_indices(scene, eye);
                indices.retain(|&index| seen(index));
            }
            samples.space = indices.iter().map(|&index| frame.from_world * raw(index)).collect();
            samples.image = ends(&scene.image.path).iter().map(|end| end.xyz() / end.w).collect();
        }
        let first = if is_image { samples.space.len() } else { 0 };
        // Three unknowns need more than three points.
        (indices.len() > 3).then_some(Self { scene, samples, indices, first, curve })
    }

    /// The eye of least robust squares near `start`.
    pub fn polish(&self, refiner: &mut Refiner, start: Vector3<f64>) -> (Vector3<f64>, Residuals) {
        let mut eye = start;
        let stride = self.indices.len().div_ceil(THINNED);
        let knee = |refiner: &mut Refiner, samples: &Samples, eye: &Vector3<f64>| {
            refiner.survey(samples, eye);
            KNEE * self.deviation(&refiner.gaps)
        };
        let plan = |samples: &Samples, knee: f64, freedom: Freedom| Plan {
            freedom,
            knee,
            least_gain: SETTLED / (samples.space.len() + samples.image.len()) as f64,
            linear_gain: LINEAR_GAIN,
            max_steps: MAX_STEPS,
            hopeless: f64::INFINITY,
        };
        if stride > 1 {
            let thinned = Samples {
                space: thin(&self.samples.space, stride),
                image: thin(&self.samples.image, stride),
            };
            let plan = plan(&thinned, knee(refiner, &thinned, &eye), Freedom::Free);
            eye = refiner.descend_from_survey(&thinned, eye, plan).end();
        }
        let mut knee = knee(refiner, &self.samples, &eye);
        let descend = |refiner: &mut Refiner, eye: Vector3<f64>, knee: f64| {
            let plan = plan(&self.samples, knee, Freedom::Free);
            refiner.descend_from_survey(&self.samples, eye, plan)
        };
        let mut descent = descend(refiner, eye, knee);
        for _ in 0..MAX_NEW_KNEES {
            let tighter = KNEE * self.deviation(&refiner.gaps);
            if tighter * STALE_KNEE >= knee {
                break;
            }
            (descent, knee) = (descend(refiner, descent.eye, tighter), tighter);
        }
        let mut residuals = self.residuals(refiner, &descent);

        if let Some(step) = self.step_to_infinity(&descent, residuals.scatter.variance) {
            let plan = plan(&self.samples, knee, Freedom::Parallel);
            descent = refiner.descend(&self.samples, descent.eye + step, plan);
            residuals = self.residuals(refiner, &descent);
        }
        (descent.end(), residuals)
    }

    /// The step to the best eye at infinity, if the points cannot tell that from the best of all.
    fn step_to_infinity(&self, descent: &Descent, variance: f64) -> Option<Vector3<f64>> {
        let step = descent.model.step(&descent.eye, Freedom::Parallel, 0.0)?;
        let loss = descent.model.after(&step)
            - descent.model.after(&descent.last_step.unwrap_or_default());
        (!self.scene.frame.is_camera && loss <= CHANCE_GAIN * variance).then_some(step)
    }

    /// A robust standard deviation of the gaps.
    fn deviation(&self, gaps: &[Gap]) -> f64 {
        (DEVIATION_PER_MEDIAN * median_length(gaps)).max(self.scene.rounding)
    }

    /// The stretches of the image's fit that follow a stray point, each with the length of the
    /// polygon there. Near an end the fit cannot tell a stray from a turn, but the shadow can. Only a
    /// few strays, in a list that has others, are taken for such: else they are a true difference.
    pub fn bent_stretches(&self, residuals: &Residuals) -> Vec<([f64; 2], f64)> {
        let image = &self.scene.problem.image;
        let Some((points, fit)) = image.measured() else { return Vec::new() };
        let last = points.len() - 1;
        let is_near_end =
            |index: usize| !fit.path.is_closed() && index.min(last - index) <= END_POINTS;
        let is_kept =
            |index: &&usize| is_near_end(**index) && fit.outliers.binary_search(index).is_err();
        let strays: Vec<usize> = residuals.outliers.iter().filter(is_kept).copied().collect();
        if strays.len() > MOST_STRAYS || fit.outliers.len() < MOST_STRAYS {
            return Vec::new();
        }
        let stretch = |[first, end]: [usize; 2]| {
            let steps = points[first..=end]
                .windows(2)
                .map(|pair| (Vector3::from(pair[1]) - Vector3::from(pair[0])).norm());
            let start = if first == 0 { 0.0 } else { image.position_of(first as f64)? };
            let stop = if end == last {
                fit.path.piece_count() as f64
            } else {
                image.position_of(end as f64)?
            };
            Some(([start, stop], steps.sum::<f64>() / self.scene.frame.unit))
        };
        let head = strays
            .iter()
            .rfind(|&&index| index <= END_POINTS)
            .map(|index| [0, (index + BENT).min(last)]);
        let tail =
            strays.iter().find(|&&index| index > END_POINTS).map(|index| [index - BENT, last]);
        head.into_iter().chain(tail).filter_map(stretch).collect()
    }

    /// Describes an eye that is left where it is.
    pub fn describe(&self, refiner: &mut Refiner, eye: Vector3<f64>) -> Residuals {
        refiner.survey(&self.samples, &eye);
        let descent = refiner.assess(eye, KNEE * self.deviation(&refiner.gaps));
        self.residuals(refiner, &Descent { last_step: Some(Vector3::zeros()), ..descent })
    }

    /// The points that the fit dropped, but for those within `limit` of their place on it: on a
    /// smooth track that misses the projection as a whole, they are no worse than the rest.
    fn dropped_beyond(&self, limit: f64) -> Vec<usize> {
        let Some((points, fit)) = self.curve.measured() else { return Vec::new() };
        let is_far = |&index: &usize| {
            let piece = fit
                .breaks
                .partition_point(|&start| start <= index as f64)
                .clamp(1, fit.breaks.len() - 1)
                - 1;
            let [start, end] = [fit.breaks[piece], fit.breaks[piece + 1]];
            let share =
                ((index as f64 - start) / (end - start + f64::MIN_POSITIVE)).clamp(0.0, 1.0);
            (fit.path.point(piece as f64 + share) - Vector3::from(points[index])).norm() > limit
        };
        fit.outliers.iter().copied().filter(is_far).collect()
    }

    fn residuals(&self, refiner: &Refiner, descent: &Descent) -> Residuals {
        let gaps = &refiner.gaps[self.first..][..self.indices.len()];
        let limit = (OUTLIER * self.deviation(gaps)).powi(2);
        let is_image = std::ptr::eq(self.curve, &self.scene.problem.image);
        let scale = if is_image {
            1.0 / self.scene.frame.unit
        } else {
            self.scene.magnification(&descent.eye)
        };
        let mut outliers = self.dropped_beyond(limit.sqrt() / scale);
        let (mut offsets, mut squares) = (Vec::with_capacity(gaps.len()), 0.0);
        for (rank, (gap, &index)) in gaps.iter().zip(&self.indices).enumerate() {
            if gap.square() > limit {
                outliers.push(index);
            } else {
                let warp = if is_image { self.samples.image[rank].z } else { 0.0 };
                offsets.push(gap.across.w);
                squares += gap.square() + warp * warp;
            }
        }
        outliers.sort_unstable();
        // The space curve's fit smooths its noise but does not remove it: it shifts the eye as much
        // as the same noise would on as many points of the image.
        let borrowed = match self.scene.problem.space.measured().filter(|_| is_image) {
            Some((points, fit)) => {
                let sigma = fit.sigma * self.scene.magnification(&descent.eye);
                sigma * sigma * gaps.len() as f64 / points.len() as f64
            }
            None => 0.0,
        };
        Residuals {
            rms: (squares / offsets.len() as f64).sqrt(),
            outliers,
            scatter: Scatter::of_points(descent.model, &offsets, borrowed),
            has_settled: descent.last_step.is_some(),
        }
    }
}

/// Whether the end of the image that is nearer to a point of the shadow has no points to support it.
fn meets_guessed_end(image: &Trace, point: &Vector4<f64>) -> bool {
    let gap = |end: &f64| (image.path.point(*end).xy() - point.xy() / point.w).norm();
    let ends = [0.0, image.path.piece_count() as f64].into_iter();
    ends.min_by(|a, b| gap(a).total_cmp(&gap(b))).is_some_and(|end| image.slack_at(end) > 0.0)
}

/// Every `stride`th item of a long list. A pair of ends stays whole.
fn thin<T: Copy>(items: &[T], stride: usize) -> Vec<T> {
    items.iter().copied().step_by(if items.len() > THINNED { stride } else { 1 }).collect()
}
